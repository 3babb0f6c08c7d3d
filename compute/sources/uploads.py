"""Collections made of files that were dropped in the browser."""

import os
import re
import secrets
import shutil
import time
from pathlib import Path, PurePosixPath
from typing import IO

from ..errors import InputError
from ..images.limits import MAX_UPLOAD_BYTES, check_bytes
from ..progress import Progress
from ..settings import settings
from ..store.catalogue import Entry, create_entry, list_entries, unused_name
from ..store.database import transaction
from ..store.deletion import holds_originals
from ..store.home import library_folder
from ..store.paths import writable_name
from ..tables.metadata.store import propose_metadata
from ..tasks.jobs import check_queue, queue_job
from .archives import unpack

_ABANDONED_AFTER_SECONDS = 24 * 3600
_SPARE_BYTES = 100 * 2**20  # what the catalogue needs to carry on
_MAX_PATH_BYTES = 1000  # macOS allows 1,024
_UNIT = 2**14  # an upload's marker grows by a byte for each, and so counts for all server processes


def most_bytes() -> int:
    """Return the limit on one upload, with all its files."""
    return settings().max_upload_gb * 2**30


def begin_upload(size: int = 0) -> str:
    """Begin an upload, and return its token. One that announces too large a `size` is refused at once."""
    _check_room(size, size)
    check_queue()
    for folder in library_folder("uploads").iterdir():
        pending = _pending_marker(folder)
        if (
            pending.exists()
            and not holds_originals(folder)
            and time.time() - pending.stat().st_mtime > _ABANDONED_AFTER_SECONDS
        ):
            shutil.rmtree(folder, ignore_errors=True)
    token = secrets.token_hex(16)
    _pending_marker(library_folder("uploads", token)).touch()
    return token


def write_piece(token: str, path: str, offset: int, length: int, stream: IO[bytes]) -> None:
    """Store part of a file. Pieces come in order, and one may be sent again."""
    folder = _pending_folder(token)
    target = _inside(folder, path)
    check_bytes(offset + length, most_bytes() if _is_archive(target) else MAX_UPLOAD_BYTES)
    held = target.stat().st_size if target.is_file() else 0
    if not 0 <= offset <= held:
        raise InputError("Part of the file did not arrive. Drop it again.")
    growth = max(offset + length - held, 1)
    _check_room(_pending_marker(folder).stat().st_size * _UNIT + growth, growth)
    with _pending_marker(folder).open("ab") as marker:
        marker.write(bytes(-(-growth // _UNIT)))
    if target.is_dir() or any(parent.is_file() for parent in target.parents):
        raise InputError("A file and a folder of this upload have the same name. Rename one of them.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("r+b" if offset else "wb") as file:
        file.seek(offset)
        shutil.copyfileobj(stream, file)
        file.flush()
        os.fsync(file.fileno())


def finish_upload(token: str, name: str) -> Entry:
    """Make an upload a collection, and queue its job.

    The collection and its job are stored together. Asking again, after a lost answer, gives the same one.
    """
    with transaction():
        entry = _entry_of(token)
        if entry is None:
            entry = create_entry(unused_name(name), _pending_folder(token), "upload")
            queue_job(entry, limited=False)  # its files are here already
    _pending_marker(entry.root).unlink(missing_ok=True)
    return entry


def discard_upload(token: str) -> None:
    shutil.rmtree(_pending_folder(token))


def unpack_upload(entry: Entry, progress: Progress) -> list[str]:
    """Replace the dropped zip files with their contents, and take a dropped table as the metadata.

    Returns what went wrong. A zip that was not unpacked whole stays, so a refresh tries it again.
    """
    dropped = [path for path in entry.root.iterdir() if not path.name.startswith(".")]
    alone = entry.root / ".one-archive"  # keeps a resumed job unpacking to the same place
    problems = []
    for archive in filter(_is_archive, dropped):
        if len(dropped) == 1:
            alone.touch()
        unpacked = unpack(archive, entry.root if alone.exists() else entry.root / archive.stem, progress)
        with transaction() as database:
            database.execute("DELETE FROM archive_notes WHERE collection = ? AND archive = ?", [entry.id, archive.name])
            notes = [(entry.id, archive.name, *note) for note in unpacked.notes]
            database.executemany("INSERT INTO archive_notes VALUES (?, ?, ?, ?, ?)", notes)
        if unpacked.problem:
            problems.append(f"{archive.name} {unpacked.problem}")
        else:
            archive.unlink()
    propose_metadata(entry)
    return problems


def _check_room(total: int, growth: int) -> None:
    if total > most_bytes():
        raise InputError(f"Too large: one upload may have {settings().max_upload_gb} GB. Send it in parts.")
    if growth > (free := shutil.disk_usage(library_folder("uploads")).free - _SPARE_BYTES):
        raise InputError(f"The server has room for only {max(free, 0) / 2**20:,.0f} MB. Free some space there.")


def _entry_of(token: str) -> Entry | None:
    return next((entry for entry in list_entries() if entry.root == library_folder("uploads") / token), None)


def _inside(folder: Path, path: str) -> Path:
    """Return where an uploaded file goes. A name that this system does not allow is changed as little as possible."""
    refusal = InputError(f"“{path[:200]}” is not a name inside the upload.")
    if "\0" in path:
        raise refusal
    target = folder.joinpath(
        *(part if part in ("/", "..") else writable_name(part) for part in PurePosixPath(path).parts)
    )
    if len(os.fsencode(target)) > _MAX_PATH_BYTES:
        raise InputError("Its folders are nested too deeply, or their names are too long. Shorten them.")
    if target == _pending_marker(folder) or folder.resolve() not in target.resolve().parents:
        raise refusal
    return target


def _is_archive(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and not path.is_dir()


def _pending_marker(folder: Path) -> Path:
    return folder / ".pending"


def _pending_folder(token: str) -> Path:
    folder = library_folder("uploads") / token
    if not re.fullmatch(r"[0-9a-f]{32}", token) or not _pending_marker(folder).exists() or _entry_of(token):
        raise InputError("This upload has ended. Drop the files again.")
    return folder
