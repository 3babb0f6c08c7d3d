"""Read the composite picture in a Photoshop file. Pillow can do so at 8 bits, but not at 16 bits or for PSB."""

import re
import struct
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import Image

from ..depth import to_eight_bits
from ..finishing import finish
from ..limits import ImageError, check_pixels
from ..picture import Picture, Reading

_MODES = {1: "L", 3: "RGB", 4: "CMYK", 8: "L"}  # 8 is duotone, which is stored as grey
_PROFILE, _VERSION_INFO, _EXIF, _XMP = 1039, 1057, 1058, 1060


def read(stream: BinaryIO, reading: Reading) -> Picture:
    version, channels, height, width, bits, colour = struct.unpack(">4xH6xHIIHH", stream.read(26))
    check_pixels(width, height)
    stream.seek(int.from_bytes(stream.read(4)), 1)  # the palette
    resources = _resources(stream.read(int.from_bytes(stream.read(4))))
    if resources.get(_VERSION_INFO, b"")[4:5] == b"\0":
        raise ImageError("This PSD has only its layers. Save it with “Maximize Compatibility”, or export it.")
    if colour in _MODES and bits in (8, 16):
        stream.seek(int.from_bytes(stream.read(4 * version)), 1)  # the layers
        image = _composite(stream, _MODES[colour], (channels, height, width), bits, version)
    elif bits <= 8 and version == 1:
        stream.seek(0)
        image = Image.open(stream, formats=["PSD"])
    else:
        raise ImageError(f"This PSD has {bits}-bit colour of a kind that cannot be read. Save it as 8- or 16-bit RGB.")
    for name, number in (("icc_profile", _PROFILE), ("exif", _EXIF), ("xmp", _XMP)):
        if number in resources:
            image.info[name] = resources[number]
    return finish(image, reading)


def _resources(section: bytes) -> dict[int, bytes]:
    resources, position = {}, 0
    while header := re.compile(rb"8BIM(..)(.)", re.DOTALL).match(section, position):
        start = header.end() + (header[2][0] | 1) + 4  # a name, padded to an even length, and the size
        size = int.from_bytes(section[start - 4 : start])
        resources[int.from_bytes(header[1])], position = section[start : start + size], start + size + size % 2
    return resources


def _composite(stream: BinaryIO, mode: str, shape: tuple[int, int, int], bits: int, version: int) -> Image.Image:
    """Read the colour planes. Any further planes are masks, as the picture is already composited on white."""
    (channels, height, width), is_packed = shape, int.from_bytes(stream.read(2)) == 1
    size = len(mode) * height * width * bits // 8
    if is_packed:
        lengths = np.frombuffer(stream.read(2 * version * channels * height), f">u{2 * version}")
        data = imagecodecs.packbits_decode(stream.read(int(lengths[: len(mode) * height].sum())), out=size)
    else:
        data = stream.read(size)
    planes = np.frombuffer(data, f">u{bits // 8}").reshape(len(mode), height, width)
    pixels = to_eight_bits(np.moveaxis(planes, 0, 2), 2**bits - 1)
    return Image.frombytes(mode, (width, height), (255 - pixels if mode == "CMYK" else pixels).tobytes())
