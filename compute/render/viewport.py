"""Compose the part of a plot that a window shows. The cost follows the window, not the collection."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from ..layouts.plots import Plot
from ..library.thumbnails import Thumbnails
from ..parallel import core_count
from . import large_marks
from .disc import draw_regions, draw_words_and_marks
from .network import draw_frames, draw_network, pictured
from .rules import draw_borders, draw_grid
from .slice_rows import draw_lattice
from .small_marks import FADE, draw_small_marks
from .sources import mark_pixels, prefetch
from .window import Colour, Viewport

_THREADS = min(core_count(), 8)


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
    if marks.members:  # a group is lit if any member is
        lit = np.bincount(marks.members[1], ~faded[marks.members[0]]) > 0
        faded[marks.rows[: len(lit)]] = ~lit
    if marks.disc:
        draw_regions(frame, marks, marks.disc, viewport, background)
        drawn = _draw_marks(frame, plot, viewport, background, faded, wait, shown)
        draw_words_and_marks(frame, marks, marks.disc, viewport)
        return drawn
    if not marks.network:
        return _draw_marks(frame, plot, viewport, background, faded, wait, shown)
    draw_network(frame, marks, marks.network, viewport, background, faded[marks.rows])
    chosen, pictures = pictured(marks, marks.network, viewport.points_per_unit, ~faded[marks.rows] & faded.any())
    drawn = _draw_marks(frame, replace(plot, placement=pictures), viewport, background, faded, wait, shown)
    draw_frames(frame, chosen, pictures, marks, marks.network, viewport)
    return drawn


def _draw_marks(
    frame: np.ndarray, plot: Plot, viewport: Viewport, background: Colour, faded: np.ndarray, wait: bool, shown: float
) -> Frame:
    marks, collection = plot.placement, plot.collection
    backdrop, count = np.array(background, np.uint8), round(shown * len(marks))
    prefetch(plot, viewport)

    def draw_band(start: int, stop: int) -> np.ndarray:
        if marks.lattices:
            for lattice in marks.lattices:
                draw_lattice(frame[start:stop], start, viewport.transform, lattice, faded, backdrop)
            return large_marks.NONE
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
        for mark, left, top, right, bottom, side, x, y, end_x, end_y in batch:
            row = int(marks.rows[mark])
            pixels, can_sharpen = read(*collection.source(row), side, wait=wait)
            tile = large_marks.draw_part(
                pixels, marks.crop[mark].tolist(), (left, top, right, bottom), (x, y, end_x, end_y)
            )
            if faded[row]:
                blend = np.column_stack([np.eye(3) * (1 - FADE), np.multiply(background, FADE)])
                tile = cv2.transform(tile, blend)
            tiles.append(((slice(y, end_y), slice(x, end_x)), tile, can_sharpen))
        return tiles

    # Both steps release the GIL. Tiles are pasted here, in order, as marks may overlap.
    edges = np.unique(np.linspace(0, viewport.height, _THREADS + 1).astype(int)).tolist()
    blurred = large_marks.blurred_slices(plot, viewport)
    any_can_sharpen = bool(len(blurred)) and not wait
    with ThreadPoolExecutor(_THREADS) as threads:
        left_over = np.unique(np.vstack(list(threads.map(draw_band, edges, edges[1:]))), axis=0)
        large = large_marks.uncovered(blurred if wait and marks.lattices else left_over, viewport).tolist()
        size = 1 + len(large) // (8 * _THREADS)
        for tiles in threads.map(draw_tiles, (large[start : start + size] for start in range(0, len(large), size))):
            for place, tile, can_sharpen in tiles:
                frame[place] = tile
                any_can_sharpen |= can_sharpen
    if marks.clusters and shown == 1:
        draw_borders(frame, marks.clusters.borders, viewport)
    return Frame(frame, any_can_sharpen)


def warm_up() -> None:
    """Compile the drawing loop, by drawing nothing with arguments of the usual types."""
    none, no_slots, thumbnails = _frozen(np.zeros(0)), _frozen(np.zeros(0, np.int64)), Thumbnails(Path(), 0)
    frame, crop = np.zeros((1, 1, 3), np.uint8), _frozen(np.zeros((0, 4)))
    marks = ((none, none, none, none), crop, 0.0, no_slots, np.zeros(0, bool))
    draw_small_marks(
        frame, 0, (1.0, 0.0, 1.0, 0.0), *marks, _flat_levels(thumbnails), thumbnails.raw_sizes, frame[0, 0]
    )


def _flat_levels(thumbnails: Thumbnails) -> tuple[np.ndarray, ...]:
    return tuple(level.reshape(-1) for level in thumbnails.raw_levels)


def _frozen(values: np.ndarray) -> np.ndarray:
    """numba compiles again for each mix of writable and read-only arrays, so all go in as read-only."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view
