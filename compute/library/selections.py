"""Sets of image ids, each known by a short token that a page can hold and any server process can resolve."""

import hashlib
import re

import numpy as np

from .home import atomic_write, library_folder

_MAX_CACHE_BYTES = 200 * 2**20
_MAX_CACHE_FILES = 2000


def store_selection(ids: np.ndarray) -> str:
    """The token of these ids. An empty selection has the empty token."""
    if not len(ids):
        return ""
    data = np.unique(ids).astype("<i8").tobytes()
    token = hashlib.sha256(data).hexdigest()[:24]
    folder = library_folder("cache", "selections")
    with atomic_write(folder / token) as file:
        file.write(data)
    used = 0
    try:
        kept = sorted(((path.stat(), path) for path in folder.glob("[!.]*")), key=lambda item: -item[0].st_mtime)
    except FileNotFoundError:
        return token  # another process is tidying up
    for position, (status, path) in enumerate(kept):
        used += status.st_size
        if path.name != token and (used > _MAX_CACHE_BYTES or position >= _MAX_CACHE_FILES):
            path.unlink(missing_ok=True)
    return token


def load_selection(token: str) -> np.ndarray:
    """The ids, or none if the token has expired."""
    if re.fullmatch(r"[0-9a-f]{24}", token):
        try:
            return np.fromfile(library_folder("cache", "selections") / token, "<i8")
        except FileNotFoundError:
            pass
    return np.zeros(0, np.int64)
