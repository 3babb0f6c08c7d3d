"""The review's numbers for the images of a collection."""

import hashlib
from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from ..naturalness.batch import NoScore
from ..progress import Progress, in_batches
from ..reviews.batch import Outcome, Reviewer
from ..reviews.predictors import SHIPPED
from ..reviews.reviewing import NUMBERS, REVIEW_VERSION, column_name
from ..settings import settings
from ..store.catalogue import IS_SHOWN, Entry
from ..store.database import connection
from ..store.listing import Listing
from ..store.paths import restored
from ..store.vector_files import VectorFile
from ..tables.columns import Column
from .models import review_model_or_none
from .naturalness import save_scores, unless_changed

REVIEW_COLUMNS = tuple(Column(column_name(name), label) for name, label in NUMBERS.items())


def review_images(entry: Entry, listing: Listing, progress: Progress) -> None:
    """Review the originals that have no current review, and again those that had to do without the network.

    A review holds the naturalness scores, so those are stored too.
    """
    rows = connection().execute(f"SELECT id, stamp, path FROM images WHERE collection = ? AND {IS_SHOWN}", [entry.id])
    images = [(image, stamp, restored(path)) for image, stamp, path in rows]
    ids, stamps = (np.array([image[field] for image in images], np.int64) for field in (0, 1))
    stored, network = _stored(entry), review_model_or_none(progress)
    stored.create()
    had_network = _numbers(entry, ids, stamps)[:, -1]
    is_due = np.isnan(had_network) | ((had_network == 0) & (network is not None))
    waiting = [row for row in np.flatnonzero(is_due) if entry.may_read(entry.root / images[row][2])]
    if len(forbidden := np.setdiff1d(np.flatnonzero(stored.look_up(ids, stamps)[1] < 0), waiting)):
        stored.append(ids[forbidden], stamps[forbidden], np.full((len(forbidden), len(NUMBERS) + 1), np.nan))
    reviewer, paths = Reviewer(network, display=replace(entry.display, levels=())), [images[row][2] for row in waiting]
    with closing(reviewer.files([str(entry.root / path) for path in paths], settings().scheduler)) as outcomes:
        checked = unless_changed(outcomes, paths, entry, listing)
        for batch in in_batches(zip(waiting, checked, strict=True), "Reviewing", len(waiting), progress):
            done = [row for row, _ in batch]
            stored.append(ids[done], stamps[done], np.array([_row(outcome) for _, outcome in batch]))
            save_scores(entry, [(images[row][:2], own if isinstance(own, NoScore) else own[0]) for row, own in batch])


def lacks_reviews(entry: Entry, ids: np.ndarray, stamps: np.ndarray) -> bool:
    """Say whether reviewing has not yet been tried on some of these images, or its results have been lost."""
    return bool((_stored(entry).look_up(ids, stamps)[1] < 0).any())


def review_columns(entry: Entry, ids: np.ndarray, stamps: np.ndarray) -> dict[Column, pd.Series]:
    numbers = _numbers(entry, ids, stamps)
    return {column: pd.Series(numbers[:, place]) for place, column in enumerate(REVIEW_COLUMNS)}


def _row(outcome: Outcome) -> list[float]:
    """Return the NUMBERS, and then whether the network was used. That is NaN if the file is to be tried again."""
    if isinstance(outcome, NoScore):
        return [*[np.nan] * len(NUMBERS), np.nan if outcome.is_read_error else 1]
    return [*outcome[1].numbers().values(), outcome[1].description.embedding is not None]


def _numbers(entry: Entry, ids: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    vectors, places = _stored(entry).look_up(ids, stamps)
    numbers = np.full((len(ids), len(NUMBERS) + 1), np.nan)
    numbers[places >= 0] = vectors[places[places >= 0]]
    return numbers


def _stored(entry: Entry) -> VectorFile:
    return VectorFile(entry.derived / "review" / f"numbers-{_version()}", len(NUMBERS) + 1, "<f8")


@cache
def _version() -> str:
    return hashlib.sha256(f"{REVIEW_VERSION} {list(NUMBERS)}".encode() + SHIPPED.read_bytes()).hexdigest()[:8]
