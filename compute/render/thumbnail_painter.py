"""Draw glyphs from the collection's thumbnails, as every view but the slices does."""

from pathlib import Path

import numpy as np

from ..layouts.plots import Plot
from ..library.store.pyramids import DETAIL_SIDE
from ..library.store.thumbnails import Thumbnails
from ..paint.surface import NO_LARGE_GLYPHS, STRETCH, Surface
from ..paint.viewport import Viewport
from .small_glyphs import draw_small_glyphs

_TINY, _MOST_JPEGS = 9, 4000


class ThumbnailPainter:
    """A Painter that draws the glyphs that the raw thumbnails can serve, and leaves the larger ones out."""

    def __init__(self, surface: Surface, plot: Plot) -> None:
        self._surface, self._plot = surface, plot
        _prefetch(plot, surface.viewport)

    def draw_band(self, top: int, bottom: int) -> np.ndarray:
        surface, placement, thumbnails = self._surface, self._plot.placement, self._plot.collection.thumbnails
        return draw_small_glyphs(
            surface.pixels[top:bottom],
            top,
            surface.viewport.transform,
            (
                _read_only(placement.x),
                _read_only(placement.y),
                _read_only(placement.width),
                _read_only(placement.height),
            ),
            _read_only(placement.crop),
            placement.gap,
            _read_only(self._plot.slots[: round(surface.share * len(placement))]),
            surface.faded[placement.rows],
            _flat_levels(thumbnails),
            thumbnails.raw_sizes,
            np.array(surface.background, np.uint8),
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


def _prefetch(plot: Plot, viewport: Viewport) -> None:
    """Start to read the thumbnails of the glyphs in a window."""
    placement, region, thumbnails = plot.placement, viewport.region, plot.collection.thumbnails
    if not len(placement):
        return
    reach = placement.reach
    thumbnails.read_ahead(reach * viewport.transform[0] / STRETCH)
    if not thumbnails.is_scattered or reach * viewport.transform[0] <= _TINY:
        return
    near = np.flatnonzero((placement.x > region.left - reach / 2) & (placement.x < region.right + reach / 2))
    near = near[(placement.y[near] > region.bottom - reach / 2) & (placement.y[near] < region.top + reach / 2)]
    sizes = np.column_stack([placement.width[near], placement.height[near]]) * viewport.transform[0]
    sizes[sizes.max(axis=1) * placement.gap >= 1] *= 1 - placement.gap  # as they are drawn
    sides = (sizes / (placement.crop[near, 2:] - placement.crop[near, :2])).max(axis=1) / STRETCH
    is_raw = sides <= DETAIL_SIDE
    is_wanted = is_raw | (np.cumsum(~is_raw[::-1])[::-1] <= _MOST_JPEGS)  # of a pile, only the top is drawn
    thumbnails.prefetch(plot.slots[near[is_wanted]], sides[is_wanted])


def _flat_levels(thumbnails: Thumbnails) -> tuple[np.ndarray, ...]:
    return tuple(level.reshape(-1) for level in thumbnails.raw_levels)


def _read_only(values: np.ndarray) -> np.ndarray:
    """Return a read-only view, as numba compiles again for each mix of writable and read-only arrays."""
    view = np.ascontiguousarray(values).view()
    view.flags.writeable = False
    return view
