"""Where glyphs get their pixels: from the thumbnails, and at last from the original."""

import math
import threading
from pathlib import Path

import numpy as np
from cachetools import TTLCache

from ..images.limits import ImageError
from ..images.resize import shrink
from ..library.collection import Collection
from ..library.store.pyramids import DETAIL_SIDE, JPEG_SIDES
from ..paint.surface import STRETCH

_CACHE_BYTES = 640 * 2**20  # holds one picture of the largest size
_originals: TTLCache[tuple[Path, bytes, int, int], np.ndarray] = TTLCache(
    _CACHE_BYTES, ttl=600, getsizeof=lambda pixels: pixels.nbytes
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
    key = (collection.entry.packs, collection.paths[row], slot, side)  # a changed file gets a new slot
    with _originals_lock:
        pixels = _originals.get(key)
    if pixels is None and wait:
        try:
            pixels = shrink(collection.read_original(row, side * 15 // 16), side)
        except ImageError:
            pass
        else:
            with _originals_lock:
                _originals[key] = pixels
    if pixels is None:
        return collection.thumbnails.read(slot, JPEG_SIDES[-1]), not wait
    return pixels, False
