"""Draw glyphs from the collection's thumbnails. Every view except slices is drawn this way."""

import sys
from dataclasses import replace
from inspect import unwrap
from pathlib import Path

import numpy as np

from ..layouts.placement import Placement
from ..layouts.plots import Plot
from ..paint.surface import NO_LARGE_GLYPHS, STRETCH, Surface
from ..paint.viewport import Viewport
from ..store.pyramids import DETAIL_SIDE
from ..store.thumbnails import Thumbnails
from .small_glyphs import draw_small_glyphs

_TINY, _MOST_JPEGS, _FEW = 9, 4000, 2000


class ThumbnailPainter:
    """A Painter that draws the glyphs small enough for the raw thumbnails, and skips the larger ones."""

    def __init__(self, surface: Surface, plot: Plot) -> None:
        self._surface, self._plot = surface, plot
        placement, thumbnails, scale = plot.placement, plot.collection.thumbnails, surface.viewport.transform[0]
        count = round(surface.share * len(placement))
        self._glyphs: np.ndarray | slice = slice(count)
        thumbnails.read_ahead(placement.reach * scale / STRETCH)
        if thumbnails.is_scattered and placement.reach * scale > _TINY:
            near = _near(placement, surface.viewport)
            self._glyphs = near[near < count]
            _prefetch(plot, self._glyphs, scale)
        # If the loop would only cull a few glyphs, plain Python finishes long before numba would have loaded.
        only_culls = len(placement) <= _FEW and _are_all_large(placement, scale) and "numba" not in sys.modules
        self._draw = unwrap(draw_small_glyphs) if only_culls else draw_small_glyphs

    def draw_band(self, top: int, bottom: int) -> np.ndarray:
        glyphs = self._glyphs
        surface, placement, thumbnails = self._surface, self._plot.placement, self._plot.collection.thumbnails
        x, y, width, height = (
            values[glyphs] for values in (placement.x, placement.y, placement.width, placement.height)
        )
        has_one_crop = placement.crop.strides[0] == 0
        large = self._draw(
            surface.pixels[top:bottom],
            top,
            surface.viewport.transform,
            (_read_only(x), _read_only(y), _read_only(width), _read_only(height)),
            _read_only(placement.crop[slice(1) if has_one_crop else glyphs]),
            placement.gap,
            _read_only(self._plot.slots[glyphs]),
            surface.faded[placement.rows[glyphs]] if surface.faded.any() else np.zeros(len(x), bool),
            _flat_levels(thumbnails),
            thumbnails.raw_sizes,
            np.array(surface.background, np.uint8),
        )
        if isinstance(glyphs, np.ndarray):
            large[:, 0] = glyphs[large[:, 0]]
        return large

    def blurred(self) -> np.ndarray:
        return NO_LARGE_GLYPHS


class JoinedPainter:
    """A Painter for the images of several collections, each of which has its own thumbnails."""

    def __init__(self, surface: Surface, plot: Plot) -> None:
        placement, first = plot.placement, 0
        self._parts: list[tuple[np.ndarray, ThumbnailPainter]] = []
        for source in plot.collection.sources:
            last = first + len(source.table)
            glyphs = np.flatnonzero((placement.rows >= first) & (placement.rows < last))
            x, y, width, height = (
                values[glyphs] for values in (placement.x, placement.y, placement.width, placement.height)
            )
            own = Placement(placement.rows[glyphs] - first, x, y, width, height, placement.crop[glyphs], placement.gap)
            part = Plot(plot.view, source, own)
            self._parts.append((glyphs, ThumbnailPainter(replace(surface, faded=surface.faded[first:last]), part)))
            first = last

    def draw_band(self, top: int, bottom: int) -> np.ndarray:
        skipped = [(glyphs, painter.draw_band(top, bottom)) for glyphs, painter in self._parts if len(glyphs)]
        return np.vstack(
            [NO_LARGE_GLYPHS, *(np.column_stack([glyphs[large[:, 0]], large[:, 1:]]) for glyphs, large in skipped)]
        )

    def blurred(self) -> np.ndarray:
        return NO_LARGE_GLYPHS


def warm_up() -> None:
    """Compile the drawing loop, by drawing nothing with arguments of the usual types."""
    none, no_slots, thumbnails = _read_only(np.zeros(0)), _read_only(np.zeros(0, np.int64)), Thumbnails(Path(), 0)
    frame, crop = np.zeros((1, 1, 3), np.uint8), _read_only(np.zeros((0, 4)))
    glyphs = ((none, none, none, none), crop, 0.0, no_slots, np.zeros(0, bool))
    levels = _flat_levels(thumbnails)
    draw_small_glyphs(frame, 0, (1.0, 0.0, 1.0, 0.0), *glyphs, levels, thumbnails.raw_sizes, frame[0, 0])


def _are_all_large(placement: Placement, scale: float) -> bool:
    sides = np.maximum(placement.width, placement.height) * scale * (1 - placement.gap)
    return bool((sides > DETAIL_SIDE * STRETCH + 1).all())


def _near(placement: Placement, viewport: Viewport) -> np.ndarray:
    """Return the indices of the glyphs that may be visible in a window."""
    region, margin = viewport.region, placement.reach / 2 + 1 / viewport.transform[0]
    near = np.flatnonzero((placement.x > region.left - margin) & (placement.x < region.right + margin))
    return near[(placement.y[near] > region.bottom - margin) & (placement.y[near] < region.top + margin)]


def _prefetch(plot: Plot, near: np.ndarray, scale: float) -> None:
    """Start to read the thumbnails of these glyphs."""
    placement, thumbnails = plot.placement, plot.collection.thumbnails
    sizes = np.column_stack([placement.width[near], placement.height[near]]) * scale
    sizes[sizes.max(axis=1) * placement.gap >= 1] *= 1 - placement.gap  # as they are drawn
    sides = (sizes / (placement.crop[near, 2:] - placement.crop[near, :2])).max(axis=1) / STRETCH
    is_raw = sides <= DETAIL_SIDE
    is_wanted = is_raw | (np.cumsum(~is_raw[::-1])[::-1] <= _MOST_JPEGS)  # only the top of a stack is drawn
    thumbnails.prefetch(plot.slots[near[is_wanted]], sides[is_wanted])


def _flat_levels(thumbnails: Thumbnails) -> tuple[np.ndarray, ...]:
    return tuple(level.reshape(-1) for level in thumbnails.raw_levels)


def _read_only(values: np.ndarray) -> np.ndarray:
    """Return a read-only view, as numba compiles again for each mix of writable and read-only arrays."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view
