"""The files that the arguments of `score` and `review` stand for."""

import os
from collections.abc import Iterator
from pathlib import Path

from compute.store.listing import is_document, scan_folder


def expand(path: str) -> Iterator[tuple[str, str | None]]:
    """Return the files that an argument stands for, each with its problem if one is known already."""
    if not os.path.isdir(path):
        yield path, None
        return
    listing = scan_folder(Path(path))
    files = sorted([*(file for file in listing.files if not is_document(file)), *listing.unreadable])
    for file in files:
        yield os.path.join(path, file), listing.unreadable.get(file)
    if not files:
        yield path, "The folder holds no image."
