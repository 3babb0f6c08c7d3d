"""Marks that need more detail than the raw thumbnails or a sheet of slices can give.

Each is a line of (mark, left, top, right, bottom, side needed), in the window's pixels.
"""

import math

import cv2
import numpy as np

from ..compiled import compiled
from ..layouts.plots import Plot
from ..library.thumbnails import JPEG_SIDES
from .small_marks import STRETCH
from .window import Viewport

Box = tuple[int, int, int, int]

NONE = np.zeros((0, 6), np.int64)
_WHOLE = [0.0, 0.0, 1.0, 1.0]
_MOST_ORIGINALS, _MOST_THUMBNAILS = 48, 2000  # that one window of slices may be sharpened from
_SMALLEST_SHARPENED = 24
_PATCH = 4


def blurred_slices(plot: Plot, viewport: Viewport) -> np.ndarray:
    """The visible slices that are larger than the pixels they were cut from, where their image has more.

    If that would take too many images, there are none.
    """
    marks, region, scale = plot.placement, viewport.region, viewport.transform[0]
    reach = max((max(lattice.cell) for lattice in marks.lattices), default=0)
    if reach * scale < _SMALLEST_SHARPENED:
        return NONE
    near = np.flatnonzero((marks.x > region.left - reach) & (marks.x < region.right + reach))
    near = near[(marks.y[near] > region.bottom - reach) & (marks.y[near] < region.top + reach)]
    near = near[np.argsort(marks.rows[near])]
    centres = viewport.pixels(np.column_stack([marks.x[near], marks.y[near]]))
    sizes = np.column_stack([marks.width[near], marks.height[near]]) * scale
    starts, stops = (np.ceil(centres + side * sizes - 0.5).astype(np.int64) for side in (-0.5, 0.5))
    visible = ((stops > np.maximum(starts, 0)) & (starts < [viewport.width, viewport.height])).all(axis=1)
    rows, wanted = marks.rows[near], (sizes / (marks.crop[near, 2:] - marks.crop[near, :2])).max(axis=1)
    images = len(np.unique(rows[visible]))
    if images > _MOST_THUMBNAILS:
        return NONE
    sides = np.minimum(2 ** np.ceil(np.log2(wanted)), plot.collection.longer_sides[rows])
    sides = sides if images <= _MOST_ORIGINALS else np.minimum(sides, JPEG_SIDES[-1])
    gains = (np.minimum(sides, wanted) > STRETCH * plot.sliced_sides[rows]) & (plot.collection.slots[rows] >= 0)
    return np.column_stack([near, starts, stops, sides.astype(np.int64)])[visible & gains]


def uncovered(large: np.ndarray, viewport: Viewport) -> np.ndarray:
    """The marks that later ones leave in sight, each with four more columns: a box round what shows of it."""
    boxes = np.clip(large[:, 1:5], 0, [viewport.width, viewport.height] * 2)
    if np.prod(boxes[:, 2:] - boxes[:, :2], axis=1).sum() > viewport.width * viewport.height:
        tops = np.sort(len(boxes) - 1 - np.unique(boxes[::-1], axis=0, return_index=True)[1])  # of exact piles
        large, boxes = large[tops], boxes[tops]
        _shrink_to_what_shows(boxes, viewport.width, viewport.height)
    return np.hstack([large, boxes])[(boxes[:, 2:] > boxes[:, :2]).all(axis=1)]


@compiled
def _shrink_to_what_shows(boxes: np.ndarray, width: int, height: int) -> None:
    """From the top down, in patches of a few pixels. A patch is covered once a single box holds all of it."""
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


def draw_part(pixels: np.ndarray, crop: list[float], edges: Box, part: Box) -> np.ndarray:
    """The pixels of one `part` of a mark, when its image's `crop` fills `edges`."""
    left, top, right, bottom = edges
    if crop == _WHOLE and 3 * (part[2] - part[0]) * (part[3] - part[1]) > (right - left) * (bottom - top):
        # The same result at a third of the cost, which counts when a window holds hundreds.
        return cv2.resize(pixels, (right - left, bottom - top))[
            part[1] - top : part[3] - top, part[0] - left : part[2] - left
        ]
    across, step_x, start_x = _axis(left, right, part[0], part[2], crop[0], crop[2], pixels.shape[1])
    down, step_y, start_y = _axis(top, bottom, part[1], part[3], crop[1], crop[3], pixels.shape[0])
    return cv2.warpAffine(
        pixels[down, across],
        np.array([[step_x, 0, start_x], [0, step_y, start_y]]),
        (part[2] - part[0], part[3] - part[1]),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    )


def _axis(
    low: int, high: int, first: int, last: int, start: float, stop: float, length: int
) -> tuple[slice, float, float]:
    """Along one axis: the source's pixels, and the step and start that map the part's pixels to them."""
    step = (stop - start) * length / (high - low)
    origin = start * length + (first - low + 0.5) * step - 0.5
    skipped = max(math.floor(origin), 0)
    return slice(skipped, math.ceil(origin + (last - first) * step) + 2), step, origin - skipped
