"""The feature space: on the paper's test set, and on the large collection as the layouts benchmark leaves it."""

import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from compute.features.functions import FUNCTIONS
from compute.layouts.feature_space import Space
from compute.layouts.space.graph import make_graph
from compute.layouts.space.quality import recall
from compute.layouts.space.springs import Motion, advance, make_springs
from compute.library.collection import open_collection
from compute.library.features import EMBEDDING
from compute.library.home import library_home

from .dashboard import COMMAND, chromium, serving
from .layouts import fill_in
from .results import Result, peak_memory, seconds

_SIX = list(FUNCTIONS)[:6]

# From a slider's move to the first frame, and the frames a second from there until the layout rests.
_MOVE_A_SLIDER = """([slider, value]) => new Promise((resolve) => {
    const canvas = document.getElementById("canvas"), times = [];
    new MutationObserver((changes, observer) => {
        if (changes.some((change) => change.attributeName === "data-steps")) times.push(performance.now());
        if (!times.length || canvas.dataset.state === "moving") return;
        observer.disconnect();
        resolve([times[0] - moved, (1000 * (times.length - 1)) / (times.at(-1) - times[0])]);
    }).observe(canvas, { attributes: true });
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(slider, value);
    const moved = performance.now();
    slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def run(work: Path, count: int) -> Iterator[Result]:
    for name in _SIX:
        fill_in(open_collection("large"), name)
    large = open_collection("large")
    space = Space(large, {EMBEDDING: 1})
    graph = make_graph(space.take(space.rows[:10_000]), nearest=10, edges=86_521)
    springs = make_springs(graph, 3)
    motion = Motion.at(springs.homes)
    step = seconds(lambda: advance(springs, motion, 1), 300)
    yield Result(f"A step of {len(graph):,} vertices and {len(graph.edges):,} edges", 1000 * step, "ms", 3)

    command, peaks = [*COMMAND, "plot", "space", "large", "--layout", str(work / "space.csv")], []
    whole = seconds(lambda: peaks.append(peak_memory(command)))
    yield Result(f"Settle {count:,} images by their embedding", whole, "s", 60, "the whole command")
    yield Result("The command's memory", peaks[0] / 2**20, "MB", 4096)
    yield Result(
        "True neighbours found",
        100 * recall(make_graph(_blends(space, count), nearest=10), 10),
        "%",
        detail="among blends of four real vectors",
    )

    subprocess.run([*COMMAND, "sample", "textures"], check=True, capture_output=True)
    weights = ",".join(_SIX)
    plot = ["plot", "space", "Hues and textures", "--weights", weights, "--layout", str(work / "space.csv")]
    subprocess.run([*COMMAND, *plot], check=True, capture_output=True)
    first_folders = "|".join(f"{number:03}" for number in range(10))
    with serving(library_home()) as address, chromium() as browser:
        page = browser.new_page(base_url=address, viewport={"width": 1600, "height": 960})
        for images, query, limit in (
            (3276, "collection=Hues and textures", 500),
            (min(count, 10_000), f"collection=large&filter=folder={first_folders}", 3000),
        ):
            waits, rates = zip(*_move_sliders(page, f"/space?{query}&weights={weights}"), strict=True)
            detail = f"slowest of {len(waits)}, with all 804 dimensions; median {statistics.median(waits):.0f} ms"
            yield Result(f"From a weight change to movement, {images:,} images", max(waits), "ms", limit, detail)
            yield Result(
                "Their animation", min(rates), "frames a second", 15 if images == 3276 else None, at_least=True
            )


def _move_sliders(page: Page, address: str) -> Iterator[list[float]]:
    page.goto(address)
    page.wait_for_selector("#canvas[data-steps][data-state=sharp]", timeout=120_000)
    for weight in ("0.2", "0.8", "0", "0.5"):
        yield page.evaluate(_MOVE_A_SLIDER, [page.get_by_role("slider", name="Gabor").element_handle(), weight])
        page.wait_for_selector("#canvas[data-state=sharp]")


def _blends(space: Space, count: int) -> np.ndarray:
    """Noisy copies of a few images would be too easy to find."""
    rng, real = np.random.default_rng(0), space.take(space.rows[:2000])
    shares = rng.dirichlet([1] * 4, count).astype(np.float32)
    return np.asarray(sum(share[:, None] * real[rng.integers(len(real), size=count)] for share in shares.T))
