"""Read PDF and SVG files. Drawing them can take unbounded work, so it runs in a subprocess with a timeout."""

import io
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO

from PIL import Image

from ..finishing import finish
from ..limits import ImageError
from ..picture import Picture, Reading

DRAWN_SIDE = 2000
SECONDS = 30
_SCRIPT = Path(__file__).with_name("vector_process.py")


def read(stream: BinaryIO, reading: Reading) -> Picture:
    data = stream.read()
    name = "PDF" if data.startswith(b"%PDF-") else "SVG"
    try:
        command = [sys.executable, "-P", str(_SCRIPT), name, str(DRAWN_SIDE)]
        done = subprocess.run(command, input=data, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ImageError(f"This {name} was not drawn within {SECONDS} seconds. Export it as a PNG.") from None
    remark, _, picture = done.stdout.partition(b"\n")
    if not picture:
        cause = remark.decode(errors="replace")[:200].rstrip(".") or "it crashed or ran out of memory"
        raise ImageError(f"This {name} cannot be drawn: {cause}.")
    image = Image.open(io.BytesIO(picture), formats=["PNG", "TIFF"])
    reading.treatments["drawn"] = f"Drawn at {image.width:,} x {image.height:,} pixels. {remark.decode()}".strip()
    return finish(image, reading)
