"""Benchmark anchored maps and their classifier."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from compute.annotations.marks import load_marks, set_marks
from compute.layouts.words.anchor_order import best_order, order_cost
from compute.layouts.words.layout import AnchoredMap
from compute.layouts.words.view import AnchoredView
from compute.store.home import library_home

from . import prepared
from .climbing import hill_climb
from .dashboard import COMMAND, chromium, serving, wait_until_sharp
from .results import Result, seconds, time_and_memory

_MOST = 20_000

# Measures the time from a key press to the animation frame after the new picture.
_MARK_BY_KEY = """(key) => new Promise((resolve) => {
    const canvas = document.getElementById("canvas"), pressed = performance.now();
    new MutationObserver((_, observer) => {
        if (canvas.dataset.state !== "sharp") return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now() - pressed));
    }).observe(canvas, { attributeFilter: ["data-state"] });
    canvas.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
})"""


def at_size(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count, "cells")
    folders = "folder=" + "|".join(f"{number:03}" for number in range(-(-min(count, _MOST) // 1000)))
    command = [*COMMAND, "plot", "anchored", "large", "--filter", folders, "--words", "100", "--level", "0.9"]
    whole, peak = time_and_memory([*command, "--out", str(work / "anchored.png")])
    detail = "The whole command, with 100 words and the dendrogram"
    yield Result(f"An anchored map of up to {_MOST:,} of them", whole, "s", 30, detail)
    yield Result("The anchored map's memory", peak, "MB", 2048)


def fixed(work: Path, count: int) -> Iterator[Result]:
    large = prepared.large(work, count, "cells")
    links = AnchoredMap(large.subset(np.arange(500)), AnchoredView(collection="large", words=100)).graph.weights > 0
    ours, theirs = order_cost(links, best_order(links)), hill_climb(links)
    yield Result(
        "Order 100 words for 500 images", seconds(lambda: best_order(links), 3), "s", 2, f"{links.sum():,} edges"
    )
    yield Result("The order's cost / hill climbing's", ours / theirs, "x", 1, "20,000 steps of swapping and reversing")

    set_marks(large.entry, "class", dict.fromkeys(load_marks(large.entry, "class")))
    set_marks(large.entry, "class", {int(image): ("in", "out")[image % 2] for image in large.ids[100:120]})
    with serving(library_home()) as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1600, "height": 960})
        page.goto(f"{address}/words?collection=large&filter=folder=000")
        wait_until_sharp(page)
        waits = []
        for key in "ioioioio":
            page.locator("#canvas").press("n")
            page.wait_for_timeout(1500)
            waits.append(page.evaluate(_MARK_BY_KEY, key))
    detail = f"Slowest of {len(waits)}; median {statistics.median(waits):.0f} ms"
    yield Result("From a mark to the new picture, 1,000 images", max(waits), "ms", 300, detail)
