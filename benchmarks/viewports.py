"""Composing a window, at every zoom. It uses the collections that the indexing benchmark leaves."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from compute.images.encode import encode_jpeg
from compute.layouts.montage import MontageView
from compute.layouts.placement import Bounds
from compute.layouts.plots import Plot, make_plot
from compute.render.viewport import Viewport, compose, warm_up

from .results import Result, seconds

_WIDTH, _HEIGHT = 1600, 960


def run(_work: Path, count: int) -> Iterator[Result]:
    warm_up()
    rng = np.random.default_rng(0)
    large, camera = (make_plot(MontageView(collection=name)) for name in ("large", "camera"))
    typical = compose(large, _window(large, 100, rng), background=(0, 0, 0)).pixels
    baseline = seconds(lambda: encode_jpeg(typical), 30)

    def slowest(name: str, times: dict[float, float]) -> Result:
        cell = max(times, key=times.__getitem__)
        detail = f"{times[cell] * 1000:.0f} ms with images {cell:.0f} px high; encoding takes {baseline * 1000:.1f} ms"
        return Result(name, times[cell] / baseline, "x encoding", 5, detail)

    def visit(plot: Plot, cells: np.ndarray, *, wait: bool = False) -> tuple[dict[float, float], dict[float, float]]:
        """For each zoom, the median time at five new places, and at the same five again."""
        first, second = {}, {}
        for cell in cells.tolist():
            windows = [_window(plot, cell, rng) for _ in range(5)]
            first[cell], second[cell] = (
                statistics.median(_frame_seconds(plot, w, wait) for w in windows) for _ in "12"
            )
        return first, second

    from_disk, from_memory = visit(large, np.geomspace(2, 4000, 60))
    yield slowest(f"Slowest zoom of {count:,} images, thumbnails in the system's file cache", from_memory)
    yield slowest("The same on a first visit, which may read the disk", from_disk)
    yield slowest("Slowest zoom of camera JPEGs, from thumbnails", visit(camera, np.geomspace(100, 4000, 25))[0])
    yield slowest("The same from originals not read before", visit(camera, np.geomspace(400, 4000, 6), wait=True)[0])


def _frame_seconds(plot: Plot, window: Viewport, wait: bool) -> float:
    return seconds(lambda: encode_jpeg(compose(plot, window, background=(0, 0, 0), wait=wait).pixels))


def _window(plot: Plot, cell: float, rng: np.random.Generator) -> Viewport:
    bounds, width, height = plot.placement.bounds, _WIDTH / cell, _HEIGHT / cell
    left = bounds.left + rng.random() * (bounds.width - width)
    bottom = bounds.bottom + rng.random() * (bounds.height - height)
    return Viewport(Bounds(left, left + width, bottom, bottom + height), _WIDTH, _HEIGHT)
