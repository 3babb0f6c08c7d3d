"""One image's thumbnails: which sizes are kept, and how each is coded.

A window shows thousands of small thumbnails, so those of up to 32 pixels are raw, in the top left of a square. The
next size would take three times as much as all of those, so it is kept as detail: what its brightness adds to the
level below, in 4 bits a pixel (one step of a Laplacian pyramid). That is drawn as quickly as raw pixels are. A window
shows few larger thumbnails, so those are JPEGs.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from ..images.encode import encode_jpeg
from ..images.resize import fitted_size, resize, shrink

RAW_SIDES = (2, 4, 8, 16, 32)
DETAIL_SIDE = 64
SMALL_SIDES = (*RAW_SIDES, DETAIL_SIDE)
JPEG_SIDES = (90, 128, 181, 256, 512)

DETAIL = f"{DETAIL_SIDE}.detail"
DETAIL_STEPS = np.array([0, 3, 8, 15, 25, 40, 64, 104, 160, -104, -64, -40, -25, -15, -8, -3], np.int16)
"""The grey levels that each 4-bit code adds. They are part of the stored format."""

_NEAREST_CODE = np.abs(np.arange(-255, 256)[:, None] - DETAIL_STEPS).argmin(axis=1).astype(np.uint8)
_STEPS_OF_BYTE = DETAIL_STEPS[np.column_stack([np.arange(256) & 15, np.arange(256) >> 4])]
_LEVEL_RATIO = 0.42  # nearer to the level above, decoding that one costs too little more to pay for the bytes


@dataclass(frozen=True)
class Pyramid:
    """One image's bytes for each file of the packs, and for each of JPEG_SIDES its JPEG, or nothing."""

    raw: dict[str, bytes]
    jpegs: list[bytes]


def make_pyramid(pixels: np.ndarray) -> Pyramid:
    height, width = pixels.shape[:2]
    jpegs, kept = [], kept_jpeg_sides(max(width, height))
    for side in reversed(JPEG_SIDES):
        if side in kept:
            pixels = shrink(pixels, side)
        # In the smallest level one JPEG block is much of the picture, and its errors show as wrong colours.
        quality = 92 if side == JPEG_SIDES[0] else 85
        jpegs.append(encode_jpeg(pixels, quality=quality, full_colour=False, compact=True) if side in kept else b"")
    sizes = [fitted_size(width, height, side) for side in SMALL_SIDES]
    levels = [resize(pixels, sizes[-1])]
    for size in reversed(sizes[:-1]):
        levels.insert(0, resize(levels[0], size))
    raw = {f"{side}.rgb": in_square(level, side).tobytes() for side, level in zip(RAW_SIDES, levels, strict=False)}
    raw |= {"sizes": np.array(sizes, np.uint8).tobytes(), DETAIL: detail_of(levels[-1], levels[-2])}
    return Pyramid(raw, jpegs[::-1])


def kept_jpeg_sides(longer_side: int) -> list[int]:
    """Return the JPEG levels of an image, largest first: the one that holds all its pixels, and a few far apart."""
    if longer_side <= DETAIL_SIDE:
        return []
    kept = [next((side for side in JPEG_SIDES if side >= longer_side), JPEG_SIDES[-1])]
    for side in reversed(JPEG_SIDES[: JPEG_SIDES.index(kept[0])]):
        above = min(kept[-1], longer_side)
        if side <= _LEVEL_RATIO * above or (side == JPEG_SIDES[0] and above > JPEG_SIDES[1]):
            kept.append(side)
    return kept


def detail_of(pixels: np.ndarray, below: np.ndarray) -> bytes:
    """Code what a thumbnail of DETAIL_SIDE adds to the one `below`, two pixels to a byte, the left one low."""
    actual, enlarged = (cv2.cvtColor(p, cv2.COLOR_RGB2GRAY) for p in (pixels, resize(below, pixels.shape[1::-1])))
    codes = in_square(_NEAREST_CODE[actual.astype(np.int16) - enlarged + 255], DETAIL_SIDE)
    return bytes((codes[:, ::2] | codes[:, 1::2] << 4).tobytes())


def with_detail(below: np.ndarray, detail: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Return the thumbnail of (width, height) that the bytes of `detail_of` stand for."""
    steps = _STEPS_OF_BYTE.take(detail, axis=0).reshape(DETAIL_SIDE, DETAIL_SIDE)[: size[1], : size[0]]
    return cv2.add(resize(below, size), cv2.merge([steps] * 3), dtype=cv2.CV_8U).reshape(*steps.shape, 3)


def in_square(pixels: np.ndarray, side: int) -> np.ndarray:
    square = np.zeros((side, side, *pixels.shape[2:]), np.uint8)
    square[: pixels.shape[0], : pixels.shape[1]] = pixels
    return square
