"""Single pictures outside the canvas: a collection's cover, and one image for the inspector."""

import math

import numpy as np

from ..images.resize import resize, shrink
from ..library.collection import Collection
from .sources import mark_pixels

_COVER_WIDTH, _COVER_HEIGHT = 720, 360
_GREY = 128


def cover(collection: Collection) -> np.ndarray:
    """Up to 32 images from across the collection, cropped to squares and ordered from dark to light."""
    rows = np.flatnonzero(collection.slots >= 0)
    picture = np.full((_COVER_HEIGHT, _COVER_WIDTH, 3), _GREY, np.uint8)
    if not len(rows):
        return picture
    down = int(np.clip(math.isqrt(len(rows) // 2), 1, 4))
    side = _COVER_HEIGHT // down
    chosen = rows[np.linspace(0, len(rows) - 1, 2 * down**2).astype(int)]
    chosen = chosen[np.argsort(collection.table.rows["brightness"].to_numpy()[chosen])]
    for position, row in enumerate(chosen):
        pixels = collection.thumbnails.read(int(collection.slots[row]), 1.5 * side)
        square = min(pixels.shape[:2])
        top, left = ((length - square) // 2 for length in pixels.shape[:2])
        x, y = (side * cell for cell in divmod(position, down))
        picture[y : y + side, x : x + side] = resize(pixels[top : top + square, left : left + square], (side, side))
    return picture


def portrait(collection: Collection, row: int, side: int) -> np.ndarray:
    """One image within `side` pixels: from its original, or from its thumbnail if that is offline."""
    if collection.slots[row] < 0:
        return np.full((1, 1, 3), _GREY, np.uint8)
    return shrink(mark_pixels(collection, row, side, wait=True)[0], side)
