"""The baselines that Imagescape is compared with. Workers import this module, so it has few imports."""

import io
import math
from pathlib import Path

from PIL import Image


def draft_decode(path: str) -> int:
    """Decode a JPEG with the least work that yields pixels."""
    with Image.open(path) as image:
        image.draft("RGB", (image.width // 8, image.height // 8))
        image.load()
        return image.width


def pasted_montage(paths: list[Path], side: int) -> bytes:
    """Make a montage as notebook tools do, by opening, shrinking and pasting each file. Sorting is not included."""
    columns = math.ceil(math.sqrt(len(paths)))
    cell, sheet, png = side // columns, Image.new("RGB", (side, side)), io.BytesIO()
    for number, path in enumerate(paths):
        with Image.open(path) as image:
            image.thumbnail((cell, cell))
            sheet.paste(image, (number % columns * cell, number // columns * cell))
    sheet.save(png, "PNG", compress_level=2)
    return png.getvalue()
