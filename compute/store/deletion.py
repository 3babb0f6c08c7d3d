"""Delete the library's own files, later if the system refuses now.

Windows cannot delete a file that some process has mapped into memory, as every server has its thumbnails and vectors.
"""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .database import connection
from .home import library_home
from .paths import restored, stored


def queue_deletion(paths: Iterable[Path]) -> None:
    """Note files or folders for `delete_queued`. Call it in the transaction that drops what refers to them."""
    rows = [[stored(path.relative_to(library_home()).as_posix())] for path in paths]
    connection().executemany("INSERT OR IGNORE INTO files_to_delete VALUES (?)", rows)


def delete_queued() -> None:
    """Delete what is queued, but never a collection's originals. What the system refuses stays in the queue."""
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
    """Say whether the root of a collection, also of one in the trash, is this folder or lies in it."""
    roots = (library_home() / restored(root) for (root,) in connection().execute("SELECT root FROM collections"))
    return any(root.is_relative_to(folder) or root.is_relative_to(folder.resolve()) for root in roots)
