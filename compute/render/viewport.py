"""Compose the part of a plot that a window shows. The cost follows the window, not the collection."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from ..layouts.placement import Bounds
from ..layouts.plots import Plot
from ..library.thumbnails import Thumbnails
from ..parallel import core_count
from .small_marks import FADE, draw_small_marks
from .sources import mark_pixels

Colour = tuple[int, int, int]
_WHOLE = [0.0, 0.0, 1.0, 1.0]
_THREADS = min(core_count(), 8)


@dataclass(frozen=True)
class Viewport:
    """A region of a Placement, and the size in pixels at which to draw it."""

    region: Bounds
    width: int
    height: int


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
) -> Frame:
    """Draw a viewport. Images that are not among the `selected` ids, if there are any, are faded."""
    marks, collection, region = plot.placement, plot.collection, viewport.region
    frame = np.empty((viewport.height, viewport.width, 3), np.uint8)
    frame[:] = np.full((viewport.width, 3), background, np.uint8)  # by lines: ten times as fast as by pixels
    faded = np.zeros(len(marks), bool)
    if selected is not None and len(selected):
        faded = ~plot.chosen_rows(selected)[marks.rows]
    scale_x, scale_y = viewport.width / region.width, -viewport.height / region.height

    def draw_band(start: int, stop: int) -> np.ndarray:
        return draw_small_marks(
            frame[start:stop],
            start,
            (scale_x, -region.left * scale_x, scale_y, -region.top * scale_y),
            (_frozen(marks.x), _frozen(marks.y), _frozen(marks.width), _frozen(marks.height)),
            _frozen(marks.crop),
            marks.gap,
            _frozen(plot.slots),
            faded,
            _flat_levels(collection.thumbnails),
            collection.thumbnails.raw_sizes,
            np.array(background, np.uint8),
        )

    def draw_tiles(batch: list[list[int]]) -> list[tuple[tuple[slice, slice], np.ndarray, bool]]:
        tiles = []
        for mark, left, top, right, bottom, side in batch:
            row = int(marks.rows[mark])
            pixels, can_sharpen = mark_pixels(collection, row, side, wait=wait)
            place, tile = _visible_part(pixels, marks.crop[mark].tolist(), (left, top, right, bottom), viewport)
            if faded[mark]:
                blend = np.column_stack([np.eye(3) * (1 - FADE), np.multiply(background, FADE)])
                tile = cv2.transform(tile, blend)
            tiles.append((place, tile, can_sharpen))
        return tiles

    # Both steps release the GIL. Tiles are pasted here, in order, as marks may overlap.
    edges = np.unique(np.linspace(0, viewport.height, _THREADS + 1).astype(int)).tolist()
    any_can_sharpen = False
    with ThreadPoolExecutor(_THREADS) as threads:
        large = np.unique(np.vstack(list(threads.map(draw_band, edges, edges[1:]))), axis=0).tolist()
        size = 1 + len(large) // (8 * _THREADS)
        for tiles in threads.map(draw_tiles, (large[start : start + size] for start in range(0, len(large), size))):
            for place, tile, can_sharpen in tiles:
                frame[place] = tile
                any_can_sharpen |= can_sharpen
    return Frame(frame, any_can_sharpen)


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
