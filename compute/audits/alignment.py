"""Align a greyscale picture with a possible copy that may be rotated, mirrored, scaled and shifted."""

import math
from typing import NamedTuple

import numpy as np

from ..compiled import compiled, subroutine

_CELLS = 8
_INNER = 0.76  # the central fraction of each side, which a frame or a caption does not reach
_SMALLEST_SHARE, _LARGEST_SHARE, _SCALE_STEP = 0.57, 1.16, 1.085


class Alignment(NamedTuple):
    """The position of the first picture on the second, after `oriented` has been applied to the first.

    `box` is (left, top, width, height, slant_x, slant_y), as fractions of the second picture's width and height. The
    slants describe a slight rotation: how far x changes down the first picture, and how far y changes across it.
    """

    orientation: int
    box: np.ndarray

    @staticmethod
    def unchanged() -> "Alignment":
        """Return the alignment of two pictures that cover each other exactly."""
        return Alignment(0, np.array([0.0, 0, 1, 1, 0, 0]))

    @property
    def matrix(self) -> np.ndarray:
        """The 2 x 3 affine map from the oriented first picture to the second, both measured from 0 to 1."""
        left, top, width, height, slant_x, slant_y = self.box.tolist()
        return np.array([[width, slant_x, left - slant_x / 2], [slant_y, height, top - slant_y / 2]])


def oriented(pixels: np.ndarray, orientation: int) -> np.ndarray:
    """Rotate and mirror a picture in one of 8 ways.

    In `orientation`, bit 4 transposes, then bit 2 flips vertically and bit 1 flips horizontally.
    """
    pixels = pixels.swapaxes(0, 1) if orientation & 4 else pixels
    return np.ascontiguousarray(pixels[:: -1 if orientation & 2 else 1, :: -1 if orientation & 1 else 1])


def search(first: np.ndarray, second: np.ndarray) -> list[tuple[float, Alignment]]:
    """Estimate where one small float32 picture lies on another, by correlating grids of 8 x 8 cells.

    Returns two (correlation, alignment) guesses: the best position inside the second picture, and the best orientation
    when both are compared whole. The latter also finds a copy with a changed aspect ratio.
    """
    return [(guess[0], Alignment(int(guess[1]), np.append(guess[2:], [0, 0]))) for guess in _search(first, second)]


@subroutine
def _integral(pixels: np.ndarray) -> np.ndarray:
    sums = np.zeros((pixels.shape[0] + 1, pixels.shape[1] + 1), np.float32)
    for y in range(pixels.shape[0]):
        line = np.float32(0)
        for x in range(pixels.shape[1]):
            line += pixels[y, x] - np.float32(128)
            sums[y + 1, x + 1] = sums[y, x + 1] + line
    return sums


@subroutine
def _sample(pixels: np.ndarray, x: float, y: float) -> float:
    """Interpolate bilinearly at (x, y). Coordinates outside the picture are clamped to its edge."""
    x, y = min(max(x, 0.0), pixels.shape[1] - 1.001), min(max(y, 0.0), pixels.shape[0] - 1.001)
    column, row = int(x), int(y)
    upper = pixels[row, column] + (x - column) * (pixels[row, column + 1] - pixels[row, column])
    lower = pixels[row + 1, column] + (x - column) * (pixels[row + 1, column + 1] - pixels[row + 1, column])
    return float(upper + (y - row) * (lower - upper))


@subroutine
def _half_cell_sums(sums: np.ndarray, left: float, top: float, step_x: float, step_y: float) -> np.ndarray:
    """Return the pixel sums of overlapping cells, two steps wide and one step apart, from an integral image."""
    height, width = sums.shape[0] - 1, sums.shape[1] - 1
    across, down = round((1 - 2 * left) / step_x) + 1, round((1 - 2 * top) / step_y) + 1
    corners = np.empty((down, across), np.float32)
    for row in range(down):
        for column in range(across):
            corners[row, column] = _sample(sums, (left + column * step_x) * width, (top + row * step_y) * height)
    cells = np.empty((down - 2, across - 2), np.float32)
    for row in range(down - 2):
        for column in range(across - 2):
            lower = corners[row + 2, column + 2] - corners[row + 2, column]
            cells[row, column] = lower - corners[row, column + 2] + corners[row, column]
    return cells


@subroutine
def _templates(sums: np.ndarray, share: float) -> np.ndarray:
    """Return the cells of a picture's centre in all 8 orientations, as (8, 64) zero-mean unit vectors."""
    cells = _half_cell_sums(sums, (1 - share) / 2, (1 - share) / 2, share / _CELLS / 2, share / _CELLS / 2)
    templates = np.empty((8, _CELLS * _CELLS), np.float32)
    for orientation in range(8):
        for row in range(_CELLS):
            for column in range(_CELLS):
                y = _CELLS - 1 - row if orientation & 2 else row
                x = _CELLS - 1 - column if orientation & 1 else column
                templates[orientation, row * _CELLS + column] = (
                    cells[2 * x, 2 * y] if orientation & 4 else cells[2 * y, 2 * x]
                )
    templates -= np.float32(templates[0].mean())
    templates /= np.float32(math.sqrt((templates[0] ** 2).sum()) + 1e-6)
    return templates


@subroutine
def _slide(templates: np.ndarray, sums: np.ndarray, width: float, height: float, best: np.ndarray, turn: int) -> None:
    """Slide four templates over a picture, and update `best` in place if a better match is found.

    `width` and `height` are the size of the templates' picture, as fractions of the picture being searched.
    """
    step_x, step_y = _INNER * width / _CELLS / 2, _INNER * height / _CELLS / 2
    reach_x, reach_y = int((1 - _INNER * width) / 2 / step_x), int((1 - _INNER * height) / 2 / step_y)
    left, top = 0.5 - (_CELLS + reach_x) * step_x, 0.5 - (_CELLS + reach_y) * step_y
    cells = _half_cell_sums(sums, left, top, step_x, step_y)
    stride, flat = cells.shape[1], cells.reshape(-1)
    count = 2 * reach_y * stride + 2 * reach_x + 1
    totals = np.zeros((6, count), np.float32)  # four products, the sum and the sum of squares
    for cell in range(_CELLS * _CELLS):
        start = 2 * (cell // _CELLS) * stride + 2 * (cell % _CELLS)
        values = flat[start : start + count]
        for way in range(4):
            total, weight = totals[way], templates[turn + way, cell]
            for place in range(count):
                total[place] += weight * values[place]
        plain, squared = totals[4], totals[5]
        for place in range(count):
            plain[place] += values[place]
            squared[place] += values[place] * values[place]
    for row in range(2 * reach_y + 1):
        for column in range(2 * reach_x + 1):
            place = row * stride + column
            spread = math.sqrt(max(totals[5, place] - totals[4, place] ** 2 / _CELLS**2, 1.0))
            for way in range(4):
                if totals[way, place] > best[0] * spread:
                    best[0], best[1], best[4], best[5] = totals[way, place] / spread, turn + way, width, height
                    best[2] = 0.5 + (column - reach_x) * step_x - width / 2
                    best[3] = 0.5 + (row - reach_y) * step_y - height / 2


@compiled
def _search(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    first_sums, second_sums = _integral(first), _integral(second)
    guesses, templates = np.zeros((2, 6)), _templates(first_sums, _INNER)
    for turn in (0, 4):
        aspect = first.shape[0] / first.shape[1] if turn else first.shape[1] / first.shape[0]
        stretch = aspect * second.shape[0] / second.shape[1]
        share = _LARGEST_SHARE
        while share * min(stretch, 1 / stretch) >= _SMALLEST_SHARE:
            _slide(templates, second_sums, share * min(stretch, 1), share * min(1 / stretch, 1), guesses[0], turn)
            share /= _SCALE_STEP
    whole = _templates(second_sums, _INNER)[0]
    for orientation in range(8):
        correlation = (templates[orientation] * whole).sum()
        if correlation > guesses[1, 0]:
            guesses[1, 0], guesses[1, 1] = correlation, orientation
    guesses[1, 4:] = 1
    return guesses


@compiled
def refine(first: np.ndarray, second: np.ndarray, box: np.ndarray, points: int, rounds: int) -> float:
    """Refine `box` in place by the method of Lucas and Kanade (1981), with a gain and robust weights.

    The first picture must already be oriented, and is sampled on a grid of `points` by `points`. Returns the
    correlation of the two pictures' gradients at those points, which is near 1 only for a copy.
    """
    gain, offset, scale, agreement = 1.0, 0.0, 1e3, 0.0
    slopes = np.empty(8)
    for iteration in range(rounds + 1):
        normal, side = np.eye(8) * 1e-3, np.zeros(8)
        error = cross_energy = first_energy = second_energy = count = 0.0
        reach_x = box[2] * second.shape[1] / first.shape[1]  # one pixel of the first, in pixels of the second
        reach_y = box[3] * second.shape[0] / first.shape[0]
        for row in range(1 + first.shape[0] // 12, first.shape[0] * 11 // 12 - 1, max(first.shape[0] // points, 1)):
            v = (row + 0.5) / first.shape[0]
            for column in range(
                1 + first.shape[1] // 12, first.shape[1] * 11 // 12 - 1, max(first.shape[1] // points, 1)
            ):
                u = (column + 0.5) / first.shape[1]
                x = (box[0] + u * box[2] + (v - 0.5) * box[4]) * second.shape[1] - 0.5
                y = (box[1] + v * box[3] + (u - 0.5) * box[5]) * second.shape[0] - 0.5
                if not (0 <= x <= second.shape[1] - 1 and 0 <= y <= second.shape[0] - 1):
                    continue
                value = _sample(second, x, y)
                dx = (_sample(second, x + reach_x, y) - _sample(second, x - reach_x, y)) / 2
                dy = (_sample(second, x, y + reach_y) - _sample(second, x, y - reach_y)) / 2
                residual = first[row, column] - gain * value - offset
                weight = 1 / (1 + (residual / scale) ** 2)
                first_dx = (first[row, column + 1] - first[row, column - 1]) / 2
                first_dy = (first[row + 1, column] - first[row - 1, column]) / 2
                cross_energy += weight * (first_dx * dx + first_dy * dy)
                first_energy += weight * (first_dx**2 + first_dy**2)
                second_energy += weight * (dx**2 + dy**2)
                error, count = error + min(abs(residual), 2 * scale), count + 1
                slopes[0], slopes[1] = gain * dx / reach_x * second.shape[1], gain * dy / reach_y * second.shape[0]
                slopes[2], slopes[3], slopes[6], slopes[7] = slopes[0] * u, slopes[1] * v, value, 1
                slopes[4], slopes[5] = slopes[0] * (v - 0.5), slopes[1] * (u - 0.5)
                for i in range(8):
                    side[i] += weight * slopes[i] * residual
                    for j in range(i + 1):
                        normal[i, j] += weight * slopes[i] * slopes[j]
        if count < 16:
            return 0.0
        agreement = cross_energy / math.sqrt(first_energy * second_energy + 1e-9)
        if iteration == 0:  # the first iteration fits only the gain and the offset
            normal[:6, :6] += 1e18 * np.eye(6)
        change = _solve(normal, side)
        gain, offset, scale = gain + change[6], offset + change[7], 1.5 * error / count + 1
        box += change[:6]
        if not (0.3 < box[2] < 2 and 0.3 < box[3] < 2 and abs(box[4]) < 0.4 and abs(box[5]) < 0.4):
            return 0.0
        if iteration > 1 and np.abs(change[:6]).max() * max(second.shape) < 0.03:
            break
    return agreement


@subroutine
def _solve(normal: np.ndarray, side: np.ndarray) -> np.ndarray:
    """Solve a symmetric linear system, given its lower triangle, by elimination. Both arguments are overwritten."""
    size = len(side)
    for pivot in range(size):
        for row in range(pivot + 1, size):
            factor = normal[row, pivot] / normal[pivot, pivot]
            side[row] -= factor * side[pivot]
            for column in range(pivot + 1, row + 1):
                normal[row, column] -= factor * normal[column, pivot]
    for row in range(size - 1, -1, -1):
        for later in range(row + 1, size):
            side[row] -= normal[later, row] * side[later]
        side[row] /= normal[row, row]
    return side
