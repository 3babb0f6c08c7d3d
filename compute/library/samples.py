"""The collections that a new library starts with, made without any download."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..images.encode import encode_jpeg, encode_png
from ..images.photographs import PHOTOGRAPHS
from ..naturalness.charts import CHARTS, draw_chart
from .catalogue import Entry, create_entry, list_entries
from .database import transaction
from .home import atomic_write, library_home
from .jobs import start_job
from .metadata.store import propose_metadata
from .progress import Progress
from .spreadsheet import to_csv

_NAMES = {"details": "Sample details", "charts": "Sample charts"}
_DETAILS_PER_PHOTOGRAPH = 60


def offer_samples() -> None:
    """Start building the samples, once in a library's life and only if it is empty."""
    with transaction() as database:
        first_time = database.execute("INSERT OR IGNORE INTO flags VALUES ('samples offered')").rowcount
        if not first_time or list_entries():
            return
        entries = [create_entry(name, library_home() / "samples" / key, "sample") for key, name in _NAMES.items()]
    for entry in entries:
        start_job(entry)


def write_sample(entry: Entry, progress: Progress) -> None:
    """Write whichever of a sample's files are missing."""
    if entry.root.name == "charts":
        for name in CHARTS:
            _write(entry.root / f"{name}.png", encode_png(draw_chart(name)))
        return
    records = []
    photographs = [photograph for photograph in PHOTOGRAPHS.values() if photograph.path.exists()]
    for number, photograph in enumerate(photographs):
        progress("Cutting sample details", number, len(photographs))
        for detail, pixels in enumerate(_details(photograph.pixels(), np.random.default_rng(number)), start=1):
            file = f"{photograph.name}/{photograph.name}-{detail:02}.jpg"
            _write(entry.root / file, encode_jpeg(pixels, quality=95))
            records.append({"file": file, "credit": photograph.credit, "terms": photograph.terms})
    _write(entry.root / "metadata.csv", to_csv(pd.DataFrame(records)).encode())
    propose_metadata(entry)


def _details(pixels: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Random squares, leaning towards those with something in them."""
    height, width = pixels.shape[:2]
    squares = []
    for share in rng.uniform(0.22, 0.55, 3 * _DETAILS_PER_PHOTOGRAPH // 2):
        side = int(share * min(width, height))
        left, top = rng.integers(width - side), rng.integers(height - side)
        squares.append(pixels[top : top + side, left : left + side])
    return sorted(squares, key=lambda square: -square[::8, ::8, 1].std())[:_DETAILS_PER_PHOTOGRAPH]


def _write(path: Path, data: bytes) -> None:
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(data)
