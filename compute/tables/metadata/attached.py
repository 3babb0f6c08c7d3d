"""The tables attached to a collection: the file that each comes from, and the catalogue's copy of its content."""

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
        problem: The error from the last attempt to read the file, if any. The previously read values are kept.
        confined: Whether it was attached through a hosted dashboard, and so must stay inside the roots.
        is_copy: Whether it holds earlier values from the trash, which a refresh leaves alone.
        qualifier: Text that distinguishes it from another table whose file has the same name.
        shadowed: Headings shared with an earlier table that has been removed. These columns keep their suffixed names.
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
        """The text added, in brackets, to the name of a column that an earlier table also has."""
        stem = readable(stored(self.path.stem))
        if self.is_copy:
            return "earlier"
        return f"{stem} {self.qualifier}" if self.qualifier.isdigit() else self.qualifier or stem

    def told_apart_from(self, others: "list[MetadataSource]") -> "MetadataSource":
        """Return this source with a qualifier (its folder, or else a number) if another has the same name."""
        folder = [] if self.path.is_relative_to(library_home()) else [readable(stored(self.path.parent.name))]
        named = (replace(self, qualifier=text) for text in chain([self.qualifier], folder, map(str, count(2))))
        return next(source for source in named if all(source.name != other.name for other in others))

    def follows(self, path: Path) -> bool:
        """Return whether this table is read from the file at `path`."""
        return not self.is_copy and os.path.realpath(self.path) == os.path.realpath(path.expanduser())


def metadata_sources(entry: Entry, *, with_trash: bool = False) -> list[MetadataSource]:
    """List a collection's tables in order. If two have a column of the same name, the earlier keeps the name."""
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
    """Store a table's source and, if `metadata` is given, its content. A new table is placed after the others."""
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
    """Move a table to the trash, and return a message about what was removed. A `successor` takes its position."""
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
    """Stop later tables from taking over a removed table's column names, which would change what filters mean."""
    headings = {column.name for column in metadata.columns}
    for later in list(dropwhile(lambda source: source.id != going.id, metadata_sources(entry)))[1:]:
        later_metadata = None if successor and later.id == successor.id else load_metadata(later)
        if later_metadata and (shared := headings & {column.name for column in later_metadata.columns}):
            save_source(entry, replace(later, shadowed=tuple(sorted({*later.shadowed, *shared}))))


def relocated(source: MetadataSource, old_root: Path, new_root: Path) -> MetadataSource:
    """Return a table's source updated for a move of its collection's folder.

    A table inside the folder has moved with it. A table outside is assumed to have moved too if it is missing and now
    exists at the same relative path from the folder, as happens when a folder above both is renamed.
    """
    path = Path(os.path.realpath(source.path.parent), source.path.name)
    try:
        moved = Path(os.path.normpath(new_root / os.path.relpath(path, old_root)))
    except ValueError:  # on Windows, it is on another drive
        return source
    is_inside, is_gone = path.is_relative_to(old_root), not os.path.exists(path)
    has_moved = (is_inside or is_gone) if os.path.exists(moved) else (is_inside and is_gone)
    return replace(source, path=moved, modified_ns=None) if has_moved and moved != path else source
