"""The tables that are attached to a collection: where each comes from, and the catalogue's copy of it."""

import json
import os
from dataclasses import asdict, dataclass, field, replace
from itertools import chain, count, dropwhile
from pathlib import Path

from ...store.catalogue import Entry, touch
from ...store.database import connection, transaction
from ...store.home import library_home
from ...store.paths import readable, restored, stored
from ...store.trash import add_to_trash
from ...wording import counted, listed
from .grids import TableOptions
from .kinds import TypedColumn
from .parsing import Metadata

_NAMED_COLUMNS = 8


@dataclass(frozen=True)
class MetadataSource:
    """The file that one of a collection's tables comes from.

    Attributes:
        problem: Why the file could not be read the last time. What was read before is kept.
        confined: Whether it was attached through a hosted dashboard, and so may not lead outside the roots.
        is_copy: Whether it holds earlier values from the trash, which a refresh leaves alone.
        qualifier: What tells it from a table whose file has the same name.
        shadowed: Headings that a removed table had too. Their columns keep the longer names that this gave them.
        id: Its row in the catalogue, or None until it is stored.
    """

    path: Path
    options: TableOptions = field(default_factory=TableOptions)
    modified_ns: int | None = None
    problem: str | None = None
    confined: bool = False
    is_copy: bool = False
    reading_version: int | None = None
    id: int | None = None
    qualifier: str = ""
    shadowed: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        qualifiers = filter(None, (self.qualifier, "earlier values" if self.is_copy else ""))
        return readable(stored(self.path.name)) + "".join(f" ({text})" for text in qualifiers)

    @property
    def suffix(self) -> str:
        """What is added, in brackets, to the name of a column that an earlier table has too."""
        stem = readable(stored(self.path.stem))
        if self.is_copy:
            return "earlier"
        return f"{stem} {self.qualifier}" if self.qualifier.isdigit() else self.qualifier or stem

    def told_apart_from(self, others: "list[MetadataSource]") -> "MetadataSource":
        """Qualify a new table's name by its folder, or else by a number, if one of the others has that name."""
        folder = [] if self.path.is_relative_to(library_home()) else [readable(stored(self.path.parent.name))]
        named = (replace(self, qualifier=text) for text in chain([self.qualifier], folder, map(str, count(2))))
        return next(source for source in named if all(source.name != other.name for other in others))

    def follows(self, path: Path) -> bool:
        """Say whether this table is read from that file."""
        return not self.is_copy and os.path.realpath(self.path) == os.path.realpath(path.expanduser())


def metadata_sources(entry: Entry, *, with_trash: bool = False) -> list[MetadataSource]:
    """List a collection's tables. Where two have a column of one name, the earlier one keeps the name."""
    query = """SELECT path, options, modified_ns, problem, confined, is_copy, reading_version, id, qualifier, shadowed
               FROM metadata_tables WHERE collection = ? AND (? OR NOT in_trash) ORDER BY position, id"""
    return [
        replace(
            MetadataSource(library_home() / restored(path), TableOptions(**json.loads(options)), *rest),
            shadowed=tuple(json.loads(shadowed)),
        )
        for path, options, *rest, shadowed in connection().execute(query, [entry.id, with_trash])
    ]


def load_metadata(source: MetadataSource) -> Metadata | None:
    """Return the catalogue's copy of a table, or None if it has never been read."""
    row = connection().execute("SELECT content FROM metadata_tables WHERE id = ?", [source.id]).fetchone()
    if row is None or row[0] is None:
        return None
    content = {"version": 1} | json.loads(row[0])
    return Metadata(**content | {"columns": [TypedColumn(**column) for column in content["columns"]]})


def save_source(entry: Entry, source: MetadataSource, metadata: Metadata | None = None) -> MetadataSource:
    """Store where a table comes from and, if it is given, what it holds. A new table goes after the others."""
    path = source.path.relative_to(library_home()) if source.path.is_relative_to(library_home()) else source.path
    values = {name: getattr(source, name) for name in ("modified_ns", "problem", "confined", "is_copy", "qualifier")}
    values["shadowed"] = json.dumps(source.shadowed)
    values |= {"path": stored(path.as_posix()), "options": json.dumps(asdict(source.options))}
    if metadata:
        content = json.dumps(vars(metadata) | {"columns": [vars(column) for column in metadata.columns]})
        values |= {"reading_version": metadata.version, "content": content}
    with transaction() as database:
        if source.id is None:
            statement = f"""INSERT INTO metadata_tables (collection, position, {", ".join(values)})
                            SELECT ?1, ifnull(max(position) + 1, 0){", ?" * len(values)}
                            FROM metadata_tables WHERE collection = ?1"""
            source = replace(source, id=database.execute(statement, [entry.id, *values.values()]).lastrowid)
        else:
            statement = f"UPDATE metadata_tables SET {' = ?, '.join(values)} = ? WHERE id = ?"
            database.execute(statement, [*values.values(), source.id])
        touch(entry)
    return source


def remove_table(
    entry: Entry, source: MetadataSource, user: str | None = None, *, successor: MetadataSource | None = None
) -> str:
    """Move a table to the trash, and return a sentence that says what went. A `successor` takes its position."""
    metadata = load_metadata(source)
    names = [f"“{column.name}”" for column in metadata.columns] if metadata else []
    if len(names) > _NAMED_COLUMNS:
        names[_NAMED_COLUMNS:] = [f"{len(names) - _NAMED_COLUMNS:,} more"]
    summary = f"the column{'s' if len(names) > 1 else ''} {listed(names)}" if names else counted(0, "column")
    with transaction() as database:
        if metadata:
            _keep_later_names(entry, source, metadata, successor)
        if database.execute(
            "UPDATE metadata_tables SET in_trash = 1 WHERE id = ? AND NOT in_trash", [source.id]
        ).rowcount:
            add_to_trash("table", source.name, entry, summary, user, rows={"metadata_tables": [{"id": source.id}]})
        if successor:
            statement = """UPDATE metadata_tables SET position = (SELECT position FROM metadata_tables WHERE id = ?)
                           WHERE id = ?"""
            database.execute(statement, [source.id, successor.id])
        touch(entry)
    return f"{source.name} went to the trash, with {summary}."


def _keep_later_names(
    entry: Entry, going: MetadataSource, metadata: Metadata, successor: MetadataSource | None
) -> None:
    """Keep the tables after one that goes from taking its columns' names, which would change what filters mean."""
    headings = {column.name for column in metadata.columns}
    for later in list(dropwhile(lambda source: source.id != going.id, metadata_sources(entry)))[1:]:
        own = None if successor and later.id == successor.id else load_metadata(later)
        if own and (shared := headings & {column.name for column in own.columns}):
            save_source(entry, replace(later, shadowed=tuple(sorted({*later.shadowed, *shared}))))


def relocated(source: MetadataSource, old_root: Path, new_root: Path) -> MetadataSource:
    """Return a table's source as it is after its collection's folder has moved.

    A table inside the folder has moved with it. One outside has too if it is gone, and is now where it was before
    as seen from the folder, as when a folder above both was renamed.
    """
    path = Path(os.path.realpath(source.path.parent), source.path.name)
    try:
        moved = Path(os.path.normpath(new_root / os.path.relpath(path, old_root)))
    except ValueError:  # on Windows, it is on another drive
        return source
    is_inside, is_gone = path.is_relative_to(old_root), not os.path.exists(path)
    has_moved = (is_inside or is_gone) if os.path.exists(moved) else (is_inside and is_gone)
    return replace(source, path=moved, modified_ns=None) if has_moved and moved != path else source
