"""The canvas's inner loop: skip off-screen glyphs, and draw those that are small enough for the raw thumbnails."""

import math

import numpy as np

from ..compiled import compiled, subroutine
from ..paint.surface import FADE, STRETCH
from ..paint.viewport import Transform
from ..store.pyramids import DETAIL_SIDE, DETAIL_STEPS


@compiled
def draw_small_glyphs(
    band: np.ndarray,
    band_top: int,
    transform: Transform,
    glyphs: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    crop: np.ndarray,
    gap: float,
    slots: np.ndarray,
    faded: np.ndarray,
    levels: tuple[np.ndarray, ...],
    sizes: np.ndarray,
    background: np.ndarray,
) -> np.ndarray:
    """Draw the glyphs that are small enough for the raw thumbnails. Return the visible ones that are too large.

    `band` is the part of the frame that starts at line `band_top`. If `crop` has a single row, it applies to all
    glyphs. `slots` and `faded` have one item per glyph, and `levels` are the thumbnails' `raw_levels`, flattened.

    Edges are rounded to whole pixels, so adjacent glyphs leave no seam. Explicit loops are used instead of slice
    assignments, which would triple the compilation time on first start.
    """
    band_bottom, frame_width = band_top + band.shape[0], band.shape[1]
    scale_x, offset_x, scale_y, offset_y = transform
    xs, ys, widths, heights = glyphs
    large = np.empty((len(slots), 6), np.int64)
    large_count = 0
    source, source_level = levels[0], 0
    target, kept = band.reshape(-1), int(256 * (1 - FADE))
    lefts, weights = np.empty(frame_width, np.uint64), np.empty(frame_width, np.int64)
    line = np.empty(3 * (1 << len(levels)) + 3, np.int32)  # the last neighbour is never set, and has no weight
    detail, has_detail = levels[-1], len(levels[-1]) < len(levels[-2])  # old packs store pixels instead
    added_line, added = np.zeros(DETAIL_SIDE + 1, np.int32), np.zeros(frame_width, np.int64)
    added_lefts, added_weights = np.empty(frame_width, np.uint64), np.empty(frame_width, np.int64)
    for glyph in range(len(slots)):
        width, height = widths[glyph] * scale_x, heights[glyph] * abs(scale_y)
        if max(width, height) * gap >= 1:
            width, height = width * (1 - gap), height * (1 - gap)
        x, y = xs[glyph] * scale_x + offset_x, ys[glyph] * scale_y + offset_y
        left, top = math.floor(x - width / 2 + 0.5), math.floor(y - height / 2 + 0.5)
        right = max(math.floor(x + width / 2 + 0.5), left + 1)
        bottom = max(math.floor(y + height / 2 + 0.5), top + 1)
        if right <= 0 or bottom <= band_top or left >= frame_width or top >= band_bottom:
            continue
        slot = slots[glyph]
        if slot < 0:
            for row in range(max(top, band_top), min(bottom, band_bottom)):
                for sample in range(3 * max(left, 0), 3 * min(right, frame_width)):
                    target[3 * (row - band_top) * frame_width + sample] = 128
            continue
        crop_row = glyph if len(crop) > 1 else 0
        crop_left, crop_top, crop_right, crop_bottom = (
            crop[crop_row, 0],
            crop[crop_row, 1],
            crop[crop_row, 2],
            crop[crop_row, 3],
        )
        needed = max(width / (crop_right - crop_left), height / (crop_bottom - crop_top))
        level = 0
        while level < len(levels) and (2 << level) * STRETCH < needed:
            level += 1
        if level == len(levels):
            for position, number in enumerate((glyph, left, top, right, bottom, int(needed))):
                large[large_count, position] = number
            large_count += 1
            continue

        first, count = max(left, 0), min(right, frame_width) - max(left, 0)
        adds_detail, detail_height = has_detail and level == len(levels) - 1, 0
        if adds_detail:
            detail_width, detail_height = int(sizes[slot, level, 0]), int(sizes[slot, level, 1])
            _place_columns(
                added_lefts, added_weights, 1, crop_left, crop_right, detail_width, left, right, first, count
            )
            level -= 1
        source_width, source_height = int(sizes[slot, level, 0]), int(sizes[slot, level, 1])
        _place_columns(lefts, weights, 3, crop_left, crop_right, source_width, left, right, first, count)
        if level != source_level:  # taking an array from a tuple costs as much as drawing a tiny glyph
            source, source_level = levels[level], level
        stride, is_faded = 3 * (2 << level), faded[glyph]
        # Interpolate bilinearly in two steps: blend two source lines, then blend neighbours along the result. Indices
        # are unsigned, so that numba can skip its check for negative ones.
        for row in range(max(top, band_top), min(bottom, band_bottom)):
            y_fraction = crop_top + (row - top + 0.5) * (crop_bottom - crop_top) / (bottom - top)
            if adds_detail:
                _blend_detail(added_line, detail, slot, y_fraction, detail_height)
                for pixel in range(np.uint64(count)):
                    near, x_weight = added_lefts[pixel], added_weights[pixel]
                    added[pixel] = added_line[near] * (256 - x_weight) + added_line[near + np.uint64(1)] * x_weight
            v = min(max(y_fraction * source_height - 0.5, 0.0), source_height - 1.0)
            upper = np.uint64((slot * (2 << level) + int(v)) * stride)
            lower = upper + np.uint64(stride if int(v) + 1 < source_height else 0)
            y_weight = int((v - int(v)) * 256)
            for n in range(np.uint64(3 * source_width)):
                line[n] = source[upper + n] * (256 - y_weight) + source[lower + n] * y_weight
            target_index = np.uint64(3 * ((row - band_top) * frame_width + first))
            for pixel in range(np.uint64(count)):
                near, x_weight = lefts[pixel], weights[pixel]
                offset = 32768 + (added[pixel] if adds_detail else 0)
                for channel in (np.uint64(0), np.uint64(1), np.uint64(2)):
                    far = line[near + channel + np.uint64(3)]
                    value = min(max((line[near + channel] * (256 - x_weight) + far * x_weight + offset) >> 16, 0), 255)
                    if is_faded:
                        value = (value * kept + background[channel] * (256 - kept)) >> 8
                    target[target_index + np.uint64(3) * pixel + channel] = value
    return large[:large_count]


@subroutine
def _place_columns(
    lefts: np.ndarray,
    weights: np.ndarray,
    channels: int,
    crop_left: float,
    crop_right: float,
    source_width: int,
    left: int,
    right: int,
    first: int,
    count: int,
) -> None:
    """Fill in each frame column's left source sample and the right neighbour's weight, from column `first` on."""
    step = (crop_right - crop_left) * source_width / (right - left)
    for column in range(count):
        u = min(max(crop_left * source_width + (first + column - left + 0.5) * step - 0.5, 0.0), source_width - 1.0)
        lefts[column], weights[column] = channels * int(u), int((u - int(u)) * 256)


@subroutine
def _blend_detail(line: np.ndarray, detail: np.ndarray, slot: int, y_fraction: float, height: int) -> None:
    """Fill `line` with 256 times the brightness detail at the given fraction of the thumbnail's height."""
    v = min(max(y_fraction * height - 0.5, 0.0), height - 1.0)
    stride, y_weight = DETAIL_SIDE // 2, int((v - int(v)) * 256)
    upper = np.uint64((slot * DETAIL_SIDE + int(v)) * stride)
    lower = upper + np.uint64(stride if int(v) + 1 < height else 0)
    for n in range(np.uint64(stride)):
        above, below, column = detail[upper + n], detail[lower + n], n + n
        line[column] = DETAIL_STEPS[above & 15] * (256 - y_weight) + DETAIL_STEPS[below & 15] * y_weight
        line[column + np.uint64(1)] = DETAIL_STEPS[above >> 4] * (256 - y_weight) + DETAIL_STEPS[below >> 4] * y_weight
