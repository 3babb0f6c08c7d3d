"""Measure one picture's sharpness, tones and frame. Worker processes run this, so it has few imports."""

from functools import reduce

import cv2
import numpy as np

from ..compiled import compiled
from .lettering import without_lettering

SIDE = 256
"""Pictures are measured with this many pixels on the longer side."""

MEASURES = ("sharpest", "sharpness", "highlights", "mean", "clipped", "is_on_white", "spread", "unframed")
BLURRED = 0.37
"""A picture whose sharpest part is below this sharpness is blurred."""

_TILES = 4
_WHITE, _FULL = 240, 250
_WIDEST_MARGIN = 0.22


def measure(pixels: np.ndarray) -> np.ndarray:
    """Return the MEASURES of (h, w, 3) uint8 pixels. All are on a scale of 0 to 1."""
    whole = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    grey = whole[::2, ::2]  # half resolution is enough to measure tones
    pixels = cv2.resize(pixels, grey.shape[::-1], interpolation=cv2.INTER_NEAREST)
    counts = np.bincount(grey.ravel(), minlength=256) / grey.size
    shadows, highlights = np.searchsorted(counts.cumsum(), [0.01, 0.99]) / 255
    mean, spread = counts @ np.arange(256) / 255, cv2.meanStdDev(pixels)[1].max() / 255
    strongest = reduce(cv2.max, cv2.split(pixels))  # pure red or blue is dark in grey, but is not underexposed
    is_full, lightest = strongest >= _FULL, np.quantile(strongest, 0.99) / 255
    is_on_white = mean > 0.58 and _has_white_ground(whole, pixels)
    is_washed_out = shadows >= 0.5 and highlights >= _WHITE / 255
    clipped = 1 if is_washed_out else is_full.mean() if counts[_WHITE:].sum() >= 0.1 else 0
    tiles = tile_sharpness(whole)
    sharpest = tiles.max()
    if sharpest >= 0.6 * BLURRED and (erased := without_lettering(whole)) is not None:
        sharpest = min(sharpest, tile_sharpness(erased).max())
    return np.array(
        [sharpest, tiles[1:-1, 1:-1].mean(), lightest, mean, clipped, is_on_white, spread, unframed_share(whole)]
    )


def _has_white_ground(grey: np.ndarray, pixels: np.ndarray) -> bool:
    """Return whether a bright picture is a page, a chart or an object on white, rather than overexposed.

    Overexposure clips the channels one after another, which leaves pale tints around the white, and the scene still
    runs out to the picture's edges. A white ground has plain edges and no such tints.
    """
    if min(grey.shape) < 4:
        return False
    lowest, highest = (reduce(extreme, cv2.split(pixels)) for extreme in (cv2.min, cv2.max))
    white, full = np.mean(lowest >= 252), np.mean(highest >= _FULL)
    tinted = np.mean((highest >= _FULL) & (lowest < 245) & (grey[::2, ::2] >= 225))
    edges = [line.astype(int) for line in (grey[1], grey[-2], grey[:, 1], grey[:, -2])]
    plain = np.mean([np.mean(np.abs(np.diff(line)) <= 2) for line in edges])
    white_edges = [np.mean(line >= _WHITE) for line in edges]
    steps = np.diff(grey[8:-8].astype(np.int16), axis=0)
    rules = np.count_nonzero(np.maximum((steps > 8).mean(axis=1), (steps < -8).mean(axis=1)) > 0.4)
    signs = (
        white < 0.01 and tinted < 0.25,  # paper or snow, with nothing burnt out
        min(white_edges) >= 0.95 and tinted <= 0.25 * (1 - white),  # a white margin all round
        full <= 0.69 and (plain >= 0.85 or (plain >= 0.5 and tinted <= 0.05)),
        plain >= 0.65 and tinted <= 0.05 and full <= 0.88 and (plain >= 0.85 or np.mean(white_edges) >= 0.7),
        plain >= 0.6 and tinted <= 0.12 and rules >= 10,  # the bars and lines of a page or a screen
    )
    return any(signs)


def tile_sharpness(grey: np.ndarray) -> np.ndarray:
    """Return the sharpness of 4 x 4 tiles: the fraction of gradient energy that a slight blur removes.

    The measure follows Crété-Roffet et al. (2007) and does not depend on contrast. The lower of the horizontal and
    vertical values is used, so that motion blur counts as blur. A picture is blurred if its sharpest tile is. Copies
    are compared on the four middle tiles, which captions do not cover and turning does not change.
    """
    if min(grey.shape) < 4 * _TILES:
        return np.full((_TILES, _TILES), np.nan)
    original, softened = _gradient_energies(grey)
    # The mean energy in the denominator keeps noise in a flat tile from counting as detail.
    return np.asarray(
        ((original - softened) / (original + original.mean(axis=(1, 2), keepdims=True) / 4 + 1e-6)).min(axis=0)
    )


@compiled
def _gradient_energies(grey: np.ndarray) -> np.ndarray:
    """Sum the squared Sobel gradients in each tile, both as they are and averaged over 5 pixels.

    The result has the shape (original or averaged, horizontal or vertical, tile row, tile column).
    """
    sums = np.zeros((2, 2, _TILES, _TILES))
    for direction, lines in enumerate((grey, np.ascontiguousarray(grey.T))):
        height, width = lines.shape
        line = np.empty(width, np.int32)
        for y in range(1, height - 1, 2):
            for x in range(width):
                line[x] = np.int32(lines[y - 1, x]) + 2 * np.int32(lines[y, x]) + np.int32(lines[y + 1, x])
            for tile in range(_TILES):
                original = softened = 0
                for x in range(max(tile * width // _TILES, 3), min((tile + 1) * width // _TILES, width - 3)):
                    original += (line[x + 1] - line[x - 1]) ** 2
                    softened += (line[x + 3] + line[x + 2] - line[x - 2] - line[x - 3]) ** 2
                row, column = (tile, y * _TILES // height) if direction else (y * _TILES // height, tile)
                sums[0, direction, row, column] += original
                sums[1, direction, row, column] += softened / 25
    return sums


def unframed_share(grey: np.ndarray) -> float:
    """Return the fraction of a picture's area that is not a plain frame or a caption bar."""
    return float(np.prod([1 - _margin(lines) - _margin(lines[::-1]) for lines in (grey, grey.T)]))


def _margin(lines: np.ndarray) -> float:
    """Return the fraction of the leading lines that form a uniform band with a sharp end (unlike a sky)."""
    band = lines[: int(_WIDEST_MARGIN * len(lines)), lines.shape[1] // 5 : -(lines.shape[1] // 5)]
    if len(band) < 4 or not band.size or np.ptp(band[0]) > 24:
        return 0.0
    gaps = np.abs(band - np.median(band[0]))
    ends = np.flatnonzero(((gaps[:-2] <= 12).mean(axis=1) >= 0.95) & ((gaps[2:] > 20).mean(axis=1) > 0.4))
    return float(ends[-1] + 1.5) / len(lines) if len(ends) else 0.0
