"""Read JPEG XL files."""

from contextlib import suppress
from typing import BinaryIO

import imagecodecs

from ..boxes import boxes
from ..colour_spaces import from_tagged
from ..finishing import finish, from_samples
from ..limits import check_pixels
from ..picture import Picture, Reading
from .jpeg_xl_header import HEADER_BYTES, read_header


def read(stream: BinaryIO, reading: Reading) -> Picture:
    data = stream.read()
    parts = {} if data.startswith(b"\xff\x0a") else dict(reversed(list(boxes(data))))  # a bare codestream has no boxes
    header = read_header(bytes((parts.get(b"jxlc") or parts[b"jxlp"][4:])[:HEADER_BYTES]) if parts else data)
    check_pixels(header.width, header.height)
    samples = imagecodecs.jpegxl_decode(data, index=0, numthreads=1)
    if header.tags:
        image = from_tagged(samples, 2 ** min(header.bits, 16) - 1, header.tags, reading)
    else:
        image = from_samples(samples, reading)
    image.info["xmp"] = bytes(parts.get(b"xml ", b""))
    if exif := bytes(parts.get(b"Exif", b"")):
        with suppress(Exception):  # damaged EXIF data is no reason to lose the picture
            image.getexif().load(exif[4 + int.from_bytes(exif[:4]) :])
            image.getexif()[0x0112] = 1  # the decoder has turned it upright already
    return finish(image, reading)
