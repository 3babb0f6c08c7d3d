"""Add a folder as a collection, and leave the reading to a job."""

from pathlib import Path

from ..errors import InputError
from .catalogue import Entry, create_entry, existing_folder, unused_name
from .jobs import start_job
from .metadata.options import TableOptions
from .metadata.store import MetadataSource, propose_metadata, set_metadata_source


def add_folder(folder: Path, name: str = "", table: Path | None = None) -> Entry:
    """With no `table`, one that lies in the folder is used. A relative `table` is looked for there too."""
    folder = existing_folder(folder)
    if table:
        table = table.expanduser()
        table = (folder / table if (folder / table).is_file() else table).absolute()
        if not table.is_file():
            raise InputError(f"The metadata file {table} does not exist. Check the path, or leave it empty.")
    entry = create_entry(name or unused_name(folder.name), folder)
    if table:
        set_metadata_source(entry, MetadataSource(table, TableOptions()))
    else:
        propose_metadata(entry)
    start_job(entry)
    return entry
