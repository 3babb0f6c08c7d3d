"""Benchmark the first query on a collection whose embedding is ready, against the time of embedding 800 images."""

import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from compute.analyses.language_model import load_model
from compute.analyses.registry import content_feature
from compute.analyses.runner import run_analyses
from compute.store.catalogue import get_entry
from compute.store.home import library_home

from . import prepared
from .dashboard import chromium, serving, wait_until_sharp
from .results import Result, ratio

_QUERY, _CLASS, _BASELINE_IMAGES = "dry barren sands", "desert", 800


def fixed(work: Path, count: int) -> Iterator[Result]:
    if not (data := os.environ.get("IMAGESCAPE_TEST_DATA")):
        return
    files, folder = sorted(Path(data).resolve().glob("scenes/*/*")), work / "untitled scenes"
    folder.mkdir(exist_ok=True)
    for number, file in enumerate(files):
        if not (link := folder / f"{number:04}{file.suffix}").exists():
            link.symlink_to(file)
    prepared.index_anew("untitled", folder)
    times: dict[int, float] = {}

    def note(stage: str, done: int, _total: int) -> None:
        if stage == content_feature().stage:
            times.setdefault(done, time.perf_counter())

    run_analyses(entry := get_entry("untitled"), [content_feature()], note)
    baseline = times[_BASELINE_IMAGES] - times[0]
    load_model(lambda *_: None)  # the download is not timed, but the conversion of the model is
    for path in [*library_home().glob("cache/models/siglip*"), *library_home().glob("cache/phrases/*")]:
        path.unlink()
    with serving(library_home()) as address, chromium() as browser:
        page = browser.new_page(base_url=address, viewport={"width": 1600, "height": 960})
        page.goto("/search?collection=untitled&show=grid")
        wait_until_sharp(page)
        page.get_by_label("Search for").fill(_QUERY)
        start = time.perf_counter()
        page.keyboard.press("Enter")
        page.get_by_text("The results are still improving").wait_for(timeout=600_000)
        wait_until_sharp(page)
        waited = time.perf_counter() - start
        page.get_by_role("button", name="Export").click()
        with page.expect_download() as download:
            page.get_by_text("ayout (CSV)").click()
        first = Path(download.value.path()).read_text(encoding="utf-8-sig").splitlines()[1:21]
        prepared.discard(entry)
    right = np.mean([files[int(line[:4])].parent.name == _CLASS for line in first])
    detail = f"On {len(files):,} photographs; {right:.0%} of the first {len(first)} results were right"
    yield ratio("The first query's first results / embedding 800 images", waited, baseline, 1, detail)
