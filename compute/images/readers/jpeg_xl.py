"""Read JPEG XL files. The header layout follows ISO/IEC 18181."""

from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import imagecodecs

from ..finishing import finish, from_samples
from ..limits import check_pixels
from ..picture import Picture, Reading

_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))


def read(stream: BinaryIO, reading: Reading) -> Picture:
    data = stream.read()
    boxes = dict(reversed(list(_boxes(data))))
    check_pixels(*stated_size(bytes(boxes.get(b"jxlc") or boxes[b"jxlp"][4:])[:16] if boxes else data[:16]))
    image = from_samples(imagecodecs.jpegxl_decode(data, index=0, numthreads=1), reading)
    image.info["xmp"] = bytes(boxes.get(b"xml ", b""))
    if exif := bytes(boxes.get(b"Exif", b"")):
        with suppress(Exception):  # damaged EXIF data is no reason to lose the picture
            image.getexif().load(exif[4 + int.from_bytes(exif[:4]) :])
            image.getexif()[0x0112] = 1  # the decoder has turned it upright already
    return finish(image, reading)


def stated_size(codestream: bytes) -> tuple[int, int]:
    """Read the width and height from the SizeHeader, which follows a signature of two bytes."""
    bits = int.from_bytes(codestream[2:], "little")

    def take(count: int) -> int:
        nonlocal bits
        value, bits = bits & (1 << count) - 1, bits >> count
        return value

    def length() -> int:
        return 8 * (take(5) + 1) if is_small else take((9, 13, 18, 30)[take(2)]) + 1

    is_small = take(1)
    height, ratio = length(), take(3)
    return (height * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1] if ratio else length()), height


def _boxes(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """Yield the type and content of each box of the container. A bare codestream has none."""
    position = len(data) if data.startswith(b"\xff\x0a") else 0
    while position + 8 <= len(data):
        size, start = int.from_bytes(data[position : position + 4]), position + 8
        if size == 1:
            size, start = int.from_bytes(data[start : start + 8]), start + 8
        end = max(position + size, start) if size else len(data)
        yield data[position + 4 : position + 8], memoryview(data)[start:end]
        position = end
