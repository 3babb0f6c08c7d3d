"""Anchored maps of the large collection that the indexing benchmark leaves."""

import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from compute.layouts.words.anchors import best_order, order_cost
from compute.layouts.words.layout import WordMap
from compute.layouts.words.view import AnchoredView
from compute.library.catalogue import touch
from compute.library.collection import Collection, open_collection
from compute.library.extraction import extract_rows
from compute.library.features import DESCRIPTORS
from compute.library.home import library_home
from compute.library.labels import load_marks, set_marks

from .climbing import hill_climb
from .dashboard import COMMAND, chromium, serving, wait_until_sharp
from .folders import DISTINCT_SMALL
from .results import Result, peak_memory, seconds

# From the key to the animation frame after the new picture.
_MARK_BY_KEY = """(key) => new Promise((resolve) => {
    const canvas = document.getElementById("canvas"), pressed = performance.now();
    new MutationObserver((_, observer) => {
        if (canvas.dataset.state !== "sharp") return;
        observer.disconnect();
        requestAnimationFrame(() => resolve(performance.now() - pressed));
    }).observe(canvas, { attributeFilter: ["data-state"] });
    canvas.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
})"""


def run(work: Path, count: int) -> Iterator[Result]:
    _describe(open_collection("large"), count)
    count = min(count, 20_000)
    large = open_collection("large")
    links = WordMap(large.subset(np.arange(500)), AnchoredView(collection="large", words=100)).graph.weights > 0
    ours, theirs = order_cost(links, best_order(links)), hill_climb(links)
    yield Result(
        "Order 100 words for 500 images", seconds(lambda: best_order(links), 3), "s", 2, f"{links.sum():,} edges"
    )
    yield Result("Its cost", 100 * ours / theirs, "% of hill climbing's", 100, "20,000 steps of swapping and reversing")

    folders = "folder=" + "|".join(f"{number:03}" for number in range(-(-count // 1000)))
    command = [*COMMAND, "plot", "anchored", "large", "--filter", folders, "--words", "100", "--level", "0.9"]
    peaks = []
    whole = seconds(lambda: peaks.append(peak_memory([*command, "--out", str(work / "anchored.png")])))
    yield Result(f"Map {count:,} images", whole, "s", 30, "the whole command, with 100 words and the dendrogram")
    yield Result("The command's memory", peaks[0] / 2**20, "MB", 2048)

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
    detail = f"slowest of {len(waits)}; median {statistics.median(waits):.0f} ms"
    yield Result("From a mark to the new picture, 1,000 images", max(waits), "ms", 300, detail)


def _describe(large: Collection, count: int) -> None:
    """The network sees the distinct images, and their copies get the same cells with noise."""
    stored, distinct = DESCRIPTORS["cells"].computed(large.entry), min(DISTINCT_SMALL, count)
    stored.path.unlink(missing_ok=True)
    stored.create()
    extract_rows(large, [DESCRIPTORS["cells"]], list(range(distinct)), lambda *_: None)
    real, rng = np.array(stored.look_up(large.ids, large.stamps)[0]), np.random.default_rng(0)
    for start in range(distinct, count, distinct):
        rows = slice(start, min(start + distinct, count))
        noisy = (real + rng.integers(-16, 17, real.shape, np.int16)).clip(1, 255)
        stored.append(large.ids[rows], large.stamps[rows], noisy[: rows.stop - start])
    touch(large.entry)
