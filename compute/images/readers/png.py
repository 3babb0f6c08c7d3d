"""Read PNG files. Pillow keeps only the high byte of 16-bit colour, which makes scientific images look black."""

from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from ..colour_tags import png_tags
from ..finishing import finish, finish_tagged, from_samples
from ..limits import check_pixels
from ..picture import Picture, Reading

_READY_TO_SHOW = {"icc_profile", "srgb", "gamma", "transparency"}


def read(stream: BinaryIO, reading: Reading) -> Picture:
    image: Any = Image.open(stream, formats=["PNG"])
    is_deep_colour = image.tile and image.tile[0].args in ("RGB;16B", "RGBA;16B", "LA;16B")
    tags = png_tags(stream, image.info.get("icc_profile"))
    if not tags and (not is_deep_colour or _READY_TO_SHOW & image.info.keys()):
        return finish(image, reading)
    import imagecodecs

    check_pixels(*image.size)
    stream.seek(0)
    samples = imagecodecs.png_decode(stream.read())
    if tags:
        return finish_tagged(image, samples, np.iinfo(samples.dtype).max, tags, reading)
    shown = from_samples(samples, reading)
    shown.info = image.info
    return finish(shown, reading)
