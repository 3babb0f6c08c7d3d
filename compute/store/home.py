"""Where the library lives, and how files get into it whole."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..settings import settings


def library_home() -> Path:
    return settings().library


def library_folder(*parts: str) -> Path:
    """Return a folder inside the library, created if need be."""
    folder = library_home().joinpath(*parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def atomic_write(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """Write to a file that appears under `path` complete or not at all; if `durable`, also after a power cut."""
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
    """Rename over a file. Windows refuses while that is being read, so it is tried for a third of a second."""
    for pause in (0.01, 0.03, 0.1, 0.2):
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)
