"""Where glyphs get their pixels: from the thumbnails, and at last from the original."""

import math
from contextlib import suppress

import numpy as np

from ..caches import Cache
from ..collection import Collection
from ..images.limits import ImageError
from ..images.resize import shrink
from ..paint.surface import STRETCH
from ..store.pyramids import DETAIL_SIDE, JPEG_SIDES

_originals = Cache(most_entries=256)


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
    pixels, larger = _originals.get(key), _originals.get((*image, min(full_side, 2 * side)))
    if pixels is None and larger is not None:  # it was read ahead, or before zooming out
        pixels = _originals[key] = shrink(larger, side)
    if pixels is None and wait:
        with suppress(ImageError):
            pixels = _originals[key] = shrink(collection.read_original(row, side * 15 // 16), side)
    if pixels is None:
        return collection.thumbnails.read(slot, JPEG_SIDES[-1]), not wait
    return pixels, False
