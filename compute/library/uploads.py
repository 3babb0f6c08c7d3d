"""Collections made of files that were dropped in the browser."""

import os
import re
import secrets
import shutil
import time
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from ..errors import InputError
from ..images.limits import MAX_FILE_BYTES, MAX_UPLOAD_BYTES, check_bytes
from .catalogue import Entry, create_entry, list_entries, unused_name
from .home import atomic_write, library_folder
from .metadata.store import metadata_source, propose_metadata
from .progress import Progress
from .scan import is_system_file, is_system_folder

MAX_ARCHIVE_BYTES = 20 * 2**30
MAX_ARCHIVE_MEMBERS = 1_000_000
_MAX_EXPANSION = 200  # images barely compress, and even flat BMP screenshots stay below this together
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


def unpack_archives(entry: Entry, progress: Progress) -> None:
    """Replace the dropped zip files with their contents, and take a dropped table as the metadata."""
    dropped = [path for path in entry.root.iterdir() if not path.name.startswith(".")]
    for archive in filter(_is_archive, dropped):
        # The marker keeps a resumed job unpacking to the same place.
        alone = entry.root / ".one-archive"
        if len(dropped) == 1:
            alone.touch()
        try:
            _unpack(archive, entry.root if alone.exists() else entry.root / archive.stem, progress)
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            RuntimeError,
            NotImplementedError,
            InputError,
        ) as error:
            progress("Unpacking", 0, 0)  # raises again if the job was cancelled
            if len(dropped) == 1 and not any(path != archive for path in entry.root.glob("[!.]*")):
                raise InputError(f"{archive.name} cannot be unpacked: {error}") from error
            continue  # it stays, and is listed among the skipped files
        archive.unlink()
    if metadata_source(entry) is None:
        propose_metadata(entry)


def _unpack(archive: Path, folder: Path, progress: Progress) -> None:
    with zipfile.ZipFile(archive) as bundle:
        members = {
            parts: member for member in bundle.infolist() if not member.is_dir() and (parts := _member_parts(member))
        }
        size = sum(member.file_size for member in members.values())
        if len(members) > MAX_ARCHIVE_MEMBERS or size > max(_MAX_EXPANSION * archive.stat().st_size, MAX_FILE_BYTES):
            raise InputError(f"it would expand to {len(members):,} files and {size / 2**30:,.1f} GB.")
        if size > shutil.disk_usage(archive).free:
            raise InputError(f"it needs {size / 2**30:,.1f} GB. Free some space and refresh.")
        wrapped = len({parts[0] for parts in members}) == 1 and all(len(parts) > 1 for parts in members)
        for done, (parts, member) in enumerate(members.items()):
            progress("Unpacking", done, len(members))
            target = _inside(folder, "/".join(parts[wrapped:]))
            if target == archive:
                target = target.with_stem(f"{target.stem} (inner)")
            target.parent.mkdir(parents=True, exist_ok=True)
            if not target.exists():
                with bundle.open(member) as source, atomic_write(target) as file:
                    shutil.copyfileobj(source, file)


def _member_parts(member: zipfile.ZipInfo) -> tuple[str, ...]:
    """The member's path with anything that could lead outside dropped; empty for system files."""
    name = member.filename
    if not member.flag_bits & 0x800:  # macOS writes UTF-8 names without saying so
        try:
            name = name.encode("cp437").decode()
        except UnicodeError:
            name = member.filename
    parts = tuple(part for part in re.split(r"[/\\]", name) if part.strip(".") and not part.endswith(":"))
    if not parts or is_system_file(parts[-1]) or any(map(is_system_folder, parts[:-1])):
        return ()
    return parts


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
