"""Scale part of a picture into a rectangle of the frame."""

import math

import cv2
import numpy as np

Box = tuple[int, int, int, int]


_WHOLE = [0.0, 0.0, 1.0, 1.0]


def draw_part(pixels: np.ndarray, crop: list[float], edges: Box, part: Box) -> np.ndarray:
    """Crop and scale an image to its rectangle on screen, and return only the part that is inside the frame.

    `crop` is (left, top, right, bottom) as fractions of the image. `edges` is the whole rectangle that the crop fills,
    and `part` is the visible piece of it, both in the frame's pixels.
    """
    left, top, right, bottom = edges
    if crop == _WHOLE and 3 * (part[2] - part[0]) * (part[3] - part[1]) > (right - left) * (bottom - top):
        # This gives the same result at a third of the cost, which matters with hundreds of glyphs on screen.
        return cv2.resize(pixels, (right - left, bottom - top))[
            part[1] - top : part[3] - top, part[0] - left : part[2] - left
        ]
    columns, step_x, start_x = _axis(left, right, part[0], part[2], crop[0], crop[2], pixels.shape[1])
    rows, step_y, start_y = _axis(top, bottom, part[1], part[3], crop[1], crop[3], pixels.shape[0])
    return cv2.warpAffine(
        pixels[rows, columns],
        np.array([[step_x, 0, start_x], [0, step_y, start_y]]),
        (part[2] - part[0], part[3] - part[1]),
        flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        borderMode=cv2.BORDER_REPLICATE,
    )


def _axis(
    low: int, high: int, first: int, last: int, start: float, stop: float, length: int
) -> tuple[slice, float, float]:
    """Return, for one axis, the slice of source pixels and the step and offset that map the part onto them."""
    step = (stop - start) * length / (high - low)
    origin = start * length + (first - low + 0.5) * step - 0.5
    skipped = max(math.floor(origin), 0)
    return slice(skipped, math.ceil(origin + (last - first) * step) + 2), step, origin - skipped
