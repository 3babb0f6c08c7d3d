"""Benchmark the layouts of image plots and entourages."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compute.analyses.registry import EMBEDDING
from compute.layouts.entourage.growth import leader_cells
from compute.layouts.entourage.view import EntourageView, arrange
from compute.layouts.grid.panels import WIDE
from compute.layouts.plots import make_plot, parse_view

from . import prepared
from .results import Result, seconds
from .viewports import slowest, visit

_PLOTS: dict[str, dict[str, Any]] = {
    "montage": {},
    "montage by file": {"sort": "file"},
    "montage split, as circles": {"split": "folder", "shape": "circle"},
    "histogram by three keys": {"x": "hue", "sort": "folder", "then": "brightness", "last": "saturation"},
    "histogram split": {"split": "folder"},
    "scatter": {},
    "scatter snapped": {"x": "hue", "snap": True},
    "scatter of categories, snapped": {"x": "folder", "snap": True},
    "polar": {},
    "polar snapped": {"snap": True},
}


def at_size(work: Path, count: int) -> Iterator[Result]:
    large = prepared.large(work, count, EMBEDDING)
    tenth, growth = large.subset(np.arange(count // 10)), {}

    times = {}
    for name, options in _PLOTS.items():
        view = parse_view({"view": name.split()[0], "collection": "large"} | options)
        small, times[name] = (seconds(partial(view.place, c), 5) for c in (tenth, large))
        growth[name] = times[name] / small
    worst = max(times, key=times.__getitem__)
    detail = (
        f"{worst.capitalize()}, the slowest of {len(times)}; median {1000 * np.median(list(times.values())):.0f} ms"
    )
    yield Result("Lay out an image plot", 1000 * times[worst], "ms", 300, detail)

    small, whole = (_placing(size) for size in (count // 10, count))
    growth["entourage placement"] = whole / small
    yield Result("Place an entourage", 1000 * whole, "ms", 1000, "As one clump, which is the slowest")
    # Use a copy of the collection, so that nothing is found in the caches.
    entourage = EntourageView(collection="large")
    small, whole = (
        seconds(lambda: entourage.place(replace(tenth)), 3),
        seconds(lambda: entourage.place(replace(large)), 3),
    )
    growth["entourage"] = whole / small
    yield Result("The whole entourage, with clustering and names", whole, "s", 10)
    worst = max(growth, key=growth.__getitem__)
    detail = f"{worst.capitalize()}, the steepest of {len(growth)}; median {np.median(list(growth.values())):.1f}"
    yield Result("A layout / the same of a tenth of the images", growth[worst], "x", 13, detail)
    for name in ("scatter", "histogram", "entourage"):
        plot = make_plot(parse_view({"view": name, "collection": "large"}))
        yield slowest(f"Slowest zoom of the {name} / encoding", visit(plot, np.geomspace(1.5, 2000, 25))[1])


def _placing(count: int) -> float:
    rng = np.random.default_rng(0)
    numbers = np.unique(rng.choice(50, count, p=rng.dirichlet([3] * 50)), return_inverse=True)[1]
    points, distances = rng.normal(size=(numbers.max() + 1, 2)), rng.random(count)
    return seconds(lambda: arrange(leader_cells(points, np.bincount(numbers), 0, WIDE), numbers, distances), 5)
