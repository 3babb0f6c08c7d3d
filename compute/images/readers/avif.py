"""Read AVIF files. Pillow ignores their colour tags, and keeps too few bits for HDR."""

import io
from typing import BinaryIO

from PIL import Image

from ..colour_tags import heif_tags
from ..finishing import finish, finish_tagged
from ..limits import check_pixels
from ..picture import Picture, Reading


def read(stream: BinaryIO, reading: Reading) -> Picture:
    data = stream.read()
    image = Image.open(io.BytesIO(data), formats=["AVIF"])
    if not (tags := heif_tags(data)):
        return finish(image, reading)
    import imagecodecs

    check_pixels(*image.size)
    samples = imagecodecs.avif_decode(data, index=0, numthreads=1)
    white = 255 if samples.dtype.itemsize == 1 else 4095 if _has_twelve_bits(data) else 1023
    return finish_tagged(image, samples, white, tags, reading)


def _has_twelve_bits(data: bytes) -> bool:
    """Read the flag in the first AV1 configuration box. A picture made of tiles has such boxes only on its tiles."""
    return bool(data[data.index(b"av1C") + 6] & 0x20)
