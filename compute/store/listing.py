"""List the files below a folder, and say where a hosted dashboard's users may point."""

import os
import stat
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..errors import InputError
from ..settings import settings
from .home import library_home

_SYSTEM_FILES = {".ds_store", "thumbs.db", "desktop.ini", "ehthumbs.db"}
_SYSTEM_FOLDERS = {"__macosx", "@eadir", "$recycle.bin", "system volume information"}
_FORBIDDEN = "It is a link to somewhere outside the folders that this server offers."
TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".jsonl", ".ndjson", ".parquet"}
_DOCUMENT_SUFFIXES = TABLE_SUFFIXES | {
    ".txt",
    ".md",
    ".json",
    ".xml",
    ".xmp",
    ".xls",
    ".html",
    ".yaml",
    ".log",
}


class FileStatus(NamedTuple):
    """What tells, without reading it, that a file may have changed. The fields are columns of the catalogue.

    `changed_ns` is the system's ctime, which also differs when two files of one size and date swap names.
    `inode` is 0 where the system gives none.
    """

    file_bytes: int
    modified_ns: int
    changed_ns: int
    inode: int

    @classmethod
    def of(cls, status: os.stat_result) -> "FileStatus":
        return cls(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino % 2**63)


@dataclass
class Listing:
    """The files below a folder.

    Keys are relative paths with "/". `unreadable` gives reasons, and a folder's key there ends in "/".
    """

    files: dict[str, FileStatus] = field(default_factory=dict)
    unreadable: dict[str, str] = field(default_factory=dict)


def is_system_file(name: str) -> bool:
    """Say whether the operating system made this file, or `atomic_write` left it when its process was killed."""
    is_partial = name.startswith(".") and name.endswith(".partial")
    return name.startswith("._") or is_partial or name.lower() in _SYSTEM_FILES


def is_system_folder(name: str) -> bool:
    return name.startswith(".") or name.lower() in _SYSTEM_FOLDERS


def is_document(path: str) -> bool:
    """Say whether nobody would expect this file to be an image, so that skipping it is not worth a mention."""
    file = PurePosixPath(path)
    return file.suffix.lower() in _DOCUMENT_SUFFIXES or (file.name.startswith(".") and not file.suffix)


def scan_folder(
    root: Path, on_folder: Callable[[], None] = lambda: None, may_read: Callable[[str], bool] = lambda _: True
) -> Listing:
    """List the files below a folder.

    Follow permitted links, but enter each folder once, and never one that contains `root` or is the library.
    """
    listing = Listing()
    visited = {str(folder) for folder in (*root.resolve().parents, library_home().resolve())}
    folders = deque([(str(root), "")])
    while folders:
        folder, prefix = folders.popleft()
        real = os.path.realpath(folder)
        if prefix and real in visited:
            continue
        visited.add(real)
        on_folder()
        if not may_read(folder):
            listing.unreadable[prefix or "./"] = _FORBIDDEN
            continue
        try:
            with os.scandir(folder) as found:
                children = sorted(found, key=lambda child: child.name)
        except OSError as error:
            listing.unreadable[prefix or "./"] = f"The folder cannot be opened: {error.strerror}."
            continue
        for child in children:
            if is_system_file(child.name):
                continue
            if child.is_symlink() and not may_read(child.path):
                listing.unreadable[prefix + child.name] = _FORBIDDEN
                continue
            try:
                status = child.stat()
            except OSError as error:
                listing.unreadable[prefix + child.name] = f"Cannot be opened: {error.strerror}."
                continue
            if stat.S_ISREG(status.st_mode):
                listing.files[prefix + child.name] = FileStatus.of(status)
            elif stat.S_ISDIR(status.st_mode) and not is_system_folder(child.name):
                # Links wait until last, so that a folder with two names is listed under its own.
                add = folders.append if child.is_symlink() else folders.appendleft
                add((child.path, f"{prefix}{child.name}/"))
    return listing


def is_permitted(path: str | Path, *also: Path) -> bool:
    """Say whether a path, after links and "..", is under one of `also`, or under a root and outside the library."""
    real = Path(os.path.realpath(path))
    if any(map(real.is_relative_to, also)):
        return True
    return any(map(real.is_relative_to, settings().roots)) and not real.is_relative_to(library_home().resolve())


def typed_path(text: str, *also: Path) -> Path:
    """Resolve a path from the browser, or refuse it. A refusal is the same whether or not anything is there."""
    path, roots = Path(os.path.expanduser(text)), settings().roots
    if "\0" in text:
        raise InputError("That is not a path. Type it again.")
    if not settings().is_hosted or is_permitted(path, *also):
        return path
    if not roots:
        raise InputError(
            "No folder on this server is open to the browser. Drop the files, or ask for a “roots” setting."
        )
    raise InputError(
        f"That is outside the folders that this server offers. Give a path under {', '.join(map(str, roots))}."
    )
