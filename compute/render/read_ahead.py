"""Decode in the background the originals that the user's next zoom or pan is likely to need."""

from collections import deque
from contextlib import suppress

import numpy as np

from ..collection import Collection
from ..layouts.plots import Plot
from ..paint.viewport import Viewport
from ..progress import Progress
from ..store.pyramids import JPEG_SIDES
from ..tasks.background import in_background
from .sources import image_pixels

_ZOOM, _PAN = 1.7, 0.2  # the expected reach of a gesture: a zoom factor, and a fraction of the window
_MOST_PIXELS = 100_000_000  # counting each image as a square; about 200 MB of photographs

_wanted: deque[tuple[Collection, int, int]] = deque()


def read_ahead(plot: Plot, viewport: Viewport) -> None:
    """Queue the originals from `likely_reads` for background decoding, replacing any that are still waiting."""
    if reads := likely_reads(plot, viewport):
        _wanted.clear()
        _wanted.extend([(*plot.collection.source(row), side) for row, side in reads])
        in_background("reading ahead", _read, needs_asking=False)


def likely_reads(plot: Plot, viewport: Viewport) -> list[tuple[int, int]]:
    """Return (row, side needed after zooming) for each large original in or near a window, central ones first."""
    placement, region, scale = plot.placement, viewport.region, viewport.transform[0]
    if not len(placement) or placement.reach * scale * _ZOOM <= JPEG_SIDES[-1]:
        return []
    margin = placement.reach / 2 + _PAN * region.width
    near = np.flatnonzero((placement.x > region.left - margin) & (placement.x < region.right + margin))
    x_distances = np.abs(placement.x[near] - (region.left + region.right) / 2) - placement.width[near] / 2
    y_distances = np.abs(placement.y[near] - (region.bottom + region.top) / 2) - placement.height[near] / 2
    distances = np.maximum(x_distances / region.width, y_distances / region.height)
    near = near[np.argsort(distances, kind="stable")[: np.count_nonzero(distances < 0.5 + _PAN)]]
    sizes = np.column_stack([placement.width[near], placement.height[near]])
    sides = scale * (1 - placement.gap) * (sizes / (placement.crop[near, 2:] - placement.crop[near, :2])).max(axis=1)
    sides *= _ZOOM
    rows, full = placement.rows[near], plot.collection.longer_sides[placement.rows[near]]
    is_large = np.minimum(sides, full) > JPEG_SIDES[-1]
    is_large &= np.cumsum(is_large * np.minimum(2 ** np.ceil(np.log2(sides + 1)), full) ** 2) <= _MOST_PIXELS
    return list(zip(rows[is_large].tolist(), sides[is_large].astype(int).tolist(), strict=True))


def _read(_progress: Progress) -> None:
    while _wanted:
        with suppress(Exception):  # the request that later needs this image reports the error
            image_pixels(*_wanted.popleft(), wait=True)
