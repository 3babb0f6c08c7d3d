"""Benchmark indexing, both against decoding alone and at full scale."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from compute.parallel import map_parallel
from compute.store.catalogue import get_entry

from . import folders
from .baselines import draft_decode
from .dashboard import COMMAND
from .prepared import forget, index_anew, thumbnail_bytes
from .results import Result, ratio, seconds, time_and_memory


def at_size(work: Path, count: int) -> Iterator[Result]:
    forget("large")
    command = [*COMMAND, "index", str(folders.small_jpegs(work / f"small-{count}", count)), "--name", "large"]
    whole, peak = time_and_memory(command)
    yield Result("Index JPEGs of 320 x 240", whole, "s", detail="The whole command")
    yield Result("Indexing's memory", peak, "MB", 1024)
    yield Result("Thumbnails on disk", thumbnail_bytes(get_entry("large")) / 2**20, "MB")
    again = seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    yield Result("Refresh them unchanged", again, "s", 10)


def fixed(work: Path, _count: int) -> Iterator[Result]:
    camera = folders.camera_jpegs(work / "camera", 240)
    files = sorted(map(str, camera.rglob("*.jpg")))
    bare = seconds(lambda: list(map_parallel(draft_decode, files, on_crash=len)))
    yield ratio(
        "Index 240 JPEGs of 12 megapixels / bare decode", seconds(lambda: index_anew("camera", camera)), bare, 2
    )

    if paintings := folders.paintings():
        times = index_anew("paintings", paintings)
        rate = (len(times) - 1) / (times[-1] - times[0])
        yield Result("Index the paintings, once started", rate, "a second", 50, at_least=True)
        plot = [*COMMAND, "plot", "histogram", "paintings", "--out", str(work / "histogram.png")]
        whole, imports = (
            seconds(partial(subprocess.run, command, check=True, capture_output=True), 7)
            for command in (plot, [sys.executable, "-c", "import cv2, pandas, PIL.Image, pydantic.main"])
        )
        detail = f"The whole command; Python with pandas, OpenCV, Pillow and pydantic alone takes {imports:.2f} s"
        yield Result("A histogram of the 267 paintings", whole, "s", 1.2, detail)
