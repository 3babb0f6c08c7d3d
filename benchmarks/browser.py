"""What a user waits for. It uses the collections that the indexing benchmark leaves."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page

from compute.library.home import library_home

from .dashboard import chromium, serving, wait_until_sharp
from .results import Result

# From the last movement of a gesture to the first animation frame after the sharp picture.
_STOPWATCH = """() => {
    const canvas = document.getElementById("canvas");
    let ended;
    for (const name of ["wheel", "mousemove"]) {
        addEventListener(name, () => ([ended, window.waited] = [performance.now(), null]), true);
    }
    new MutationObserver(() => requestAnimationFrame(() => {
        if (canvas.dataset.state === "sharp") window.waited = performance.now() - ended;
    })).observe(canvas, { attributeFilter: ["data-state"] });
}"""


def run(_work: Path, count: int) -> Iterator[Result]:
    start = time.perf_counter()
    with serving(library_home()) as address:
        yield Result("First answer after the server's start", time.perf_counter() - start, "s", 3)
        with chromium() as browser:
            for label, name, notches, density in (
                (f"{count:,} images", "large", 20, 1),
                (f"{count:,} images at double density", "large", 20, 2),
                ("camera JPEGs", "camera", 12, 1),
            ):
                page = browser.new_page(viewport={"width": 1600, "height": 960}, device_scale_factor=density)
                page.goto(f"{address}/plots?collection={name}")
                waits = _gesture_waits(page, notches)
                page.close()
                detail = f"slowest of {len(waits)} gestures; median {statistics.median(waits):.0f} ms"
                yield Result(f"Sharp after a gesture, {label}", max(waits), "ms", 300, detail)


def _gesture_waits(page: Page, notches: int) -> list[float]:
    """Zoom in a notch at a time, with a pan after each."""
    wait_until_sharp(page)
    page.wait_for_timeout(1000)
    page.evaluate(_STOPWATCH)
    waits = []
    for gesture in range(2 * notches):
        page.mouse.move(900, 450)
        if gesture % 2:
            page.mouse.down()
            page.mouse.move(900 + (150 if gesture % 4 == 1 else -150), 450, steps=4)
            page.mouse.up()
        else:
            page.mouse.wheel(0, -120)
        waits.append(page.wait_for_function("window.waited", polling=50).json_value())
    return waits
