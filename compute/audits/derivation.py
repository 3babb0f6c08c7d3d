"""Tell which of two copies was made from the other by enlarging it, sharpening it or removing its colour."""

from collections.abc import Callable

import cv2
import numpy as np

from .differences import is_grey
from .overlap import Overlap

_PATCH = 384
_LEAST_ENLARGEMENT, _MOST_ENLARGEMENT = 1.15, 8


def greyed_one(overlap: Overlap) -> int | None:
    """Return the index of the picture that is grey, if the other has colour. A coloured caption does not count."""
    rows = np.flatnonzero(overlap.valid.any(axis=1))
    middle = np.s_[rows[len(rows) // 4] : rows[3 * len(rows) // 4] + 1, ::3]
    first, second = (is_grey(pixels[middle][overlap.valid[middle]]) for pixels in (overlap.first, overlap.second))
    return None if first == second else int(second)


def is_enlarged(original: Callable[[], np.ndarray | None], ratio: float) -> bool:
    """Return whether a picture is only an enlargement of a copy that is `ratio` times smaller.

    An enlargement has almost no power at the frequencies that the smaller picture cannot hold. In a photograph, the
    power falls smoothly across that limit.
    """
    if not _LEAST_ENLARGEMENT <= ratio <= _MOST_ENLARGEMENT or (pixels := original()) is None:
        return False
    spectrum, frequencies = _spectrum(pixels, round(_PATCH * min(ratio, 2.5)))
    power, relative = np.abs(spectrum) ** 2, frequencies * 2 * ratio  # 1 is the smaller picture's limit

    def level(low: float, high: float) -> float:
        band = (relative >= low) & (relative < high)
        return float(np.median((power * relative**2)[band])) + 1e-9 if band.any() else np.nan

    coarse, fine, beyond = level(0.25, 0.45), level(0.5, 0.75), level(1.1, 1.5)
    fall, usual_fall = beyond / fine, fine / coarse
    return fall < min(0.145, 0.45 * usual_fall) or fall < min(0.2, 0.2 * usual_fall)


def sharpened_one(overlap: Overlap) -> int | None:
    """Of two copies of the same size, return the index of one that is a sharpened version of the other, or None.

    The crisper picture could also be the original of a blurred copy. But blurring removes the finest detail, whereas
    sharpening multiplies it by no more than about 3.
    """
    if min(overlap.valid.shape) < 32:
        return None
    (first, frequencies), (second, _) = (_spectrum(pixels, _PATCH) for pixels in (overlap.first, overlap.second))
    bands = [(frequencies > low) & (frequencies < high) for low, high in ((0.005, 0.035), (0.1, 0.22), (0.3, 0.42))]
    coarse_gain, gain = (np.linalg.norm(second[band]) / (np.linalg.norm(first[band]) + 1e-9) for band in bands[:2])
    gain, finest = gain / (coarse_gain + 1e-9), bands[2]  # brightening multiplies all frequencies alike
    crisper = int(gain > 1)
    crisp, soft = ((first, second)[index][finest] for index in (crisper, 1 - crisper))
    remaining = np.vdot(crisp, soft).real / (np.vdot(crisp, crisp).real + 1e-9)
    return crisper if not 1 / 1.12 < gain < 1.12 and remaining > 0.32 else None


def _spectrum(pixels: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the Fourier transform of a picture's centre, and the larger of each term's two frequencies per pixel."""
    top, left = (max((length - side) // 2, 0) for length in pixels.shape[:2])
    patch = cv2.cvtColor(pixels[top : top + side, left : left + side], cv2.COLOR_RGB2GRAY).astype(np.float32)
    height, width = patch.shape
    spectrum = np.fft.rfft2((patch - patch.mean()) * np.outer(np.hanning(height), np.hanning(width)))
    return spectrum, np.maximum(np.abs(np.fft.fftfreq(height))[:, None], np.fft.rfftfreq(width))
