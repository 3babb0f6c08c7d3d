"""Choose the square region of a picture that the paper's method analyses."""

import math
from typing import NamedTuple

import numpy as np

MIN_SIDE = 64
_BLANK_TOLERANCE = 0.03  # a fraction of the picture's range of greys, to allow for JPEG noise


class Box(NamedTuple):
    """A rectangle in pixels, from the top left."""

    left: int
    top: int
    width: int
    height: int

    def within(self, outer: "Box") -> "Box":
        """Convert this box from coordinates relative to `outer` to coordinates in the whole picture."""
        return self._replace(left=self.left + outer.left, top=self.top + outer.top)

    def cut(self, pixels: np.ndarray) -> np.ndarray:
        return pixels[self.top : self.top + self.height, self.left : self.left + self.width]


def _covering_squares(width: int, height: int) -> list[Box]:
    """Return the fewest squares of the shorter side that cover the picture, evenly spaced."""
    side, length = min(width, height), max(width, height)
    starts = np.linspace(0, length - side, math.ceil(length / side)).round().astype(int).tolist()
    return [Box(start, 0, side, side) if width > height else Box(0, start, side, side) for start in starts]


def paper_square(grey: np.ndarray) -> Box:
    """Return the smallest square that holds all the content, or else the largest that fits, centred on the content."""
    height, width = grey.shape
    tolerance = _BLANK_TOLERANCE * float(np.ptp(grey))
    top, bottom = _content_span(grey.min(axis=1), grey.max(axis=1), tolerance)
    left, right = _content_span(grey.min(axis=0), grey.max(axis=0), tolerance)
    side = min(width, height, max(bottom - top, right - left, MIN_SIDE))
    centred = Box(_centre(left, right, side, width), _centre(top, bottom, side, height), side, side)
    if np.ptp(centred.cut(grey)) > tolerance:
        return centred
    # Two panels with a wide gap between them: the middle is blank, so take the busiest square.
    return max(_covering_squares(width, height), key=lambda box: float(box.cut(grey).std()))


def _content_span(lowest: np.ndarray, highest: np.ndarray, tolerance: float) -> tuple[int, int]:
    """Return the (start, stop) of the lines between the flat-coloured margins, given each line's min and max."""

    def margin(low: np.ndarray, high: np.ndarray) -> int:
        return int(np.argmax(np.maximum.accumulate(high) - np.minimum.accumulate(low) > tolerance))

    start, stop = margin(lowest, highest), len(lowest) - margin(lowest[::-1], highest[::-1])
    return (start, stop) if start < stop else (0, len(lowest))


def _centre(start: int, stop: int, side: int, limit: int) -> int:
    return min(max((start + stop - side) // 2, 0), limit - side)
