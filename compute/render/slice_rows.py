"""The inner loop for slices. It walks the window's lines, so a million slices cost no more than the pixels."""

import math

import numpy as np

from ..compiled import compiled
from ..layouts.lattice import Lattice
from .small_marks import FADE, STRETCH
from .window import Transform


def draw_lattice(
    band: np.ndarray, band_top: int, transform: Transform, lattice: Lattice, faded: np.ndarray, background: np.ndarray
) -> None:
    """`faded` has an item for each row of the table. The rest is as for `draw_small_marks`."""
    scale_x, offset_x, scale_y, offset_y = transform
    slices, (left, bottom), (width, height) = lattice.slices, lattice.corner, lattice.cell
    grid = (width * scale_x, left * scale_x + offset_x, height * scale_y, bottom * scale_y + offset_y - band_top)
    level = max(0, math.ceil(math.log2(max(grid[0], -grid[2]) / STRETCH / 1.25)))
    tiles = slices.tiles[min(level, len(slices.tiles) - 1)].reshape(-1).view()
    tiles.flags.writeable = False
    source, side = (tiles, 2**level) if level < len(slices.tiles) else (slices.sheet.pixels, 0)
    entries = (lattice.starts, lattice.columns, lattice.pieces)
    cuts = (slices.sheet.images, slices.boxes, slices.parts)
    _draw_rows(band, grid, *entries, source, side, *cuts, faded[lattice.first_row :], bool(faded.any()), background)


@compiled
def _draw_rows(
    band: np.ndarray,
    grid: Transform,
    starts: np.ndarray,
    columns: np.ndarray,
    pieces: np.ndarray,
    source: np.ndarray,
    side: int,
    images: np.ndarray,
    boxes: np.ndarray,
    parts: int,
    faded: np.ndarray,
    any_faded: bool,
    background: np.ndarray,
) -> None:
    """`grid` maps cells to the band's pixels. `source` is square tiles of `side` pixels or, if that is 0, the sheet."""
    cell_width, left, cell_height, bottom = grid
    band_height, frame_width = band.shape[:2]
    target, kept = band.reshape(-1), int(256 * (1 - FADE))
    lefts, weights = np.empty(frame_width, np.uint64), np.empty(frame_width, np.int64)
    top = 0
    while top < band_height:
        row = math.floor((top + 0.5 - bottom) / cell_height)
        row_top = bottom + (row + 1) * cell_height
        stop = min(max(math.ceil(row_top - cell_height - 0.5), top + 1), band_height)
        first, last = (starts[row], starts[row + 1]) if 0 <= row < len(starts) - 1 else (0, 0)
        first += np.searchsorted(columns[first:last], math.floor(-left / cell_width))
        for entry in range(first, last):
            cell_left = left + columns[entry] * cell_width
            start = max(math.ceil(cell_left - 0.5), 0)
            if start >= frame_width:
                break
            count = min(math.ceil(left + (columns[entry] + 1) * cell_width - 0.5), frame_width) - start
            piece = np.int64(pieces[entry])
            is_faded = any_faded and faded[piece // parts]
            if side == 1 and not is_faded:
                for line in range(top, stop):
                    for at in range(3 * (line * frame_width + start), 3 * (line * frame_width + start + count), 3):
                        target[at], target[at + 1], target[at + 2] = (
                            source[3 * piece],
                            source[3 * piece + 1],
                            source[3 * piece + 2],
                        )
                continue
            width, height, stride, origin = side, side, 3 * side, 3 * piece * side * side
            if side == 0:
                width, height, stride = boxes[piece, 2], boxes[piece, 3], 3 * images[piece // parts, 1]
                origin = images[piece // parts, 0] + boxes[piece, 1] * stride + 3 * boxes[piece, 0]
            # Bilinear, and never beyond the slice's own pixels.
            step_x, step_y = width / cell_width, -height / cell_height
            for pixel in range(count):
                u = min(max((start + pixel + 0.5 - cell_left) * step_x - 0.5, 0.0), max(width - 1.001, 0.0))
                lefts[pixel], weights[pixel] = 3 * int(u), int((u - int(u)) * 256 + 0.5)
            right, below = np.uint64(3 * (width > 1)), np.uint64(stride * (height > 1))
            for line in range(top, stop):
                v = min(max((line + 0.5 - row_top) * step_y - 0.5, 0.0), max(height - 1.001, 0.0))
                upper, down = np.uint64(origin + int(v) * stride), int((v - int(v)) * 256 + 0.5)
                out = np.uint64(3 * (line * frame_width + start))
                for n in range(np.uint64(max(count, 0))):
                    across = weights[n]
                    for channel in (np.uint64(0), np.uint64(1), np.uint64(2)):
                        near = upper + lefts[n] + channel
                        high = source[near] * (256 - across) + source[near + right] * across
                        low = source[near + below] * (256 - across) + source[near + below + right] * across
                        value = (high * (256 - down) + low * down + 32768) >> 16
                        if is_faded:
                            value = (value * kept + background[channel] * (256 - kept)) >> 8
                        target[out + np.uint64(3) * n + channel] = value
        top = stop
