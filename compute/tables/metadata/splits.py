"""Find a folder's tables, including one table per split of a dataset, as in Hugging Face's image folders."""

import glob
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from ...store.listing import TABLE_SUFFIXES, is_system_file
from ...wording import listed
from .assigning import assign_rows
from .grids import TableOptions
from .parsing import Metadata, UntypedTable, extract_table, type_tables

SPLIT_TABLES = ("metadata.csv", "metadata.jsonl", "metadata.parquet")


def likely_table(folder: Path) -> Path | None:
    """Return the only table directly in a folder, or else the one that is called "metadata"."""
    files = sorted(path for path in folder.iterdir() if not is_system_file(path.name))
    tables = [path for path in files if path.suffix.lower() in TABLE_SUFFIXES or path.name == "metadata.json"]
    if len(tables) > 1:
        tables = [path for path in tables if path.stem.lower() == "metadata"]
    return tables[0] if len(tables) == 1 else None


def table_files(path: Path, root: Path) -> list[Path]:
    """Return the table files that a path refers to.

    A folder refers to the SPLIT_TABLES in it and up to two levels below it. A table in a subfolder of `root` also
    includes the tables of the same name in sibling folders. A train.csv next to a folder called train also includes
    test.csv, and so on.
    """
    if path.is_dir():
        tables = (
            table
            for name in reversed(SPLIT_TABLES)
            for depth in ("", "*/", "*/*/")
            for table in path.glob(depth + name)
        )
        return sorted({table.parent: table for table in tables if table.is_file()}.values())
    folder = path.parent.resolve()
    if not path.is_file() or not folder.is_relative_to(root):
        return [path]
    if (folder / path.stem).is_dir():
        return sorted(table for table in folder.glob(f"*{glob.escape(path.suffix)}") if (folder / table.stem).is_dir())
    return [path] if folder == root else sorted(folder.parent.glob(f"*/{glob.escape(path.name)}"))


def parse_tables(tables: dict[Path, bytes], root: Path, files: Sequence[str], options: TableOptions) -> Metadata:
    """Parse several tables into one, matching each to the images in its folder first. A failed one gets a note."""
    parsed, faults = {}, {}
    for path, data in tables.items():
        folder = path.parent.resolve()
        name = (folder / path.name).relative_to(root).as_posix() if folder.is_relative_to(root) else path.name
        try:
            parsed[name] = _extract(data, _folder_of_table(path, root), files, options, is_alone=len(tables) == 1)
        except InputError as error:
            faults[name] = error
    if not parsed:
        raise next(iter(faults.values()))
    metadata = type_tables(list(parsed.values()), files, options)
    if len(tables) > 1:
        names = listed([*list(parsed)[:5], *([f"{len(parsed) - 5:,} more"] if len(parsed) > 5 else [])])
        metadata.notes[:0] = [f"Read from {names}.", *(f"{name} was not used. {why}" for name, why in faults.items())]
    return metadata


def _folder_of_table(path: Path, root: Path) -> str:
    folder = path.parent.resolve()
    folder = folder / path.stem if (folder / path.stem).is_dir() else folder
    return folder.relative_to(root).as_posix() if root in folder.parents else ""


def _extract(data: bytes, folder: str, files: Sequence[str], options: TableOptions, *, is_alone: bool) -> UntypedTable:
    """Read a table's names as relative to its folder, unless they match more images from the collection's root."""
    local_files = [file.removeprefix(f"{folder}/") for file in files if folder and file.startswith(f"{folder}/")]
    attempts, fault = [], None
    for names, prefix in [
        *([(local_files, folder)] if local_files else []),
        *([(files, "")] if is_alone or not local_files else []),
    ]:
        try:
            attempts.append(extract_table(data, names, options, folder=prefix))
        except InputError as error:
            fault = fault or error
    if fault and not attempts:
        raise fault
    if len(attempts) == 1:
        return attempts[0]
    return max(attempts, key=lambda table: (assign_rows(table.keys, table.lines, files).rows >= 0).sum())
