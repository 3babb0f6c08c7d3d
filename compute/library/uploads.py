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
from .archives import unpack
from .catalogue import Entry, create_entry, list_entries, unused_name
from .home import library_folder
from .metadata.store import metadata_source, propose_metadata
from .progress import Progress

MAX_ARCHIVE_BYTES = 20 * 2**30
_ABANDONED_AFTER_SECONDS = 24 * 3600


def begin_upload() -> str:
    """Returns the token of a new, empty upload."""
    in_use = {entry.root for entry in list_entries()}
    for folder in library_folder("uploads").iterdir():
        pending = _pending_marker(folder)
        if (
            pending.exists()
            and folder not in in_use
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
    check_bytes(offset + length, MAX_ARCHIVE_BYTES if _is_archive(target) else MAX_UPLOAD_BYTES)
    if not 0 <= offset <= (target.stat().st_size if target.is_file() else 0):
        raise InputError("Part of the file did not arrive. Drop it again.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("r+b" if offset else "wb") as file:
        file.seek(offset)
        shutil.copyfileobj(stream, file)
        file.flush()
        os.fsync(file.fileno())
    _pending_marker(folder).touch()


def finish_upload(token: str, name: str) -> Entry:
    folder = _pending_folder(token)
    entry = create_entry(unused_name(name), folder, "upload")
    _pending_marker(folder).unlink()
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
        if problem := unpack(archive, entry.root if alone.exists() else entry.root / archive.stem, progress):
            problems.append(f"{archive.name} {problem}")
        else:
            archive.unlink()
    if metadata_source(entry) is None:
        propose_metadata(entry)
    return problems


def _inside(folder: Path, path: str) -> Path:
    target = folder.joinpath(*PurePosixPath(path).parts)
    if "\0" in path or folder.resolve() not in target.resolve().parents:
        raise InputError(f"“{path}” is not a name inside the upload.")
    return target


def _is_archive(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and not path.is_dir()


def _pending_marker(folder: Path) -> Path:
    return folder / ".pending"


def _pending_folder(token: str) -> Path:
    folder = library_folder("uploads") / token
    if not re.fullmatch(r"[0-9a-f]{32}", token) or not _pending_marker(folder).exists():
        raise InputError("This upload has ended. Drop the files again.")
    return folder
