"""Benchmark a million small images, by command and in the browser. It needs 12 GB of disk, so it is opt-in."""

import os
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import Page, expect

from compute.collection import open_collection
from compute.store.catalogue import find_entry
from compute.store.database import connection

from .browser import gestures
from .dashboard import COMMAND, chromium, serving, wait_until_sharp
from .folders import small_jpegs
from .results import Result, seconds, time_and_memory

_IMAGES = 10**6
_SORTS = {
    "hue": "Sorted by hue",
    "file": "Sorted by file",
    "contrast": "Sorted by contrast",
    "folder": "Sorted by folder",
}


def fixed(work: Path, _count: int) -> Iterator[Result]:
    """Index the million images unless `work` already has them, and then take the measurements."""
    home, folder = work / f"library-{_IMAGES}", small_jpegs(work / "tiny", _IMAGES, (64, 48))
    os.environ["IMAGESCAPE_HOME"] = str(home)
    index = ["index", str(folder), "--name", "million"]
    for name, arguments in (
        *([] if find_entry("million") else [("Index 1,000,000 JPEGs of 64 x 48", index)]),
        ("Refresh the million", index),
        ("Their montage, as a PNG of 4,000 px", ["plot", "montage", "million", "--out", str(work / "montage.png")]),
        ("Their histogram", ["plot", "histogram", "million", "--out", str(work / "histogram.png")]),
    ):
        whole, peak = time_and_memory([*COMMAND, *arguments])
        yield Result(name, whole, "s", detail=f"The whole command, in {peak:,.0f} MB")
    yield Result("Open them, in a new process", seconds(lambda: open_collection("million")) * 1000, "ms")
    yield Result("Their library", sum(path.stat().st_size for path in home.rglob("*")) / 2**30, "GB", 7.75)
    yield from in_the_browser(home)


def in_the_browser(home: Path) -> Iterator[Result]:
    connection().execute("DELETE FROM tags")
    connection().execute("INSERT OR IGNORE INTO flags VALUES ('samples offered')")
    with serving(home) as site, chromium() as browser:
        (server,) = (child for child in psutil.Process().children() if "serve" in child.cmdline())
        memory = _watched_memory(server)
        page = browser.new_page(viewport={"width": 1600, "height": 960})
        page.context.add_cookies([{"name": "imagescape-welcomed", "value": "1", "url": site}])
        start = time.perf_counter()
        page.goto(f"{site}/plots?collection=million", wait_until="commit")
        page.wait_for_function("document.querySelector('#canvas .preview, #canvas .imagelayer image')")
        first = time.perf_counter() - start
        wait_until_sharp(page)
        detail = f"A new server and a new browser; it can be zoomed after {time.perf_counter() - start:.1f} s"
        yield Result("The million's first picture", first, "s", 3, detail)
        yield _slowest("A new sort of the million", list(_sorts(page)), 1.5)
        yield _slowest("A new filter", list(_filters(page)), 1.5)
        yield _slowest("A tag on about 10,000 of them", list(_tags(page)), 0.5)
        yield Result("From a click to an image's record and similar images", _inspect(page), "s")
        page.close()
        yield gestures("Sharp after a gesture on the million", browser, f"{site}/plots?collection=million", 26)
        private, resident = (max(samples) / 2**20 for samples in zip(*memory, strict=True))
        detail = f"Its peak; {resident:,.0f} MB with the mapped pages of the system's file cache"
        yield Result("The server's memory for all that", private, "MB", 1024, detail)


def _sorts(page: Page) -> Iterator[float]:
    for column, caption in _SORTS.items():
        yield _until_shown(page, partial(page.get_by_label("Sort by").select_option, column), caption)


def _filters(page: Page) -> Iterator[float]:
    for column, field, text in (("brightness", "low", "0.2"), ("file", "words", "77"), ("saturation", "high", "0.5")):
        page.locator("#filter-open").click()
        page.locator("#filter-column").select_option(column)
        page.wait_for_timeout(1000)  # simulate typing, while the dialog loads the column's range
        page.locator(f"#filter-{field}").fill(text)
        yield _until_shown(page, page.locator("#filter-add").click, "of 1,000,000")
        _until_shown(page, page.locator(".filter-chip").click, "1,000,000 images")
        expect(page.locator("#canvas-status")).not_to_contain_text("of 1,000,000")


def _tags(page: Page) -> Iterator[float]:
    """Time from the click until the page says that the tag is stored."""
    page.locator("[data-tool=select]").click()
    page.mouse.move(700, 400)
    page.mouse.down()
    page.mouse.move(830, 480, steps=3)
    page.mouse.up()
    page.get_by_role("button", name="Selection", exact=True).click()
    for tag in ("first", "second", "third"):
        page.get_by_label("Name or tag").fill(tag)
        page.wait_for_timeout(3000)
        start = time.perf_counter()
        page.get_by_role("button", name="Tag", exact=True).click()
        page.wait_for_function(_HOLDS, arg=["#selection-outcome", f"got “{tag}”"])
        yield time.perf_counter() - start


def _inspect(page: Page) -> float:
    page.locator("[data-tool=pan]").click()
    start = time.perf_counter()
    page.mouse.click(600, 300)
    page.wait_for_function("document.querySelector('#similar img')")
    return time.perf_counter() - start


_HOLDS = "([selector, text]) => document.querySelector(selector).textContent.includes(text)"


def _until_shown(page: Page, act: Callable[[], object], status: str) -> float:
    """Time from an action until the status has changed and the picture is sharp."""
    wait_until_sharp(page)
    page.wait_for_timeout(500)
    start = time.perf_counter()
    act()
    page.wait_for_function(_HOLDS, arg=["#canvas-status", status])
    wait_until_sharp(page)
    return time.perf_counter() - start


def _slowest(name: str, times: list[float], limit: float) -> Result:
    return Result(name, max(times), "s", limit, f"Slowest of {len(times)}; median {statistics.median(times):.2f} s")


def _watched_memory(process: psutil.Process) -> list[tuple[int, int]]:
    """Return a list that keeps filling with (private, resident) byte counts for as long as a process lives."""
    samples: list[tuple[int, int]] = []

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            while used := process.memory_info():
                samples.append((used.rss - getattr(used, "shared", 0), used.rss))
                time.sleep(0.02)

    threading.Thread(target=watch, daemon=True).start()
    return samples
