"""Benchmark drawing a window of a plot at every zoom."""

import os
import statistics
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from compute.images.encode import encode_jpeg
from compute.layouts.image_plots.montage import MontageView
from compute.layouts.plots import Plot, make_plot
from compute.paint.viewport import Bounds, Viewport
from compute.render.composing import compose
from compute.render.thumbnail_painter import warm_up
from compute.store.catalogue import find_entry, get_entry

from . import prepared
from .results import Result, ratio, seconds

_WIDTH, _HEIGHT = 1600, 960


def at_size(work: Path, count: int) -> Iterator[Result]:
    if not find_entry("large"):
        prepared.large(work, count)
    _drop_from_file_cache()
    from_disk, from_memory = visit(make_plot(MontageView(collection="large")), np.geomspace(2, 4000, 60))
    yield slowest("Slowest zoom of a montage / encoding", from_memory)
    yield slowest("The same, read from disk", from_disk)


def fixed(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count)
    camera = make_plot(MontageView(collection=prepared.camera(work).entry.name))
    yield slowest("Slowest zoom of camera JPEGs / encoding", visit(camera, np.geomspace(100, 4000, 25))[0])
    unread = slowest("", visit(camera, np.geomspace(400, 4000, 6), wait=True)[0])
    yield replace(unread, name="The same after a jump, with no original read ahead")


def _drop_from_file_cache() -> None:
    for path in get_entry("large").packs.iterdir() if hasattr(os, "posix_fadvise") else ():
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def visit(plot: Plot, cells: np.ndarray, *, wait: bool = False) -> tuple[dict[float, float], dict[float, float]]:
    """Return the median frame time for each zoom at five new places, and again on revisiting the same places."""
    warm_up()
    first, second, rng = {}, {}, np.random.default_rng(0)
    for cell in cells.tolist():
        windows = [_window(plot, cell, rng) for _ in range(5)]
        first[cell], second[cell] = (statistics.median(_frame_seconds(plot, w, wait) for w in windows) for _ in "12")
    return first, second


def slowest(name: str, times: dict[float, float]) -> Result:
    cell = max(times, key=times.__getitem__)
    return ratio(name, times[cell], _encoding_seconds(), 5, f"With images {cell:.0f} px high")


@cache
def _encoding_seconds() -> float:
    plot = make_plot(MontageView(collection="large"))
    typical = compose(plot, _window(plot, 100, np.random.default_rng(0)), background=(0, 0, 0)).pixels
    return seconds(lambda: encode_jpeg(typical), 30)


def _frame_seconds(plot: Plot, window: Viewport, wait: bool) -> float:
    return seconds(lambda: encode_jpeg(compose(plot, window, background=(0, 0, 0), wait=wait).pixels))


def _window(plot: Plot, cell: float, rng: np.random.Generator) -> Viewport:
    """Return a window that is centred on a random glyph, as far as the plot allows."""
    placement, bounds, width, height = plot.placement, plot.placement.bounds, _WIDTH / cell, _HEIGHT / cell
    glyph = rng.integers(len(placement))
    left = max(min(placement.x[glyph] - width / 2, bounds.right - width), bounds.left)
    bottom = max(min(placement.y[glyph] - height / 2, bounds.top - height), bounds.bottom)
    return Viewport(Bounds(left, left + width, bottom, bottom + height), _WIDTH, _HEIGHT)
