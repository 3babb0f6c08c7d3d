"""Decode an unfamiliar file safely, so that a decoder that crashes or hangs affects only that file."""

import io
import os
from contextlib import AbstractContextManager
from typing import NoReturn

from PIL import Image

from ..parallel import is_worker, map_parallel, time_limit
from .decode import read_image
from .formats import format_of
from .limits import ImageError
from .picture import Picture

CRASHED = "The decoder crashed, hung or ran out of memory on this file."

_RARER_FORMATS = ("TIFF", "JPEG2000", "JXL", "PSD", "raw")
_HUGE_PIXELS = 50_000_000
_SECONDS, _SECONDS_PER_MB = 90, 1


def decoding_time_limit(file_bytes: int) -> AbstractContextManager[None]:
    return time_limit(_SECONDS + _SECONDS_PER_MB * file_bytes / 2**20)


def needs_own_process(source: str | bytes) -> bool:
    """Return whether a file has a rarer format that must be decoded in a separate worker process."""
    return not is_worker() and format_of(source) in _RARER_FORMATS


def is_huge(source: str | bytes) -> bool:
    """Return whether a picture's header says it is so large that processing it might exhaust the memory."""
    if format_of(source) in (None, "PDF", "SVG"):
        return False
    try:
        with Image.open(io.BytesIO(source) if isinstance(source, bytes) else source) as image:
            return image.width * image.height > _HUGE_PIXELS
    except Exception:  # decoding it will report the error
        return False


def read_guarded(source: str | bytes) -> Picture:
    """Decode like `read_image`, but with a time limit, and in a worker process for the rarer formats."""
    if needs_own_process(source):
        (picture,) = map_parallel(read_guarded, [source], on_crash=_crashed, workers=1)
        return picture
    size = len(source) if isinstance(source, bytes) else os.path.getsize(source) if os.path.isfile(source) else 0
    with decoding_time_limit(size):
        return read_image(source)


def _crashed(_source: str | bytes) -> NoReturn:
    raise ImageError(CRASHED)
