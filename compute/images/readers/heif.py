"""Read HEIC files, as written by phones."""

from typing import BinaryIO

import pillow_heif

from ..finishing import finish
from ..picture import Picture, Reading


def read(stream: BinaryIO, reading: Reading) -> Picture:
    return finish(pillow_heif.HeifImageFile(stream), reading)
