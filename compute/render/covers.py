"""Pictures shown outside the canvas: a collection's cover, an image for the inspector, and a small splat field."""

import math

import numpy as np

from ..collection import Collection
from ..images.resize import resize, shrink
from ..layouts.plots import Plot
from ..layouts.space.view import SpaceView
from ..paint.viewport import Bounds, Colour, Viewport
from .composing import compose
from .sources import image_pixels

_COVER_WIDTH, _COVER_HEIGHT = 720, 360
_GREY = 128
_FIELD_IMAGES, _FIELD_SIDE = 3500, 360


def cover(collection: Collection) -> np.ndarray:
    """Draw the cover for a collection's card: up to 32 evenly sampled images, cropped square, from dark to light."""
    rows = np.flatnonzero(collection.slots >= 0)
    picture = np.full((_COVER_HEIGHT, _COVER_WIDTH, 3), _GREY, np.uint8)
    if not len(rows):
        return picture
    grid_rows = int(np.clip(math.isqrt(len(rows) // 2), 1, 4))
    side = _COVER_HEIGHT // grid_rows
    chosen = rows[np.linspace(0, len(rows) - 1, 2 * grid_rows**2).astype(int)]
    chosen = chosen[np.argsort(collection.table["brightness"].to_numpy()[chosen])]
    for position, row in enumerate(chosen):
        pixels = collection.thumbnails.read(int(collection.slots[row]), 1.5 * side)
        square = min(pixels.shape[:2])
        top, left = ((length - square) // 2 for length in pixels.shape[:2])
        x, y = (side * cell for cell in divmod(position, grid_rows))
        picture[y : y + side, x : x + side] = resize(pixels[top : top + square, left : left + square], (side, side))
    return picture


def portrait(collection: Collection, row: int, side: int) -> np.ndarray:
    """Return an image at most `side` pixels long, from its original or, if that is offline, from its thumbnail."""
    if collection.slots[row] < 0:
        return np.full((1, 1, 3), _GREY, np.uint8)
    return shrink(image_pixels(collection, row, side, wait=True)[0], side)


def small_field(collection: Collection, view: SpaceView, background: Colour) -> np.ndarray:
    """Draw a small splat field of a view's settled layout. A large collection is sampled, with fewer edges."""
    fraction = min(_FIELD_IMAGES / max(len(collection.table), 1), 1)
    if fraction < 1:
        collection = collection.subset(
            np.sort(np.random.default_rng(0).permutation(len(collection.table))[:_FIELD_IMAGES])
        )
    view = view.model_copy(
        update={"show": "field", "method": "springs", "edges": view.edges and round(view.edges * fraction**2)}
    )
    placement = view.place(collection)
    left, right, bottom, top = placement.bounds
    region = Bounds(-1, 1, -1, 1).moved(0.56 * max(right - left, top - bottom), (left + right) / 2, (bottom + top) / 2)
    return compose(
        Plot(view, collection, placement), Viewport(region, _FIELD_SIDE, _FIELD_SIDE, 2), background=background
    ).pixels
