"""The trash: whatever a user removes waits here for 30 days, and can be restored."""

import base64
import json
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any, Literal

from ...errors import InputError
from .catalogue import Entry, delete_entry, get_entry, touch, unused_name
from .database import connection, transaction
from .deletion import delete_queued, queue_deletion
from .home import atomic_write, library_folder, library_home

KEPT_DAYS = 30
CAN_BE_UNDONE = f"For {KEPT_DAYS} days it can be restored under “Recently removed” on Collections."
OF_COLLECTION = "(SELECT collection FROM images WHERE id = image) = :collection"
"""The SQL condition for a row that belongs to an image of `:collection`."""

Kind = Literal["collection", "screenshots", "task", "column", "selection", "view", "feature", "predictor"]
Rows = dict[str, list[dict[str, Any]]]
"""Rows of the catalogue, by the name of their table."""

# The tables that each kind has rows in: the column that holds its name, and the condition for its collection.
_OWN = "collection = :collection"
_TABLES: dict[Kind, dict[str, tuple[str, str]]] = {
    "screenshots": {"screenshots": ("set_name", "true"), "study_tables": ("set_name", "true")},
    "task": {"classes": ("task", _OWN), "marks": ("task", OF_COLLECTION), "predictions": ("task", OF_COLLECTION)},
    "column": {"kept_values": ("name", OF_COLLECTION)},
    "selection": {"named_selections": ("name", _OWN)},
    "view": {"saved_views": ("name", _OWN)},
    "predictor": {"predictors": ("name", "true")},
}
_LONGEST_NAME = 40


@dataclass(frozen=True)
class Removal:
    """One thing in the trash. `summary` says what went with it, and `user` is None where there is no sign-in."""

    id: int
    kind: Kind
    name: str
    collection: int | None
    summary: str
    user: str | None
    removed: float

    @property
    def days_left(self) -> int:
        return max(KEPT_DAYS - int((time.time() - self.removed) // 86_400), 0)


def list_trash() -> list[Removal]:
    """List the trash, the latest first. What was removed from a collection is listed only while that is there."""
    query = """SELECT id, kind, name, collection, summary, user, removed FROM trash
               WHERE kind = 'collection' OR collection IS NULL
               OR collection IN (SELECT id FROM collections WHERE NOT in_trash) ORDER BY id DESC"""
    return [Removal(**row) for row in connection().execute(query)]


def trash_collection(entry: Entry, name: str, summary: str, user: str | None) -> None:
    """Hide a collection and free its name. All its rows and files stay."""
    with transaction() as database:
        get_entry(entry.id)
        # No real name has a line break.
        database.execute("UPDATE collections SET in_trash = 1, name = char(10) || id WHERE id = ?", [entry.id])
        database.execute("DELETE FROM jobs WHERE collection = ?", [entry.id])
        add_to_trash("collection", name, entry, summary, user)


def trash_named(kind: Kind, name: str, entry: Entry, summary: str, user: str | None) -> None:
    """Move all the rows of a collection's task, column, selection or view to the trash."""
    with transaction():
        asked = {"name": name, "collection": entry.id}
        rows = {
            table: take_rows(table, f"{column} = :name AND {scope}", asked)
            for table, (column, scope) in _TABLES[kind].items()
        }
        if any(rows.values()):
            add_to_trash(kind, name, entry, summary, user, rows=rows)
            touch(entry)


def take_rows(table: str, condition: str, parameters: Mapping[str, object]) -> list[dict[str, Any]]:
    """Delete rows, and return them for `add_to_trash`."""
    rows = connection().execute(f"SELECT * FROM {table} WHERE {condition} ORDER BY rowid", parameters).fetchall()
    connection().execute(f"DELETE FROM {table} WHERE {condition}", parameters)
    return [dict(row) for row in rows]


def add_to_trash(
    kind: Kind,
    name: str,
    entry: Entry | None,
    summary: str,
    user: str | None,
    *,
    rows: Rows | None = None,
    files: Sequence[Path] = (),
    description: tuple[Path, str] | None = None,
) -> None:
    """Record a removal. Restoring puts `rows` back and writes the `description` file. Purging deletes `files`."""
    content = {
        "rows": rows or {},
        "files": [_in_library(path) for path in files],
        "description": description and [_in_library(description[0]), description[1]],
    }
    text = json.dumps(content, default=lambda data: {"base64": base64.b64encode(data).decode()})
    connection().execute(
        "INSERT INTO trash (kind, name, collection, summary, user, removed, content) VALUES (?, ?, ?, ?, ?, ?, ?)",
        [kind, name, entry and entry.id, summary, user, time.time(), text],
    )


def restore(removal: Removal) -> str:
    """Put something back, and return its name. That is another if its own has been given to something else."""
    with transaction() as database:
        content = _content(removal)
        if content is None:
            raise InputError(f"“{removal.name}” is no longer in the trash.")
        name = removal.name
        if removal.kind == "collection":
            name = _restore_collection(removal)
        elif content["description"]:
            _restore_description(removal, *content["description"])
        else:
            name = _restore_rows(removal, content["rows"])
        database.execute("DELETE FROM trash WHERE id = ?", [removal.id])
        database.execute("UPDATE collections SET revision = revision + 1 WHERE id = ?", [removal.collection])
    return name


def purge(removal: Removal) -> None:
    """Delete something in the trash for good."""
    with transaction() as database:
        if (content := _content(removal)) is None:
            return
        database.execute("DELETE FROM trash WHERE id = ?", [removal.id])
        queue_deletion(library_home() / path for path in content["files"])
        if removal.kind == "collection" and removal.collection:
            delete_entry(get_entry(removal.collection, in_trash=True))
    delete_queued()
    if removal.kind == "screenshots":
        _delete_unused_screenshot_files()


def purge_expired() -> None:
    """Delete what has been in the trash for its 30 days, and the files that could not be deleted before."""
    for removal in list_trash():
        if not removal.days_left:
            purge(removal)
    delete_queued()


def _in_library(path: Path) -> str:
    return path.relative_to(library_home()).as_posix()


def _content(removal: Removal) -> Any:
    row = connection().execute("SELECT content FROM trash WHERE id = ?", [removal.id]).fetchone()
    return row and json.loads(row[0], object_hook=_with_bytes)


def _with_bytes(decoded: dict[str, Any]) -> object:
    return base64.b64decode(decoded["base64"]) if "base64" in decoded else decoded


def _restore_collection(removal: Removal) -> str:
    """Bring a collection out of the trash, and return its name.

    An unsaved web search comes back as a saved one, as it would otherwise expire again at once.
    """
    name = unused_name(removal.name, for_collection=removal.collection)
    connection().execute(
        "UPDATE collections SET in_trash = 0, name = ?, kind = iif(kind = 'search', 'upload', kind) WHERE id = ?",
        [name, removal.collection],
    )
    return name


def _restore_description(removal: Removal, path: str, text: str) -> None:
    if (library_home() / path).exists():
        raise InputError(f"There is another {removal.kind} “{removal.name}” now. Remove that one first.")
    with atomic_write(library_home() / path) as file:
        file.write(text.encode())


def _restore_rows(removal: Removal, rows: Rows) -> str:
    tables, database = _TABLES[removal.kind], connection()
    # Screenshots join their set again, unless that would cost one of two study tables.
    exclusive = tables if removal.kind != "screenshots" else ["study_tables"] if rows["study_tables"] else []

    def is_free(name: str) -> bool:
        asked = {"name": name, "collection": removal.collection}
        queries = ("SELECT 1 FROM {} WHERE {} = :name AND {}".format(table, *tables[table]) for table in exclusive)
        return not any(database.execute(query, asked).fetchone() for query in queries)

    others = (f"{removal.name[: _LONGEST_NAME - 4]} {number}" for number in count(2))
    name = next(filter(is_free, chain([removal.name], others)))
    for table, (name_column, _) in tables.items():
        for row in rows[table]:
            row[name_column] = name
            if table == "classes":
                del row["id"]  # it only gives their order, and may have been used again
            has_image = "EXISTS (SELECT 1 FROM images WHERE id = :image)" if "image" in row else "true"
            values = ", ".join(f":{column}" for column in row)
            database.execute(f"INSERT OR IGNORE INTO {table} ({', '.join(row)}) SELECT {values} WHERE {has_image}", row)
    return name


def _delete_unused_screenshot_files() -> None:
    """Delete the files that no screenshot has, in a set or in the trash.

    It takes the write lock, as adding a screenshot does, so that it cannot delete the file of a new one.
    """
    query = """SELECT digest FROM screenshots UNION SELECT json_extract(value, '$.digest')
               FROM trash, json_each(content, '$.rows.screenshots') WHERE kind = 'screenshots'"""
    with transaction() as database:
        in_use = {digest for (digest,) in database.execute(query)}
        for path in library_folder("screenshots").glob("[!.]*"):
            if path.name not in in_use:
                with suppress(PermissionError):  # Windows, while it is being read: the next purge takes it
                    path.unlink()
