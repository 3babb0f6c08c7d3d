"""How long a changed control takes to redraw its plot, with a second of latency and another collection indexing."""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, expect

from compute.library.ingest.adding import add_folder
from compute.library.jobs.scheduling import list_jobs
from compute.library.store.home import library_home

from . import prepared
from .dashboard import add_latency, chromium, serving, wait_until_sharp
from .folders import small_jpegs
from .results import Result

_IMAGES, _OTHER_IMAGES = 1000, 100_000
_CONTROLS = {
    "plots?": ("Sort by", ["hue", "saturation", "contrast", "file"]),
    "slices?": ("Parts per image", ["16", "36", "64", "100"]),
    "entourage?features=colour&": ("Groups", ["3", "4", "5", "6"]),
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
    prepared.forget("other")
    folder = small_jpegs(work / f"small-{_OTHER_IMAGES}", _OTHER_IMAGES)
    with serving(library_home()) as site, chromium() as browser:
        other, waits = add_folder(str(folder), "other"), []
        try:
            for address, (label, values) in _CONTROLS.items():
                with browser.new_page(viewport={"width": 1600, "height": 960}) as page:
                    page.goto(f"{site}/{address}collection=watched")
                    expect(page.locator("#jobs")).to_be_visible(timeout=60_000)
                    wait_until_sharp(page)
                    add_latency(page, 1)
                    waits += [_seconds_to_redraw(page, label, value) for value in values]
            if not list_jobs()[other.id].active:
                raise RuntimeError("The other collection's job ended too soon.")
        finally:
            prepared.discard(other)
    detail = f"Slowest of {len(waits)} on three pages of {_IMAGES:,} images; median {statistics.median(waits):.1f} s"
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
