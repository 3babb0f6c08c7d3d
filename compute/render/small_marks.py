"""The inner loop of the canvas: cull the marks, and draw those that the raw thumbnails can serve."""

import math

import numpy as np

from ..compiled import compiled

STRETCH = 1.15
"""How far a thumbnail may be enlarged before the next level is used. This much cannot be seen."""

FADE = 0.8
"""How far a mark outside the selection is blended into the background."""


@compiled
def draw_small_marks(
    frame: np.ndarray,
    transform: tuple[float, float, float, float],
    marks: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    crop: np.ndarray,
    rows: np.ndarray,
    gap: float,
    slots: np.ndarray,
    faded: np.ndarray,
    levels: tuple[np.ndarray, ...],
    sizes: np.ndarray,
    background: np.ndarray,
) -> np.ndarray:
    """Returns the visible marks that need more detail, as (mark, left, top, right, bottom, side needed).

    `transform` is (x scale, x offset, y scale, y offset) from the Placement's units to pixels.
    Edges are rounded to whole pixels, so marks that touch leave no seam. There are loops in place of slice
    assignments, which would triple the time that a first start spends compiling.
    """
    frame_height, frame_width = frame.shape[:2]
    scale_x, offset_x, scale_y, offset_y = transform
    xs, ys, widths, heights = marks
    large = np.empty((len(rows), 6), np.int64)
    large_count = 0
    columns = np.empty((frame_width, 3), np.uint32)
    for mark in range(len(rows)):
        width, height = widths[mark] * scale_x, heights[mark] * abs(scale_y)
        if max(width, height) * gap >= 1:
            width, height = width * (1 - gap), height * (1 - gap)
        x, y = xs[mark] * scale_x + offset_x, ys[mark] * scale_y + offset_y
        left, top = math.floor(x - width / 2 + 0.5), math.floor(y - height / 2 + 0.5)
        right = max(math.floor(x + width / 2 + 0.5), left + 1)
        bottom = max(math.floor(y + height / 2 + 0.5), top + 1)
        if right <= 0 or bottom <= 0 or left >= frame_width or top >= frame_height:
            continue
        slot = slots[rows[mark]]
        if slot < 0:
            for row in range(max(top, 0), min(bottom, frame_height)):
                for column in range(max(left, 0), min(right, frame_width)):
                    frame[row, column, 0] = frame[row, column, 1] = frame[row, column, 2] = 128
            continue
        crop_left, crop_top, crop_right, crop_bottom = (
            crop[mark, 0],
            crop[mark, 1],
            crop[mark, 2],
            crop[mark, 3],
        )
        needed = max(width / (crop_right - crop_left), height / (crop_bottom - crop_top))
        level = 0
        while level < len(levels) and (2 << level) * STRETCH < needed:
            level += 1
        if level == len(levels):
            for position, number in enumerate((mark, left, top, right, bottom, int(needed))):
                large[large_count, position] = number
            large_count += 1
            continue

        source = levels[level]
        source_width, source_height = int(sizes[slot, level, 0]), int(sizes[slot, level, 1])
        step_x = (crop_right - crop_left) * source_width / (right - left)
        step_y = (crop_bottom - crop_top) * source_height / (bottom - top)
        first, last = max(left, 0), min(right, frame_width)
        for column in range(first, last):
            u = min(max(crop_left * source_width + (column - left + 0.5) * step_x - 0.5, 0.0), source_width - 1.0)
            columns[column, 0], columns[column, 1] = int(u), min(int(u) + 1, source_width - 1)
            columns[column, 2] = int((u - int(u)) * 256)
        kept = int(256 * (1 - FADE)) if faded[rows[mark]] else 256
        for row in range(max(top, 0), min(bottom, frame_height)):
            v = min(max(crop_top * source_height + (row - top + 0.5) * step_y - 0.5, 0.0), source_height - 1.0)
            # Unsigned indices spare numba its check for negative ones.
            at, line = np.uint64(slot), np.uint64(row)
            upper, lower = np.uint64(v), np.uint64(min(int(v) + 1, source_height - 1))
            down = int((v - int(v)) * 256)
            for pixel in range(np.uint64(first), np.uint64(last)):
                near, far, across = columns[pixel, 0], columns[pixel, 1], np.int64(columns[pixel, 2])
                for channel in range(3):
                    above = source[at, upper, near, channel] * (256 - across) + source[at, upper, far, channel] * across
                    below = source[at, lower, near, channel] * (256 - across) + source[at, lower, far, channel] * across
                    value = (above * (256 - down) + below * down + 32768) >> 16
                    if kept < 256:
                        value = (value * kept + background[channel] * (256 - kept)) >> 8
                    frame[line, pixel, channel] = value
    return large[:large_count]
