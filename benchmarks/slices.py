"""A million slices: of one large picture, and of the large collection that the indexing benchmark leaves."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compute.layouts.plots import make_plot
from compute.layouts.slices import SlicesView
from compute.render.poster import Poster

from . import folders
from .dashboard import COMMAND
from .indexing import index_anew
from .results import Result, peak_memory, seconds
from .viewports import slowest, visit


def run(work: Path, count: int) -> Iterator[Result]:
    index_anew("patchwork", folders.large_jpeg(work / "patchwork"))
    b"".join(Poster(make_plot(SlicesView(collection="camera", filter="file~000000")), 100).png())  # compiles the loops
    for label, name, parts in (
        ("one 65-megapixel JPEG", "patchwork", 2**20),
        (f"{count:,} images", "large", -(-(10**6) // count)),
    ):
        yield from _measure(label, SlicesView(collection=name, parts=parts), work)


def _measure(label: str, view: SlicesView, work: Path) -> Iterator[Result]:
    command = [*COMMAND, "plot", "slices", view.collection, "--parts", str(view.parts), "--size", "1600"]
    peaks = []
    whole = seconds(lambda: peaks.append(peak_memory([*command, "--out", str(work / "slices.png")])))
    first = seconds(lambda: b"".join(Poster(make_plot(view), 1600).png()))
    detail = f"{len(make_plot(view).placement):,} slices; the whole command takes {whole:.1f} s"
    yield Result(f"First picture of the slices of {label}", first, "s", 5, detail)
    yield Result("The command's memory", peaks[0] / 2**20, "MB", 2048)

    changes: list[dict[str, Any]] = [
        {"sort": "saturation"},
        {"x": "brightness", "sort": "hue"},
        {"shape": "montage"},
        {"shape": "polar"},
    ]
    times = [seconds(partial(make_plot, view.model_copy(update=change))) for change in changes]
    yield Result("Sorting them again", max(times), "s", 1, "the slowest of two histograms, a montage and a polar plot")
    montage = make_plot(view.model_copy(update={"shape": "montage"}))
    yield slowest("Their slowest zoom", visit(montage, np.geomspace(0.5, 2000, 40))[0])
