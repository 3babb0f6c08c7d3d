"""Benchmark a million slices, cut from one large picture and from a collection."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compute.layouts.plots import make_plot
from compute.layouts.slices.view import SlicesView
from compute.render.poster import Poster

from . import folders, prepared
from .dashboard import COMMAND
from .results import Result, seconds, time_and_memory
from .viewports import slowest, visit


def at_size(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count)
    yield from _measure("the images", SlicesView(collection="large", parts=-(-(10**6) // count)), work)


def fixed(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count)
    prepared.index_anew("patchwork", folders.large_jpeg(work / "patchwork"))
    yield from _measure("one 65-megapixel JPEG", SlicesView(collection="patchwork", parts=2**20), work)


def _measure(label: str, view: SlicesView, work: Path) -> Iterator[Result]:
    b"".join(Poster(make_plot(SlicesView(collection="large", filter="file~000000")), 100).png())  # compiles the loops
    command = [*COMMAND, "plot", "slices", view.collection, "--parts", str(view.parts), "--size", "1600"]
    whole, peak = time_and_memory([*command, "--out", str(work / "slices.png")])
    first = seconds(lambda: b"".join(Poster(make_plot(view), 1600).png()))
    detail = f"{len(make_plot(view).placement):,} slices; the whole command takes {whole:.1f} s"
    yield Result(f"First picture of a million slices of {label}", first, "s", 5, detail)
    yield Result("The slices' memory", peak, "MB", 2048)

    changes: list[dict[str, Any]] = [
        {"sort": "saturation"},
        {"x": "brightness", "sort": "hue"},
        {"shape": "montage"},
        {"shape": "polar"},
    ]
    times = [seconds(partial(make_plot, view.model_copy(update=change))) for change in changes]
    yield Result(
        "Sort the slices again", max(times), "s", 1, "The slowest of two histograms, a montage and a polar plot"
    )
    montage = make_plot(view.model_copy(update={"shape": "montage"}))
    yield slowest("Slowest zoom of the slices / encoding", visit(montage, np.geomspace(0.5, 2000, 40))[0])
