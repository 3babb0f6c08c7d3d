"""Locate the library, detect network file systems and full disks, and write files atomically."""

import errno
import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO

from ..settings import settings

_NETWORK_TYPES = (
    *("nfs", "cifs", "smb", "afp", "afs", "webdav", "davfs", "sshfs", "9p", "rclone", "vboxsf"),
    *("lustre", "gpfs", "beegfs", "ceph", "glusterfs", "panfs", "wekafs"),
)
_FULL_CODES = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE, sqlite3.SQLITE_IOERR_WRITE)


def library_home() -> Path:
    return settings().library


def library_folder(*parts: str) -> Path:
    """Return a folder inside the library, creating it if necessary."""
    folder = library_home().joinpath(*parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def atomic_write(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """Open a file that appears at `path` only once complete. If `durable`, it also survives a power cut."""
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("wb") as stream:
            yield stream
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        _replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def _replace(source: Path, target: Path) -> None:
    """Rename `source` over `target`, retrying briefly because Windows refuses while the target is being read."""
    for pause in (0.01, 0.03, 0.1, 0.2):
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


@cache
def network_file_system(folder: Path) -> str | None:
    """Return the type of the network file system that a folder is on, such as "nfs4", or None for a local disk."""
    import psutil

    real = Path(os.path.realpath(folder))
    if real.drive.startswith("\\\\"):
        return "smb"
    mounts = [mount for mount in psutil.disk_partitions(all=True) if real.is_relative_to(mount.mountpoint)]
    # Use the deepest mount. Of two at the same path use the later, which is an automounter's real mount.
    mount = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    if mount and (mount.fstype.lower().removeprefix("fuse.").startswith(_NETWORK_TYPES) or _is_remote(mount.opts)):
        return mount.fstype or "network"
    return None


def _is_remote(options: str) -> bool:
    """Recognise a Windows network drive by its mount options, since it reports the type of the server's disk."""
    return "remote" in options.split(",")


def is_disk_full(error: BaseException | None) -> bool:
    """Return whether an error, or any error that caused it, comes from a full disk or an exhausted quota."""
    if error is None:
        return False
    is_full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
    return is_full or getattr(error, "sqlite_errorcode", None) in _FULL_CODES or is_disk_full(error.__cause__)
