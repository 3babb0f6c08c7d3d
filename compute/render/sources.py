"""Where marks get their pixels: from the thumbnails, and at last from the original."""

import math
import threading
from pathlib import Path

import numpy as np
from cachetools import TTLCache

from ..images.decode import read_image
from ..images.limits import ImageError
from ..images.resize import shrink
from ..layouts.plots import Plot
from ..library.collection import Collection
from ..library.thumbnails import JPEG_SIDES, RAW_SIDES
from .small_marks import STRETCH
from .window import Viewport

_TINY, _MOST_JPEGS = 9, 4000
_CACHE_BYTES = 640 * 2**20  # holds one picture of the largest size
_originals: TTLCache[tuple[Path, bytes, int, int], np.ndarray] = TTLCache(
    _CACHE_BYTES, ttl=600, getsizeof=lambda pixels: pixels.nbytes
)
_originals_lock = threading.Lock()


def prefetch(plot: Plot, viewport: Viewport) -> None:
    """Start to read the thumbnails of the marks in a window."""
    marks, region, thumbnails = plot.placement, viewport.region, plot.collection.thumbnails
    if marks.lattices or not thumbnails.is_scattered or not len(marks):
        return
    reach = max(marks.width.max(), marks.height.max())
    if reach * viewport.transform[0] <= _TINY:
        return
    near = np.flatnonzero((marks.x > region.left - reach / 2) & (marks.x < region.right + reach / 2))
    near = near[(marks.y[near] > region.bottom - reach / 2) & (marks.y[near] < region.top + reach / 2)]
    sizes = np.column_stack([marks.width[near], marks.height[near]]) * viewport.transform[0]
    sizes[sizes.max(axis=1) * marks.gap >= 1] *= 1 - marks.gap  # as they are drawn
    sides = (sizes / (marks.crop[near, 2:] - marks.crop[near, :2])).max(axis=1) / STRETCH
    is_raw = sides <= RAW_SIDES[-1]
    is_wanted = is_raw | (np.cumsum(~is_raw[::-1])[::-1] <= _MOST_JPEGS)  # of a pile, only the top is drawn
    thumbnails.prefetch(plot.slots[near[is_wanted]], sides[is_wanted])


def mark_pixels(collection: Collection, row: int, side: int, *, wait: bool) -> tuple[np.ndarray, bool]:
    """An image at about `side` pixels or its own size, and whether reading the original would add detail.

    The original is used when it is in memory, or read when `wait` allows. If it is offline the thumbnail serves.
    """
    slot, full_side = int(collection.slots[row]), int(collection.longer_sides[row])
    if full_side <= RAW_SIDES[-1] or side <= min(full_side, JPEG_SIDES[-1]):
        return collection.thumbnails.read(slot, side / STRETCH), False
    # Powers of two, so that nearby zooms share one decode.
    side = min(full_side, 2 ** math.ceil(math.log2(side)))
    key = (collection.entry.packs, collection.paths[row], slot, side)  # a changed file gets a new slot
    with _originals_lock:
        pixels = _originals.get(key)
    if pixels is None and wait:
        try:
            pixels = shrink(read_image(collection.original(row), at_least=side * 15 // 16).pixels, side)
        except ImageError:
            pass
        else:
            with _originals_lock:
                _originals[key] = pixels
    if pixels is None:
        return collection.thumbnails.read(slot, JPEG_SIDES[-1]), not wait
    return pixels, False
