"""Encode (h, w, 3) uint8 pixels as JPEG or PNG, and quickly decode the JPEGs that this module wrote."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise

import cv2
import numpy as np

_REDUCTIONS = ((4, cv2.IMREAD_REDUCED_GRAYSCALE_4), (2, cv2.IMREAD_REDUCED_GRAYSCALE_2))  # colour is a separate flag
_FRAME_HEADER, _MOST_HEADER_BYTES = b"\xff\xc0\x00\x11\x08", 256  # of a baseline JPEG with three 8-bit channels


def encode_jpeg(pixels: np.ndarray, *, quality: int = 90, full_colour: bool = True, compact: bool = False) -> bytes:
    """Encode pixels as a JPEG.

    `full_colour` disables chroma subsampling, which would smear the colours of marks a few pixels wide. `compact`
    optimises the Huffman tables, which takes twice as long and saves up to 10%.
    """
    sampling = cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444 if full_colour else cv2.IMWRITE_JPEG_SAMPLING_FACTOR_420
    options = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, sampling]
    options += [cv2.IMWRITE_JPEG_OPTIMIZE, int(compact)]
    return cv2.imencode(".jpg", cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR), options)[1].tobytes()


def decode_own_jpeg(data: np.ndarray, *, at_least: float) -> np.ndarray | None:
    """Decode the output of `encode_jpeg`, or return None if it is damaged. Use `read_image` for users' files.

    The image is decoded at half or quarter size if its longer side would still have `at_least` pixels.
    """
    side = own_jpeg_side(data)
    reduction = next((flag for factor, flag in _REDUCTIONS if side >= factor * at_least), 0)
    return cv2.imdecode(data, cv2.IMREAD_COLOR_RGB | cv2.IMREAD_IGNORE_ORIENTATION | reduction)


def own_jpeg_side(data: np.ndarray) -> int:
    """Return the longer side of a JPEG made by `encode_jpeg`, or 0 if the data is empty or damaged."""
    size = data[:_MOST_HEADER_BYTES].tobytes().partition(_FRAME_HEADER)[2][:4]
    return max(struct.unpack(">HH", size)) if len(size) == 4 else 0


def encode_png(pixels: np.ndarray) -> bytes:
    """Encode RGB or (h, w) grey pixels as a PNG."""
    pixels = cv2.cvtColor(pixels, cv2.COLOR_GRAY2RGB) if pixels.ndim == 2 else pixels
    return b"".join(stream_png(pixels.shape[1], pixels.shape[0], [pixels]))


def stream_png(
    width: int, height: int, bands: Iterable[np.ndarray], dots_per_inch: float | None = None
) -> Iterator[bytes]:
    """Yield the bytes of a PNG that is made of horizontal bands, top first.

    Pillow and OpenCV need the whole picture in memory, which is 768 MB at 16,000 pixels a side.
    """
    yield b"\x89PNG\r\n\x1a\n" + _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    if dots_per_inch:
        yield _chunk(b"pHYs", struct.pack(">IIB", *[round(dots_per_inch / 0.0254)] * 2, 1))
    compressor = zlib.compressobj(level=2, strategy=zlib.Z_RLE)

    def compressed(band: np.ndarray) -> bytes:
        rows = band.reshape(len(band), -1)
        filtered = np.empty((len(rows), 1 + rows.shape[1]), np.uint8)
        filtered[:, 0] = 1  # the "Sub" filter: each pixel minus its left neighbour
        filtered[:, 1:4] = rows[:, :3]
        np.subtract(rows[:, 3:], rows[:, :-3], out=filtered[:, 4:])
        return _chunk(b"IDAT", compressor.compress(filtered.data))

    with ThreadPoolExecutor(1) as thread:  # one band is compressed while the next is drawn
        started = chain((thread.submit(compressed, band) for band in bands), [None])
        yield from (chunk.result() for chunk, _ in pairwise(started) if chunk)
    yield _chunk(b"IDAT", compressor.flush()) + _chunk(b"IEND", b"")


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(data, zlib.crc32(kind)))
