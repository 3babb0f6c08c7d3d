"""Unpack a zip file, within its folder and within bounds."""

import lzma
import re
import shutil
import zipfile
import zlib
from pathlib import Path

from ..images.limits import MAX_FILE_BYTES
from .home import atomic_write
from .progress import Progress
from .scan import is_system_file, is_system_folder

_MAX_MEMBERS = 1_000_000
_MAX_EXPANSION = 200  # images barely compress
_MAX_NAME_BYTES = 255
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, UnicodeError)
_NAME_CLASH = (FileExistsError, NotADirectoryError)


def unpack(archive: Path, folder: Path, progress: Progress) -> str | None:
    """Returns what went wrong, if anything, as the rest of a sentence. Files that are there already are kept."""
    try:
        bundle = zipfile.ZipFile(archive)
    except _DAMAGED:
        return "is not a whole zip file. Make it again."
    with bundle:
        members = {parts: m for m in bundle.infolist() if not m.is_dir() and (parts := _member_parts(m))}
        size = sum(member.file_size for member in members.values())
        if len(members) > _MAX_MEMBERS or size > max(_MAX_EXPANSION * archive.stat().st_size, MAX_FILE_BYTES):
            return f"would expand to {len(members):,} files and {size / 2**30:,.1f} GB. Drop its folder instead."
        if size > shutil.disk_usage(archive).free:
            return f"needs {size / 2**30:,.1f} GB. Free some space and refresh."
        # A zipped folder is the collection itself, and not a category in it.
        wrapped = len({parts[0] for parts in members}) == 1 and all(len(parts) > 1 for parts in members)
        failed = []
        for done, (parts, member) in enumerate(members.items()):
            progress("Unpacking", done, len(members))
            if not _extract(bundle, member, folder.joinpath(*parts[wrapped:])):
                failed.append(parts[-1])
    if failed:
        return f"has damaged or password-protected files that were left out: {len(failed):,}, such as {failed[0]}."
    return None


def _extract(bundle: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> bool:
    if any(len(part.encode()) > _MAX_NAME_BYTES for part in target.parts):
        return False
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if not target.exists():
            with bundle.open(member) as source, atomic_write(target) as file:
                shutil.copyfileobj(source, file)
    except (*_DAMAGED, *_NAME_CLASH):
        return False
    return True


def _member_parts(member: zipfile.ZipInfo) -> tuple[str, ...]:
    """The member's path with anything that could lead outside dropped; empty for system files."""
    name = member.filename
    if not member.flag_bits & 0x800:  # macOS writes UTF-8 names without saying so
        try:
            name = name.encode("cp437").decode()
        except UnicodeError:
            name = member.filename
    parts = tuple(part for part in re.split(r"[/\\]", name) if part.strip(".") and not re.match(r"\w:", part))
    if not parts or is_system_file(parts[-1]) or any(map(is_system_folder, parts[:-1])):
        return ()
    return parts
