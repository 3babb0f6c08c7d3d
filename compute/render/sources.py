"""Supply the pixels of large glyphs, from the thumbnails or, when zoomed in further, from the original.

A large glyph is a row of (glyph, left, top, right, bottom, side needed), in the window's pixels.
"""

import math
from contextlib import suppress

import numpy as np

from ..caches import Cache
from ..collection import Collection
from ..compiled import compiled
from ..images.limits import ImageError
from ..images.resize import shrink
from ..paint.surface import STRETCH
from ..paint.viewport import Viewport
from ..store.pyramids import DETAIL_SIDE, JPEG_SIDES

_originals = Cache(most_entries=256)
_PATCH = 4


def image_pixels(collection: Collection, row: int, side: int, *, wait: bool) -> tuple[np.ndarray, bool]:
    """Return an image at about `side` pixels (at most full size), and whether its original would add detail.

    The original is used if it is already in memory, and is decoded if `wait` is true. If it is offline, the thumbnail
    is used.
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


def uncovered(large: np.ndarray, viewport: Viewport) -> np.ndarray:
    """Return the glyphs not hidden by later ones, with four extra columns for the box around each visible part."""
    boxes = np.clip(large[:, 1:5], 0, [viewport.width, viewport.height] * 2)
    if np.prod(boxes[:, 2:] - boxes[:, :2], axis=1).sum() > viewport.width * viewport.height:
        # top of each identical stack
        tops = np.sort(len(boxes) - 1 - np.unique(boxes[::-1], axis=0, return_index=True)[1])
        large, boxes = large[tops], boxes[tops]
        _shrink_to_what_shows(boxes, viewport.width, viewport.height)
    return np.hstack([large, boxes])[(boxes[:, 2:] > boxes[:, :2]).all(axis=1)]


@compiled
def _shrink_to_what_shows(boxes: np.ndarray, width: int, height: int) -> None:
    """Shrink each box to the part that later boxes leave visible (occlusion culling).

    Boxes are processed from the topmost down, on a grid of small patches. A patch counts as covered once a single box
    contains all of it.
    """
    covered = np.zeros((height // _PATCH + 1, width // _PATCH + 1), np.bool_)
    for n in range(len(boxes) - 1, -1, -1):
        left, top, right, bottom = boxes[n, 0], boxes[n, 1], boxes[n, 2], boxes[n, 3]
        first_x, first_y, last_x, last_y = width, height, 0, 0
        for y in range(top // _PATCH * _PATCH, bottom, _PATCH):
            holds_line = top <= y and min(y + _PATCH, height) <= bottom
            for x in range(left // _PATCH * _PATCH, right, _PATCH):
                if not covered[y // _PATCH, x // _PATCH]:
                    first_x, first_y, last_x, last_y = (
                        min(first_x, x),
                        min(first_y, y),
                        max(last_x, x + _PATCH),
                        y + _PATCH,
                    )
                    covered[y // _PATCH, x // _PATCH] = holds_line and left <= x and min(x + _PATCH, width) <= right
        boxes[n, 0], boxes[n, 1] = max(left, first_x), max(top, first_y)
        boxes[n, 2], boxes[n, 3] = min(right, last_x), min(bottom, last_y)
