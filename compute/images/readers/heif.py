"""Read HEIC files, as written by phones."""

import io
from typing import BinaryIO

import numpy as np
import pillow_heif

from ..colour_tags import heif_tags
from ..finishing import finish, finish_tagged
from ..limits import check_pixels
from ..picture import Picture, Reading


def read(stream: BinaryIO, reading: Reading) -> Picture:
    data = stream.read()
    image = pillow_heif.HeifImageFile(io.BytesIO(data))
    if not (tags := heif_tags(data)):
        return finish(image, reading)
    check_pixels(*image.size)
    samples = np.asarray(pillow_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False))
    return finish_tagged(image, samples, np.iinfo(samples.dtype).max, tags, reading)
