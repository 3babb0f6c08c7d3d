"""Delete files that belong to the library, retrying later if the operating system refuses.

Windows cannot delete a file that any process has memory-mapped, and every server maps its thumbnails and vectors.
"""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .database import connection
from .home import library_home
from .paths import restored, stored


def queue_deletion(paths: Iterable[Path]) -> None:
    """Queue files or folders for `delete_queued`. Call this in the transaction that removes the references."""
    rows = [[stored(path.relative_to(library_home()).as_posix())] for path in paths]
    connection().executemany("INSERT OR IGNORE INTO files_to_delete VALUES (?)", rows)


def delete_queued() -> None:
    """Delete the queued paths, but never a collection's originals. Paths that cannot be deleted stay queued."""
    database = connection()
    if database.in_transaction:  # it may yet be rolled back
        return
    for (name,) in database.execute("SELECT path FROM files_to_delete").fetchall():
        path = library_home() / restored(name)
        with suppress(OSError):
            if path.is_dir() and not holds_originals(path):
                shutil.rmtree(path)
            elif not path.is_dir():
                path.unlink(missing_ok=True)
            database.execute("DELETE FROM files_to_delete WHERE path = ?", [name])


def holds_originals(folder: Path) -> bool:
    """Return whether this folder is or contains the root of any collection, including those in the trash."""
    roots = (library_home() / restored(root) for (root,) in connection().execute("SELECT root FROM collections"))
    return any(root.is_relative_to(folder) or root.is_relative_to(folder.resolve()) for root in roots)
