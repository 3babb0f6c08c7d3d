"""Benchmark the measures of colour, composition and structure, and statistical questions about many images."""

import os
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from compute.analyses.measures import MEASURES, SIDE
from compute.images.resize import shrink
from compute.layouts.statistics.view import StatsView

from . import prepared
from .results import Result, seconds

_QUESTIONS: dict[str, dict[str, object]] = {
    "groups": {"y": "brightness", "by": "entropy", "ranges": 0.5},
    "groups with a unit": {"y": "brightness", "by": "entropy", "ranges": 0.5, "unit": "colours"},
    "a trend": {"y": "brightness", "by": "entropy"},
    "a trend with a unit": {"y": "brightness", "by": "entropy", "unit": "colours"},
}


def at_size(work: Path, count: int) -> Iterator[Result]:
    collection = prepared.large(work, count)
    views = {name: StatsView.parse({"collection": "large", **options}) for name, options in _QUESTIONS.items()}
    views["groups"].place(collection)  # so that importing SciPy is not timed
    times = {name: seconds(partial(view.place, collection)) for name, view in views.items()}
    detail = ", ".join(f"{name} {taken:.1f} s" for name, taken in times.items())
    yield Result("Answer a question and lay it out", max(times.values()), "s", 2, f"The slowest of: {detail}")


def fixed(work: Path, count: int) -> Iterator[Result]:
    if not (data := os.environ.get("IMAGESCAPE_TEST_DATA")):
        return
    files = sorted(Path(data).glob("paintings/**/*.jpg"))[::4]
    pictures = [shrink(np.asarray(Image.open(file).convert("RGB")), SIDE) for file in files]
    threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    for batch in (pictures[:1], pictures):  # the first round fills the table of colour names
        start = time.process_time()
        for analysis in MEASURES:
            analysis.compute(batch)
    cv2.setNumThreads(threads)
    each = 1000 * (time.process_time() - start) / len(pictures)
    yield Result("All measures of a painting, on one core", each, "ms", 50, f"Mean of {len(files)}, without decoding")
