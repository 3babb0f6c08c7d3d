"""Composing a window, at every zoom. It uses the collections that the indexing benchmark leaves."""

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
    for name, plot, wait, cells in (
        (f"Slowest viewport of {count:,} images", large, False, np.geomspace(2, 4000, 60)),
        ("Slowest viewport of camera JPEGs, from thumbnails", camera, False, np.geomspace(100, 4000, 25)),
        ("The same from originals not read before", camera, True, np.geomspace(400, 4000, 6)),
    ):
        worst, cell = max((_frame_seconds(plot, cell, rng, wait=wait), cell) for cell in cells)
        detail = f"{worst * 1000:.0f} ms with images {cell:.0f} px high; encoding takes {baseline * 1000:.1f} ms"
        yield Result(name, worst / baseline, "x encoding", 5, detail)


def _frame_seconds(plot: Plot, cell: float, rng: np.random.Generator, *, wait: bool) -> float:
    """Each repeat looks at another place, so that none finds its pictures decoded."""
    return seconds(
        lambda: encode_jpeg(compose(plot, _window(plot, cell, rng), background=(0, 0, 0), wait=wait).pixels), 5
    )


def _window(plot: Plot, cell: float, rng: np.random.Generator) -> Viewport:
    bounds, width, height = plot.placement.bounds, _WIDTH / cell, _HEIGHT / cell
    left = bounds.left + rng.random() * (bounds.width - width)
    bottom = bounds.bottom + rng.random() * (bounds.height - height)
    return Viewport(Bounds(left, left + width, bottom, bottom + height), _WIDTH, _HEIGHT)
