"""Compose the part of a plot that a window shows. The cost follows the window, not the collection."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from ..layouts.plots import Plot
from ..library.thumbnails import JPEG_SIDES, Thumbnails
from ..parallel import core_count
from .rules import draw_borders, draw_grid
from .slice_rows import draw_lattice
from .small_marks import FADE, STRETCH, draw_small_marks
from .sources import mark_pixels
from .window import Colour, Viewport

_WHOLE = [0.0, 0.0, 1.0, 1.0]
_THREADS = min(core_count(), 8)
_MOST_ORIGINALS, _MOST_THUMBNAILS = 48, 2000  # that one window of slices may be sharpened from


@dataclass(frozen=True, eq=False)
class Frame:
    """`can_sharpen` says that composing again with `wait` would add detail from originals."""

    pixels: np.ndarray
    can_sharpen: bool


def compose(
    plot: Plot,
    viewport: Viewport,
    *,
    background: Colour,
    selected: np.ndarray | None = None,
    wait: bool = False,
    shown: float = 1.0,
) -> Frame:
    """Draw a viewport. Images that are not among the `selected` ids, if there are any, are faded.

    `shown` is the share of the marks to draw, from the first on.
    """
    marks, collection = plot.placement, plot.collection
    frame = np.empty((viewport.height, viewport.width, 3), np.uint8)
    frame[:] = np.full((viewport.width, 3), background, np.uint8)  # by lines: ten times as fast as by pixels
    draw_grid(frame, marks.axes, viewport, background)
    faded = np.zeros(len(collection.table), bool)
    if selected is not None and len(selected):
        faded = ~plot.chosen_rows(selected)
    backdrop, count = np.array(background, np.uint8), round(shown * len(marks))

    def draw_band(start: int, stop: int) -> np.ndarray:
        if marks.lattices:
            for lattice in marks.lattices:
                draw_lattice(frame[start:stop], start, viewport.transform, lattice, faded, backdrop)
            return np.zeros((0, 6), np.int64)
        return draw_small_marks(
            frame[start:stop],
            start,
            viewport.transform,
            (_frozen(marks.x), _frozen(marks.y), _frozen(marks.width), _frozen(marks.height)),
            _frozen(marks.crop),
            marks.gap,
            _frozen(plot.slots[:count]),
            faded[marks.rows],
            _flat_levels(collection.thumbnails),
            collection.thumbnails.raw_sizes,
            backdrop,
        )

    def draw_tiles(batch: list[list[int]]) -> list[tuple[tuple[slice, slice], np.ndarray, bool]]:
        tiles, read = [], lru_cache(maxsize=1)(mark_pixels)  # an image's slices come together
        for mark, left, top, right, bottom, side in batch:
            row = int(marks.rows[mark])
            pixels, can_sharpen = read(*collection.source(row), side, wait=wait)
            place, tile = _visible_part(pixels, marks.crop[mark].tolist(), (left, top, right, bottom), viewport)
            if faded[row]:
                blend = np.column_stack([np.eye(3) * (1 - FADE), np.multiply(background, FADE)])
                tile = cv2.transform(tile, blend)
            tiles.append((place, tile, can_sharpen))
        return tiles

    # Both steps release the GIL. Tiles are pasted here, in order, as marks may overlap.
    edges = np.unique(np.linspace(0, viewport.height, _THREADS + 1).astype(int)).tolist()
    blurred = _blurred_slices(plot, viewport)
    any_can_sharpen = bool(len(blurred)) and not wait
    with ThreadPoolExecutor(_THREADS) as threads:
        large = np.unique(np.vstack(list(threads.map(draw_band, edges, edges[1:]))), axis=0).tolist()
        large += blurred.tolist() if wait else []
        size = 1 + len(large) // (8 * _THREADS)
        for tiles in threads.map(draw_tiles, (large[start : start + size] for start in range(0, len(large), size))):
            for place, tile, can_sharpen in tiles:
                frame[place] = tile
                any_can_sharpen |= can_sharpen
    if marks.clusters and shown == 1:
        draw_borders(frame, marks.clusters.borders, viewport)
    return Frame(frame, any_can_sharpen)


def _blurred_slices(plot: Plot, viewport: Viewport) -> np.ndarray:
    """The visible slices that are larger than the pixels they were cut from, where their image has more.

    The columns are those of `draw_small_marks`. If that would take too many images, there are none.
    """
    marks, region, scale = plot.placement, viewport.region, viewport.transform[0]
    if not any(lattice.cell[1] * scale > 24 for lattice in marks.lattices):
        return np.zeros((0, 6), np.int64)
    reach = max(max(lattice.cell) for lattice in marks.lattices)
    near = np.flatnonzero((marks.x > region.left - reach) & (marks.x < region.right + reach))
    near = near[(marks.y[near] > region.bottom - reach) & (marks.y[near] < region.top + reach)]
    near = near[np.argsort(marks.rows[near])]
    centres, halves = (
        viewport.pixels(np.column_stack([marks.x[near], marks.y[near]])),
        np.column_stack([marks.width[near], marks.height[near]]) * scale / 2,
    )
    edges = np.ceil(np.hstack([centres - halves, centres + halves]) - 0.5).astype(np.int64)
    visible = ((edges[:, 2:] > np.maximum(edges[:, :2], 0)) & (edges[:, :2] < [viewport.width, viewport.height])).all(
        axis=1
    )
    rows, wanted = marks.rows[near], (2 * halves / (marks.crop[near, 2:] - marks.crop[near, :2])).max(axis=1)
    images = len(np.unique(rows[visible]))
    if images > _MOST_THUMBNAILS:
        return np.zeros((0, 6), np.int64)
    sides = np.minimum(2 ** np.ceil(np.log2(wanted)), plot.collection.longer_sides[rows])
    sides = sides if images <= _MOST_ORIGINALS else np.minimum(sides, JPEG_SIDES[-1])
    gains = (np.minimum(sides, wanted) > STRETCH * plot.sliced_sides[rows]) & (plot.collection.slots[rows] >= 0)
    return np.column_stack([near, edges, sides.astype(np.int64)])[visible & gains]


def warm_up() -> None:
    """Compile the drawing loop, by drawing nothing with arguments of the usual types."""
    none, no_slots, thumbnails = _frozen(np.zeros(0)), _frozen(np.zeros(0, np.int64)), Thumbnails(Path(), 0)
    frame, crop = np.zeros((1, 1, 3), np.uint8), _frozen(np.zeros((0, 4)))
    marks = ((none, none, none, none), crop, 0.0, no_slots, np.zeros(0, bool))
    draw_small_marks(
        frame, 0, (1.0, 0.0, 1.0, 0.0), *marks, _flat_levels(thumbnails), thumbnails.raw_sizes, frame[0, 0]
    )


def _visible_part(
    pixels: np.ndarray, crop: list[float], edges: tuple[int, int, int, int], viewport: Viewport
) -> tuple[tuple[slice, slice], np.ndarray]:
    """Where in the frame a mark shows, and its pixels there."""
    left, top, right, bottom = edges
    if crop == _WHOLE and left >= 0 and top >= 0 and right <= viewport.width and bottom <= viewport.height:
        # The same result at a third of the cost, which counts when a window holds hundreds.
        return (slice(top, bottom), slice(left, right)), cv2.resize(pixels, (right - left, bottom - top))
    across, source_across, step_x, start_x = _axis(left, right, viewport.width, crop[0], crop[2], pixels.shape[1])
    down, source_down, step_y, start_y = _axis(top, bottom, viewport.height, crop[1], crop[3], pixels.shape[0])
    tile = cv2.warpAffine(
        pixels[source_down, source_across],
        np.array([[step_x, 0, start_x], [0, step_y, start_y]]),
        (across.stop - across.start, down.stop - down.start),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    )
    return (down, across), tile


def _axis(low: int, high: int, limit: int, start: float, stop: float, length: int) -> tuple[slice, slice, float, float]:
    """Along one axis: the frame's pixels, the source's, and the step and start that map the first to the second."""
    first, last = max(low, 0), min(high, limit)
    step = (stop - start) * length / (high - low)
    origin = start * length + (first - low + 0.5) * step - 0.5
    skipped = max(math.floor(origin), 0)
    return (
        slice(first, last),
        slice(skipped, math.ceil(origin + (last - first) * step) + 2),
        step,
        origin - skipped,
    )


def _flat_levels(thumbnails: Thumbnails) -> tuple[np.ndarray, ...]:
    return tuple(level.reshape(-1) for level in thumbnails.raw_levels)


def _frozen(values: np.ndarray) -> np.ndarray:
    """numba compiles again for each mix of writable and read-only arrays, so all go in as read-only."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view
