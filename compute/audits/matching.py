"""Find candidate pairs of duplicate pictures, and compare their pixels to decide whether they are copies."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from ..images.resize import resize, shrink
from ..neighbours import pair_distances
from .alignment import Alignment, oriented, refine, search

_GRID, _FREQUENCIES = 16, 8


Reader = Callable[[int], np.ndarray]
"""A function that returns (h, w, 3) uint8 pixels, with up to about the given length on the longer side."""

_SMALL, _PHOTOGRAPH, _GRAPHIC = 64, 181, 512
_SMALLEST_SIDE = 8
_LEAST_CELL_CORRELATION, _LEAST_GRADIENT_CORRELATION, _LEAST_DETAIL_CORRELATION = 0.8, 0.8, 0.75
# the minimum overlap, as a fraction of both pictures' areas and of at least one's
_LEAST_SHARED, _LEAST_CONTAINED = 0.34, 0.72
_FLAT_SHARE, _BACKGROUND_SHARE = 0.45, 0.25
_BLOCK = 6


def outlines(pictures: list[np.ndarray]) -> np.ndarray:
    """Return unit vectors for small pictures that ignore rotation, mirroring, greyscale and brightness.

    Each vector holds the magnitudes of the low DCT frequencies, each combined with that of its transpose.
    """
    from scipy.fft import dctn

    small = np.array([cv2.resize(pixels, (_GRID, _GRID), interpolation=cv2.INTER_AREA) for pixels in pictures])
    grey = small.reshape(-1, _GRID, _GRID, 3) @ np.array([0.299, 0.587, 0.114], np.float32)
    sizes = np.abs(dctn(grey, axes=(1, 2), norm="ortho")[:, :_FREQUENCIES, :_FREQUENCIES])
    steps = np.arange(_FREQUENCIES, dtype=np.float32)
    sizes *= np.hypot(steps[:, None], steps)  # low frequencies would outweigh the rest
    mirrored = sizes.swapaxes(1, 2)
    vectors = np.where(steps[:, None] <= steps, sizes + mirrored, np.abs(sizes - mirrored)).reshape(len(grey), -1)
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-3), np.float32)


def likely_pairs(vectors: np.ndarray, rows: np.ndarray, neighbours: np.ndarray, least_cosine: float) -> np.ndarray:
    """Pair each of `rows` with its sufficiently similar neighbours. Return (m, 2) pairs, closest first."""
    pairs = np.column_stack([np.repeat(rows, neighbours.shape[1]), neighbours.ravel()])
    pairs = np.unique(np.sort(pairs[(pairs[:, 1] >= 0) & (pairs[:, 0] != pairs[:, 1])], axis=1), axis=0)
    distances = pair_distances(vectors, pairs)
    order = np.argsort(distances, kind="stable")
    return pairs[order[distances[order] ** 2 <= 2 - 2 * least_cosine]]


class Overlap(NamedTuple):
    """The region that two pictures have in common, as two (h, w, 3) uint8 arrays of the same size."""

    first: np.ndarray
    second: np.ndarray


def is_copy(first: Reader, second: Reader) -> bool:
    """Return whether two pictures are copies of each other.

    Copies may differ in size, compression, cropping, rotation, tone, a frame or a caption.
    """
    readers = first, second
    small = [_grey(read(_SMALL), 0.7) for read in readers]
    if min(*small[0].shape, *small[1].shape) < _SMALLEST_SIDE:
        return False
    guesses = [(score, inner, guess) for inner in (0, 1) for score, guess in search(small[inner], small[1 - inner])]
    del guesses[-1]  # comparing the whole pictures gives the same result in both directions
    for score, inner, guess in sorted(guesses, key=lambda guess: -guess[0]):
        if score < _LEAST_CELL_CORRELATION:
            break
        turned = oriented(small[inner], guess.orientation)
        is_alike = refine(turned, small[1 - inner], guess.box, 20, 8) >= _LEAST_GRADIENT_CORRELATION
        if is_alike and _shares_enough(guess.box):
            return _agrees_in_detail(readers[inner], readers[1 - inner], guess)
    return False


def _grey(pixels: np.ndarray, blur: float) -> np.ndarray:
    return cv2.GaussianBlur(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY).astype(np.float32), (5, 5), blur)


def _shares_enough(box: np.ndarray) -> bool:
    left, top, width, height = box.tolist()
    shared = max(min(left + width, 1) - max(left, 0), 0) * max(min(top + height, 1) - max(top, 0), 0)
    least, most = sorted((shared, shared / (width * height)))
    return bool(least >= _LEAST_SHARED and most >= _LEAST_CONTAINED)


def _agrees_in_detail(first: Reader, second: Reader, alignment: Alignment) -> bool:
    """Compare the overlapping region. Photographs may differ near the edges (captions), but graphics may not."""
    is_graphic = all(_is_graphic(read(_GRAPHIC)) for read in (first, second))
    overlap = _overlap(first, second, alignment, _GRAPHIC if is_graphic else _PHOTOGRAPH)
    if overlap is None or not _colours_agree(overlap):
        return False
    correlation, changed = differences(overlap, is_graphic)
    return correlation >= _LEAST_DETAIL_CORRELATION and changed <= (0 if is_graphic else 0.03)


def _overlap(first: Reader, second: Reader, alignment: Alignment, side: int) -> Overlap | None:
    """Crop both pictures to their overlap, at the coarser one's resolution, after refining the alignment."""
    inner, outer = oriented(shrink(first(side), side), alignment.orientation), shrink(second(side), side)
    box = alignment.box.copy()
    size = np.minimum(inner.shape[1::-1], box[2:] * outer.shape[1::-1])
    inner, outer = (
        resize(p, tuple(np.rint(s).astype(int).tolist())) for p, s in ((inner, size), (outer, size / box[2:]))
    )
    if not refine(_grey(inner, 0.8), _grey(outer, 0.8), box, 36 * side // _PHOTOGRAPH, 4):
        return None
    scale = box[2:] * outer.shape[1::-1] / inner.shape[1::-1]
    shift = box[:2] * outer.shape[1::-1] + (scale - 1) / 2
    matrix = np.column_stack([np.diag(scale), shift])
    outer_here = cv2.warpAffine(outer, matrix, inner.shape[1::-1], flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    left, top = np.ceil(np.maximum(-shift / scale, 0)).astype(int) + 1
    right, bottom = np.minimum((np.array(outer.shape[1::-1]) - 1 - shift) / scale, inner.shape[1::-1]).astype(int) - 1
    if min(right - left, bottom - top) < 2 * _BLOCK:
        return None
    return Overlap(inner[top:bottom, left:right], outer_here[top:bottom, left:right])


def _is_graphic(pixels: np.ndarray) -> bool:
    """Return whether a picture is mostly flat, non-black areas. This is true of charts but not of night skies."""
    grey = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    tones = np.convolve(cv2.calcHist([grey], [0], None, [256], [0, 256]).ravel()[9:], np.ones(5)) / grey.size
    steps, is_lit = cv2.absdiff(grey[1:, 1:], grey[:-1, :-1]), grey[1:, 1:] > 8
    return bool(np.mean((steps <= (3 if tones.max() >= _BACKGROUND_SHARE else 0)) & is_lit) >= _FLAT_SHARE)


def _colours_agree(overlap: Overlap) -> bool:
    """Return whether the two pictures have the same hues, or one of them is greyscale."""
    cells = (cv2.cvtColor(resize(pixels, (12, 12)), cv2.COLOR_RGB2YCrCb)[2:-2, 2:-2, 1:] for pixels in overlap)
    first, second = (chroma.reshape(-1, 2) - 128.0 for chroma in cells)
    strength = np.hypot(*first.T) @ np.hypot(*second.T)
    return bool(strength < 9 * len(first) or np.vdot(first, second) >= 0.7 * strength)


def differences(overlap: Overlap, is_graphic: bool) -> tuple[float, float]:
    """Return the correlation of fine detail, and the fraction of blocks in which the pictures' content differs."""
    first, second = (_grey(pixels, 1.0) for pixels in overlap)
    height, width = first.shape
    if not is_graphic:
        middle = np.s_[height * 2 // 9 : height - height * 2 // 9, width // 9 : width - width // 9]
        first, second = first[middle], second[middle]
    first, second = min(_tones_matched(first, second), _tones_matched(second, first), key=_unexplained)
    details = [grey - cv2.blur(grey, (7, 7)) for grey in (first, second)]
    correlation = np.vdot(*details) / np.sqrt(np.vdot(details[0], details[0]) * np.vdot(details[1], details[1]) + 1e-6)
    blocks = max(first.shape[1] // _BLOCK, 1), max(first.shape[0] // _BLOCK, 1)
    error = cv2.resize((first - second) ** 2, blocks, interpolation=cv2.INTER_AREA)
    contrast = cv2.resize(np.minimum(*(cv2.blur(d * d, (7, 7)) for d in details)), blocks, interpolation=cv2.INTER_AREA)
    return float(correlation), float(np.mean(error > 10**2 + 0.6 * contrast))


def _tones_matched(source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Match the histogram of `source` to that of `target`, which undoes brightening and its clipping."""
    levels = np.sort(source[::2, ::2], axis=None), np.sort(target[::2, ::2], axis=None)
    curve = np.interp(np.arange(256), *levels).astype(np.float32)
    return cv2.LUT(cv2.convertScaleAbs(source), curve), target


def _unexplained(pair: tuple[np.ndarray, np.ndarray]) -> float:
    return cv2.norm(*pair, cv2.NORM_L2SQR) / (float(pair[1].var()) + 1)
