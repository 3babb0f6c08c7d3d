"""A million small images through the commands. It needs 20 GB of disk, so it runs only on request."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from .dashboard import COMMAND
from .folders import small_jpegs
from .results import Result, time_and_memory

_IMAGES = 10**6


def fixed(work: Path, _count: int) -> Iterator[Result]:
    home, folder = work / f"library-{_IMAGES}", small_jpegs(work / "tiny", _IMAGES, (64, 48))
    shutil.rmtree(home, ignore_errors=True)
    os.environ["IMAGESCAPE_HOME"] = str(home)
    index = ["index", str(folder), "--name", "million"]
    for name, arguments in (
        ("Index 1,000,000 JPEGs of 64 x 48", index),
        ("Refresh the million", index),
        ("Their montage, as a PNG of 4,000 px", ["plot", "montage", "million", "--out", str(work / "montage.png")]),
        ("Their histogram", ["plot", "histogram", "million", "--out", str(work / "histogram.png")]),
    ):
        whole, peak = time_and_memory([*COMMAND, *arguments])
        yield Result(name, whole, "s", detail=f"The whole command, in {peak:,.0f} MB")
    yield Result("Their library", sum(path.stat().st_size for path in home.rglob("*")) / 2**30, "GB")
