"""An image's thumbnail pyramid: which sizes are kept, and how each is encoded.

A window can show thousands of small thumbnails, so sizes up to 32 pixels are stored as raw pixels, in the top left of a
square. The 64-pixel size would take three times as much space as all the smaller ones, so it is stored as "detail": the
difference in brightness from the level below, at 4 bits per pixel (one step of a Laplacian pyramid). Detail is drawn as
quickly as raw pixels. A window shows only a few larger thumbnails, so those are stored as JPEGs.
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
# Skip a level above this fraction of the next larger one, as decoding the larger costs little more.
_LEVEL_RATIO = 0.42


@dataclass(frozen=True)
class Pyramid:
    """One image's thumbnails: its bytes for each pack file, and a JPEG (or empty bytes) for each of JPEG_SIDES."""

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
    """Return the JPEG sizes to keep for an image, largest first: its top size and a few widely spaced smaller ones."""
    if longer_side <= DETAIL_SIDE:
        return []
    kept = [next((side for side in JPEG_SIDES if side >= longer_side), JPEG_SIDES[-1])]
    for side in reversed(JPEG_SIDES[: JPEG_SIDES.index(kept[0])]):
        above = min(kept[-1], longer_side)
        if side <= _LEVEL_RATIO * above or (side == JPEG_SIDES[0] and above > JPEG_SIDES[1]):
            kept.append(side)
    return kept


def detail_of(pixels: np.ndarray, below: np.ndarray) -> bytes:
    """Encode the difference between a DETAIL_SIDE thumbnail and the one `below` it.

    Each byte holds two pixels, with the left one in the low 4 bits.
    """
    actual, enlarged = (cv2.cvtColor(p, cv2.COLOR_RGB2GRAY) for p in (pixels, resize(below, pixels.shape[1::-1])))
    codes = in_square(_NEAREST_CODE[actual.astype(np.int16) - enlarged + 255], DETAIL_SIDE)
    return bytes((codes[:, ::2] | codes[:, 1::2] << 4).tobytes())


def with_detail(below: np.ndarray, detail: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Rebuild a thumbnail of `size` (width, height) from the level `below` and the bytes from `detail_of`."""
    steps = _STEPS_OF_BYTE.take(detail, axis=0).reshape(DETAIL_SIDE, DETAIL_SIDE)[: size[1], : size[0]]
    return cv2.add(resize(below, size), cv2.merge([steps] * 3), dtype=cv2.CV_8U).reshape(*steps.shape, 3)


def in_square(pixels: np.ndarray, side: int) -> np.ndarray:
    square = np.zeros((side, side, *pixels.shape[2:]), np.uint8)
    square[: pixels.shape[0], : pixels.shape[1]] = pixels
    return square
