"""Where glyphs get their pixels: from the thumbnails, and at last from the original."""

import math
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np
from cachetools import TTLCache

from ..collection import Collection
from ..images.limits import ImageError
from ..images.resize import shrink
from ..paint.surface import STRETCH
from ..store.pyramids import DETAIL_SIDE, JPEG_SIDES

_CACHE_BYTES = 320 * 2**20
_Key = tuple[Path, bytes, int, int]
_originals: TTLCache[_Key, np.ndarray] = TTLCache(
    _CACHE_BYTES,
    ttl=600,
    getsizeof=lambda pixels: min(pixels.nbytes, _CACHE_BYTES // 2),  # two always fit, however large
)
_originals_lock = threading.Lock()


def image_pixels(collection: Collection, row: int, side: int, *, wait: bool) -> tuple[np.ndarray, bool]:
    """Return an image at about `side` pixels or its own size, and whether reading the original would add detail.

    The original is used when it is in memory, or read when `wait` allows. If it is offline the thumbnail serves.
    """
    slot, full_side = int(collection.slots[row]), int(collection.longer_sides[row])
    # The thumbnail of a tiny image has less colour detail than its file, which shows only when it is much enlarged.
    if side <= (3 * DETAIL_SIDE if full_side <= DETAIL_SIDE else min(full_side, JPEG_SIDES[-1])):
        return collection.thumbnails.read(slot, side / STRETCH), False
    # Powers of two, so that nearby zooms share one decode.
    side = min(full_side, 2 ** math.ceil(math.log2(side)))
    image = (collection.entry.packs, collection.paths[row], slot)  # a changed file gets a new slot
    key = (*image, side)
    with _originals_lock:
        pixels, larger = _originals.get(key), _originals.get((*image, min(full_side, 2 * side)))
    if pixels is None and larger is not None:  # it was read ahead, or before zooming out
        pixels = _keep(key, shrink(larger, side))
    if pixels is None and wait:
        with suppress(ImageError):
            pixels = _keep(key, shrink(collection.read_original(row, side * 15 // 16), side))
    if pixels is None:
        return collection.thumbnails.read(slot, JPEG_SIDES[-1]), not wait
    return pixels, False


def _keep(key: _Key, pixels: np.ndarray) -> np.ndarray:
    with _originals_lock:
        _originals[key] = pixels
    return pixels
