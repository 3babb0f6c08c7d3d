"""Read PDF and SVG files. Drawing them can take unbounded work, so it runs in a subprocess with a timeout."""

import io
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO

from PIL import Image

from ..display import UNLIKE_A_BROWSER
from ..finishing import finish
from ..limits import ImageError
from ..picture import Picture, Reading

DRAWN_SIDE = 2000
SECONDS = 30
_SCRIPT = Path(__file__).with_name("vector_process.py")


def read(stream: BinaryIO, reading: Reading) -> Picture:
    data = stream.read()
    name = "PDF" if data.startswith(b"%PDF-") else "SVG"
    remark, picture = run_script(name, name, data, DRAWN_SIDE)
    remark, _, differences = remark.partition("\t")
    image = Image.open(io.BytesIO(picture), formats=["PNG", "TIFF"])
    reading.treatments["drawn"] = f"Drawn at {image.width:,} x {image.height:,} pixels. {remark}".strip()
    if differences:
        reading.treatments["approximated"] = (
            f"{UNLIKE_A_BROWSER}: {differences}. For exact results, export it as a PNG."
        )
    return finish(image, reading)


def run_script(name: str, action: str, data: bytes, side: int) -> tuple[str, bytes]:
    """Run an action of `vector_process.py` on a file of the format `name`. Return its remark and its result."""
    try:
        command = [sys.executable, "-P", str(_SCRIPT), action, str(side)]
        done = subprocess.run(command, input=data, capture_output=True, timeout=SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise ImageError(f"This {name} was not drawn within {SECONDS} seconds. Export it as a PNG.") from None
    line, _, result = done.stdout.partition(b"\n")
    remark = line.decode(errors="replace")
    if not result:
        raise ImageError(
            f"This {name} cannot be drawn: {remark[:200].rstrip('.') or 'it crashed or ran out of memory'}."
        )
    return remark, result
