"""The cache on disk, which all of a library's processes share. Anything in it may be deleted at any time."""

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path

import xxhash

from .home import atomic_write, library_folder

DAY = 86_400


@dataclass(frozen=True)
class DiskCache:
    """One kind of file in the cache.

    Attributes:
        kind: The name of its folder.
        kept_seconds: How long a file is kept after it was last written or touched.
        version: Part of every key, so that a changed method never reads the old method's results. Files that hold
            only downloaded or uploaded data need no version.
        most_bytes: The size limit for all files of this kind. Above it, the oldest files are deleted.
    """

    kind: str
    kept_seconds: float
    version: str = ""
    most_bytes: int = 500 * 2**20

    def path(self, key: str, ending: str = "") -> Path:
        """Return the path of a key's file, whether or not it exists. The key must be safe to use as a file name."""
        return library_folder("cache", self.kind) / ("-".join(filter(None, [key, self.version])) + ending)

    def read(self, key: str) -> bytes | None:
        with suppress(OSError):
            if time.time() - self.path(key).stat().st_mtime < self.kept_seconds:
                return self.path(key).read_bytes()
        return None

    def write(self, key: str, content: bytes) -> None:
        with atomic_write(self.path(key), durable=False) as file:
            file.write(content)

    def trim(self) -> None:
        """Delete the files that are too old, and then the oldest until the rest fit."""
        used = 0
        with suppress(FileNotFoundError, PermissionError):  # another process is tidying up, or reading on Windows
            files = [(path.stat(), path) for path in library_folder("cache", self.kind).glob("[!.]*")]
            for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
                used += status.st_size
                if used > self.most_bytes or status.st_mtime < time.time() - self.kept_seconds:
                    path.unlink()


@cache
def code_version() -> str:
    """Return a version that changes with any source file of `compute`, and with the numerical libraries."""
    hashed = xxhash.xxh3_64(" ".join(map(metadata.version, ("numpy", "scipy", "scikit-learn", "numba"))).encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        hashed.update(path.read_bytes())
    return hashed.hexdigest()
