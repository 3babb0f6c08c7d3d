"""Erase a date stamp or a watermark, which is sharp even when the photograph under it is blurred."""

import cv2
import numpy as np

_MOST_LINES, _THICKEST, _LONGEST = 3, 0.18, 0.97  # the last two are fractions of the picture's longer side
_LEAST_STROKES = 4
_LEAST_SPREAD = 10  # grey levels


def without_lettering(grey: np.ndarray) -> np.ndarray | None:
    """If all the sharp detail of a picture is in a few lines of text, return the picture with them smoothed away.

    Otherwise return None. That includes text on a plain ground, where nothing is left that could be blurred.
    """
    detail = cv2.subtract(grey, cv2.GaussianBlur(grey, (5, 5), 1), dtype=cv2.CV_16S)
    limit = max(5, 0.27 * float(np.abs(detail).max()))
    is_sharp = (np.abs(detail) > limit).view(np.uint8)
    if not 0 < is_sharp.mean() < 0.08:
        return None
    joined = cv2.dilate(is_sharp, np.ones((9, 13), np.uint8))
    outlines = cv2.findContours(joined, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    lettering = np.zeros_like(grey)
    lines = [outline for outline in outlines if _is_lettering(outline, detail, limit)]
    if not 0 < len(lines) <= _MOST_LINES:
        return None
    cv2.drawContours(lettering, lines, -1, 1, cv2.FILLED)
    rest = grey[lettering == 0]
    if (
        is_sharp[lettering == 0].sum() > 0.15 * is_sharp.sum()
        or np.mean(np.abs(rest - np.median(rest)) > _LEAST_SPREAD) < 0.3
    ):
        return None
    weights = (lettering == 0).astype(np.float32)
    filling = cv2.GaussianBlur(grey * weights, (0, 0), 8) / np.maximum(cv2.GaussianBlur(weights, (0, 0), 8), 1e-4)
    share = (2 * cv2.GaussianBlur(1 - weights, (0, 0), 2.5)).clip(0, 1)  # fade, so that no new edge is made
    return np.asarray(np.rint(grey + share * (filling - grey)).clip(0, 255), np.uint8)


def _is_lettering(outline: np.ndarray, detail: np.ndarray, limit: float) -> bool:
    """Return whether a region is a thin line of strokes that run in both directions, unlike a horizon or a bird."""
    thickness, length = sorted(cv2.minAreaRect(outline)[1])
    side = max(detail.shape)
    if thickness > _THICKEST * side or not 1.2 * thickness < length < _LONGEST * side:
        return False
    left, top, width, height = cv2.boundingRect(outline)
    inside = detail[top : top + height, left : left + width]
    strokes = (
        max(cv2.connectedComponents((sign * inside > limit).view(np.uint8), connectivity=4)[0] for sign in (1, -1)) - 1
    )
    across, down = (np.abs(np.diff(inside, axis=axis)).sum() for axis in (1, 0))
    return bool(strokes >= _LEAST_STROKES and across > 0.55 * down)
