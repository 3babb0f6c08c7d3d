"""Write (h, w, 3) uint8 pixels as JPEG or PNG, and read our own JPEGs back quickly."""

import math
import struct
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain, pairwise

import cv2
import numpy as np

from ..parallel import THREADS

_REDUCTIONS = ((4, cv2.IMREAD_REDUCED_GRAYSCALE_4), (2, cv2.IMREAD_REDUCED_GRAYSCALE_2))  # colour is another bit
_FRAME_HEADER = slice(158, 167)  # where OpenCV puts it, after the two tables of quantisation
_HEIGHT, _SCAN_HEADER_BYTES, _LONGEST_RESTART_INTERVAL = slice(163, 165), 14, 65535


def encode_jpeg(pixels: np.ndarray, *, quality: int = 90, full_colour: bool = True, compact: bool = False) -> bytes:
    """Encode pixels as a JPEG.

    `full_colour` keeps colour at full resolution, without which marks of a few pixels smear together.
    `compact` fits the Huffman tables to the picture, which takes twice as long and saves up to a tenth.
    """
    sampling = cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444 if full_colour else cv2.IMWRITE_JPEG_SAMPLING_FACTOR_420
    options = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, sampling]
    options += [cv2.IMWRITE_JPEG_OPTIMIZE, int(compact)]
    return cv2.imencode(".jpg", cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR), options)[1].tobytes()


def encode_frame(pixels: np.ndarray, *, quality: int = 90, full_colour: bool = True) -> bytes:
    """Encode the same picture as `encode_jpeg` does, in bands on several cores.

    The bands share their tables, so their data can follow one header, with a restart marker between each two.
    """
    (height, width), block = pixels.shape[:2], 8 if full_colour else 16
    across, down = math.ceil(width / block), math.ceil(height / block)
    rows = min(math.ceil(down / THREADS), _LONGEST_RESTART_INTERVAL // across)
    bands = (pixels[top : top + rows * block] for top in range(0, height, rows * block))
    with ThreadPoolExecutor(THREADS) as threads:
        first, *others = threads.map(partial(encode_jpeg, quality=quality, full_colour=full_colour), bands)
    scan = first.index(b"\xff\xda", _FRAME_HEADER.stop)
    parts = [first[: _HEIGHT.start], struct.pack(">H", height), first[_HEIGHT.stop : scan]]
    parts += [b"\xff\xdd", struct.pack(">HH", 4, rows * across), first[scan:-2]]
    for number, band in enumerate(others):
        parts += [bytes([0xFF, 0xD0 + number % 8]), band[scan + _SCAN_HEADER_BYTES : -2]]
    return b"".join([*parts, b"\xff\xd9"])


def decode_own_jpeg(data: np.ndarray, *, at_least: float) -> np.ndarray | None:
    """Decode what `encode_jpeg` made, or return None for damaged data. Users' files go through `read_image`.

    It is decoded at a half or a quarter of its size if its longer side then still has `at_least` pixels.
    """
    side = own_jpeg_side(data)
    reduction = next((flag for factor, flag in _REDUCTIONS if side >= factor * at_least), 0)
    return cv2.imdecode(data, cv2.IMREAD_COLOR_RGB | cv2.IMREAD_IGNORE_ORIENTATION | reduction)


def own_jpeg_side(data: np.ndarray) -> int:
    """Return the longer side of what `encode_jpeg` made, or 0 if it is empty or damaged."""
    header = data[_FRAME_HEADER].tobytes()
    return max(struct.unpack(">HH", header[5:])) if len(header) == 9 and header.startswith(b"\xff\xc0") else 0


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
