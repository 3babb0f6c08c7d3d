"""Time the redraw after a control is changed, with a second of network latency and another collection indexing."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, expect

from compute.analyses.registry import descriptors
from compute.analyses.runner import run_analyses
from compute.indexing.adding import add_folder
from compute.store.catalogue import get_entry
from compute.store.home import library_home
from compute.tasks.jobs import list_jobs

from . import prepared
from .dashboard import chromium, serving, wait_until_sharp
from .folders import small_jpegs
from .results import Result
from .slow_line import slow_line

_IMAGES, _OTHER_IMAGES = 1000, 100_000
_CONTROLS = {
    "plots?": ("Sort by", ["hue", "saturation", "contrast", "file"]),
    "slices?": ("Slices per image", ["16", "36", "64", "100"]),
    "entourage?features=colour&": ("Number of groups", ["3", "4", "5", "6"]),
    "words?descriptor=dense-sift&": ("Detail", ["0.8", "0.6", "0.4", "0.2"]),
}
_AWAIT_PICTURE = """() => {
    const canvas = document.getElementById("canvas");
    window.redrawn = new Promise((resolve) => {
        let hasLeft = false;
        new MutationObserver(() => {
            if (canvas.dataset.state !== "sharp") hasLeft = true;
            else if (hasLeft) resolve();
        }).observe(canvas, { attributeFilter: ["data-state"] });
    });
}"""


def fixed(work: Path, _count: int) -> Iterator[Result]:
    prepared.index_anew("watched", small_jpegs(work / f"small-{_IMAGES}", _IMAGES))
    run_analyses(get_entry("watched"), [descriptors()["dense-sift"]], lambda *_: None)
    prepared.forget("other")
    folder = small_jpegs(work / f"small-{_OTHER_IMAGES}", _OTHER_IMAGES)
    with serving(library_home()) as site, slow_line(site) as line, chromium() as browser:
        other, waits = add_folder(str(folder), "other"), []
        try:
            for address, (label, values) in _CONTROLS.items():
                with browser.new_page(viewport={"width": 1600, "height": 960}) as page:
                    line.latency = 0
                    page.goto(f"{line.address}/{address}collection=watched")
                    expect(page.locator("#jobs")).to_be_visible(timeout=60_000)
                    wait_until_sharp(page)
                    line.latency = 1
                    waits += [_seconds_to_redraw(page, label, value) for value in values]
            if not list_jobs()[other.id].active:
                raise RuntimeError("The other collection's job ended too soon.")
        finally:
            prepared.discard(other)
    detail = f"Slowest of {len(waits)} on four pages of {_IMAGES:,} images; median {statistics.median(waits):.1f} s"
    yield Result("Redraw after a control, with 1 s of latency and a job", max(waits), "s", 4, detail)


def _seconds_to_redraw(page: Page, label: str, value: str) -> float:
    control = page.get_by_label(label).first
    is_menu = control.evaluate("(control) => control.tagName === 'SELECT'")
    page.wait_for_timeout(1500)
    page.evaluate(_AWAIT_PICTURE)
    start = time.perf_counter()
    control.select_option(value) if is_menu else control.fill(value)
    page.evaluate("window.redrawn")
    return time.perf_counter() - start
