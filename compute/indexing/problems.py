"""All that a user should know about single files of a collection."""

from ..analyses.naturalness import unscored_files
from ..store.catalogue import Entry, Skipped, archive_notes, missing_files, skipped_files
from .sidecars import unreadable_sidecars


def file_problems(entry: Entry) -> dict[str, list[Skipped]]:
    """Return the files that are missing, skipped or unscored, and the notes on zips and sidecars."""
    return {
        "missing": [Skipped(file, "Missing at the last refresh.") for file in missing_files(entry).values()],
        "skipped": skipped_files(entry),
        "unscored": unscored_files(entry),
        "notes": archive_notes(entry, left_out=False) + unreadable_sidecars(entry),
    }
