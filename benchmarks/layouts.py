"""Image plots and entourages of the large collection that the indexing benchmark leaves."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from compute.layouts.entourage import EntourageView, arrange
from compute.layouts.plots import make_plot, parse_view
from compute.library.catalogue import touch
from compute.library.collection import Collection, open_collection
from compute.library.extraction import extract_rows
from compute.library.features import EMBEDDING, get_feature

from .folders import DISTINCT_SMALL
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


def run(_work: Path, count: int) -> Iterator[Result]:
    yield Result("The embedding, once started", fill_in(open_collection("large"), EMBEDDING), "images a second")
    large = open_collection("large")
    tenth, growth = large.subset(np.arange(count // 10)), {}

    times = {}
    for name, options in _PLOTS.items():
        view = parse_view({"view": name.split()[0], "collection": "large"} | options)
        small, times[name] = (seconds(partial(view.place, c), 5) for c in (tenth, large))
        growth[name] = times[name] / small
    worst = max(times, key=times.__getitem__)
    detail = f"{worst}, the slowest of {len(times)}; median {1000 * np.median(list(times.values())):.0f} ms"
    yield Result(f"Lay out an image plot of {count:,}", 1000 * times[worst], "ms", 300, detail)

    small, whole = (_placing(size) for size in (count // 10, count))
    growth["entourage placement"] = whole / small
    yield Result(f"Place an entourage of {count:,}", 1000 * whole, "ms", 1000, "as one clump, which is the slowest")
    # A copy of a collection finds nothing in the caches.
    entourage = EntourageView(collection="large")
    small, whole = (
        seconds(lambda: entourage.place(replace(tenth)), 3),
        seconds(lambda: entourage.place(replace(large)), 3),
    )
    growth["entourage"] = whole / small
    yield Result("The whole entourage, with clustering and names", whole, "s", 10)
    worst = max(growth, key=growth.__getitem__)
    detail = f"{worst}, the steepest of {len(growth)}; median {np.median(list(growth.values())):.1f}"
    yield Result("Ten times the images", growth[worst], "x the time", 13, detail)
    for name in ("scatter", "histogram", "entourage"):
        plot = make_plot(parse_view({"view": name, "collection": "large"}))
        yield slowest(f"Slowest zoom of their {name}", visit(plot, np.geomspace(1.5, 2000, 25))[1])


def _placing(count: int) -> float:
    rng = np.random.default_rng(0)
    points, numbers, distances = (
        rng.normal(size=(50, 2)),
        rng.choice(50, count, p=rng.dirichlet([3] * 50)),
        rng.random(count),
    )
    return seconds(lambda: arrange(points, numbers, distances, 0), 5)


def fill_in(large: Collection, name: str) -> float:
    """Compute a feature for the distinct images, and return how many a second.

    Their copies get the same vectors with noise, so that none are equal.
    """
    feature, count = get_feature(large.entry, name), len(large.table)
    vectors, distinct, times = feature.computed(large.entry), min(DISTINCT_SMALL, count), []
    vectors.path.unlink(missing_ok=True)
    vectors.create()
    extract_rows(
        large, [feature], list(range(distinct)), lambda _, done, __: times.append(time.perf_counter()) if done else None
    )
    real, rng = np.array(vectors.look_up(large.ids, large.stamps)[0]), np.random.default_rng(0)
    for start in range(distinct, count, distinct):
        rows = slice(start, start + distinct)
        copies = real + 0.3 * real.std(axis=0) * rng.standard_normal(real.shape, np.float32)
        vectors.append(large.ids[rows], large.stamps[rows], copies[: count - start])
    touch(large.entry)
    return (len(times) - 1) / (times[-1] - times[0])
