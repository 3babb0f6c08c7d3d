"""Benchmark what a user waits for in the browser: the server's start, and a sharp picture after each gesture."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page

from compute.store.home import library_home

from . import prepared
from .dashboard import chromium, serving, wait_until_sharp
from .results import Result

# Measures the time from a gesture's last movement to the first animation frame after the sharp picture.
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


def at_size(work: Path, count: int) -> Iterator[Result]:
    prepared.large(work, count)
    start = time.perf_counter()
    with serving(library_home()) as site:
        yield Result("First answer after the server's start", time.perf_counter() - start, "s", 3)
        with chromium() as browser:
            yield gestures("Sharp after a gesture", browser, f"{site}/plots?collection=large", 20)
            yield gestures("The same at double density", browser, f"{site}/plots?collection=large", 20, density=2)


def fixed(work: Path, _count: int) -> Iterator[Result]:
    prepared.camera(work)
    with serving(library_home()) as site, chromium() as browser:
        yield gestures("Sharp after a gesture, camera JPEGs", browser, f"{site}/plots?collection=camera", 12)


def gestures(name: str, browser: Browser, address: str, notches: int, density: int = 1) -> Result:
    with browser.new_page(viewport={"width": 1600, "height": 960}, device_scale_factor=density) as page:
        page.goto(address)
        waits = _gesture_waits(page, notches)
    return Result(name, max(waits), "ms", 300, f"Slowest of {len(waits)}; median {statistics.median(waits):.0f} ms")


def _gesture_waits(page: Page, notches: int) -> list[float]:
    """Time the gestures of zooming in a notch at a time, with a pan after each."""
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
