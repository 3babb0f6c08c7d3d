"""Choose the pairs of pictures that are worth comparing pixel by pixel."""

import cv2
import numpy as np

from ..neighbours import pair_distances

_GRID, _FREQUENCIES = 16, 8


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
