"""Thumbnails from the web, kept for a day so that searches with results in common fetch them once."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from ..store.home import atomic_write, library_folder, trim_folder

KEPT_SECONDS = 86_400
_MOST_BYTES = 200 * 2**20


def cached_thumbnail(url: str) -> bytes | None:
    with suppress(FileNotFoundError):
        if time.time() - _path(url).stat().st_mtime < KEPT_SECONDS:
            return _path(url).read_bytes()
    return None


def cache_thumbnail(url: str, data: bytes) -> None:
    with atomic_write(_path(url), durable=False) as file:
        file.write(data)


def trim_thumbnail_cache() -> None:
    """Delete the thumbnails that are older than a day, or beyond the cache's size."""
    trim_folder(_folder(), _MOST_BYTES, KEPT_SECONDS)


def _folder() -> Path:
    return library_folder("cache", "web")


def _path(url: str) -> Path:
    return _folder() / hashlib.sha256(url.encode(errors="replace")).hexdigest()
