"""Read JPEG files, including those whose end is missing."""

import io
import re
from typing import BinaryIO

import numpy as np
from PIL import Image

from ..finishing import finish
from ..limits import ImageError
from ..picture import Picture, Reading

_END_MARKER = b"\xff\xd9"
_MOST_MISSING = 0.15
_SCAN_HEADER = re.compile(rb"\xff\xda\0\x08\x01(.)..\x3f[\x00\x10]", re.DOTALL)  # a component's final scan


def read(stream: BinaryIO, reading: Reading) -> Picture:
    image = Image.open(stream, formats=["JPEG"])
    try:
        return finish(image, reading)
    except OSError as error:
        if "truncated" not in str(error):
            raise
    stream.seek(0)
    data = stream.read() + _END_MARKER  # libjpeg then fills in the missing data
    reading.treatments["repaired"] = f"The end of the file is missing. {_assess(data)}"
    return finish(Image.open(io.BytesIO(data), formats=["JPEG"]), reading)


def _assess(data: bytes) -> str:
    """Describe what a truncated JPEG has lost, or raise ImageError if too much is missing."""
    image = Image.open(io.BytesIO(data), formats=["JPEG"])
    if image.info.get("progressive"):
        if len(set(_SCAN_HEADER.findall(data))) < len(image.getbands()):
            raise ImageError("Damaged or truncated JPEG file: much of its detail is missing.")
        return "Part of it lacks its finest detail."
    image.draft(None, (max(image.width // 8, 1), max(image.height // 8, 1)))
    lines = np.asarray(image).reshape(image.height, -1)
    has_content = (np.abs(lines.astype(int) - 128) > 1).any(axis=1)  # what libjpeg fills in is middle grey
    missing = 1 - (np.flatnonzero(has_content).max(initial=-1) + 1) / len(lines)
    if missing > _MOST_MISSING:
        raise ImageError(f"Damaged or truncated JPEG file: {missing:.0%} of the picture is missing.")
    return (
        f"The last {missing:.0%} of its lines are grey."
        if missing >= 0.005
        else "At most its last line of blocks is affected."
    )
