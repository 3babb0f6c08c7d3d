"""Cut the region that two aligned pictures have in common, and describe what each has outside it."""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from ..images.resize import resize
from .alignment import Alignment, oriented, refine

_SMALLEST_SIDE = 12
_SLIVER = 0.1  # the fraction of a picture that a second scan may lose at its edges
_PLAIN = 14  # grey levels


class Overlap(NamedTuple):
    """Two pictures on one grid of pixels, which is that of the oriented first picture at the coarser one's resolution.

    `first` and `second` are (h, w, 3) uint8. `valid` is true where the second picture covers the first.
    """

    first: np.ndarray
    second: np.ndarray
    valid: np.ndarray
    alignment: Alignment


def grey(pixels: np.ndarray, blur: float) -> np.ndarray:
    """Return the luma of RGB pixels as float32, after a Gaussian blur."""
    return cv2.GaussianBlur(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY).astype(np.float32), (5, 5), blur)


def cut_overlap(first: np.ndarray, second: np.ndarray, alignment: Alignment, *, is_fixed: bool) -> Overlap | None:
    """Lay the second picture over the first. Unless `is_fixed`, the alignment is first refined at this resolution.

    Returns None if the alignment is lost, or if the pictures hardly overlap.
    """
    first, box = oriented(first, alignment.orientation), alignment.box.copy()
    size = np.minimum(first.shape[1::-1], box[2:4] * second.shape[1::-1])
    first, second = _resized(first, size), _resized(second, size / box[2:4])
    if not is_fixed and not refine(grey(first, 0.9), grey(second, 0.9), box, 90, 6):
        return None
    alignment = Alignment(alignment.orientation, box)
    matrix = alignment.matrix * np.array(second.shape[1::-1])[:, None] / [*first.shape[1::-1], 1]
    matrix[:, 2] += matrix[:, :2].sum(axis=1) / 2 - 0.5  # from the pixels' corners to their centres

    def warp(pixels: np.ndarray, how: int, border: int) -> np.ndarray:
        return cv2.warpAffine(pixels, matrix, first.shape[1::-1], flags=how | cv2.WARP_INVERSE_MAP, borderMode=border)

    valid = warp(np.ones(second.shape[:2], np.uint8), cv2.INTER_NEAREST, cv2.BORDER_CONSTANT)
    valid = cv2.erode(valid, np.ones((7, 7), np.uint8), borderValue=0) > 0
    if min(valid.any(axis=0).sum(), valid.any(axis=1).sum()) < _SMALLEST_SIDE:
        return None
    return Overlap(first, warp(second, cv2.INTER_CUBIC, cv2.BORDER_REPLICATE), valid, alignment)


def _resized(pixels: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Resize, unless the change is under 2%. Resampling blurs, and the warp takes up the difference."""
    is_close = np.abs(size / pixels.shape[1::-1] - 1).max() < 0.02
    return pixels if is_close else resize(pixels, tuple(np.maximum(np.rint(size), 1).astype(int).tolist()))


def surplus(pixels: np.ndarray, to_other: np.ndarray, *, allow_captions: bool) -> Literal["", "caption", "picture"]:
    """Say what a picture shows outside the part that it shares with another picture.

    `to_other` maps it to the other picture, as `Alignment.matrix` does. A thin edge does not count, and nor does a
    plain frame. With `allow_captions`, a plain bar with some marks on it is a caption.
    """
    height, width = pixels.shape[:2]
    y, x = np.mgrid[0.5:height, 0.5:width]
    places = np.stack([x / width, y / height, np.ones_like(x)], axis=-1) @ to_other.T
    outside = (np.abs(places - 0.5) > 0.512).any(axis=-1)
    if outside.mean() < 0.005:
        return ""
    colours = pixels[outside].astype(int)
    gaps = np.abs(colours - np.median(colours, axis=0)).max(axis=1)
    marked, boldly_marked = np.mean(gaps > _PLAIN), np.mean(gaps > 3 * _PLAIN)
    if not allow_captions:
        return "picture" if boldly_marked > 0.002 else ""
    if marked > 0.3:
        return "picture" if outside.mean() >= _SLIVER else ""
    return "caption" if boldly_marked > 0.005 else ""


def inverse(matrix: np.ndarray) -> np.ndarray:
    """Invert a 2 x 3 affine map."""
    return np.asarray(cv2.invertAffineTransform(matrix))
