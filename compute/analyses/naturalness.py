"""Naturalness scores for the images of a collection."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace

from ..naturalness.batch import NoScore, Outcome, score_files
from ..naturalness.methods import SCORE_VERSION, Score, flat_numbers
from ..progress import Progress, in_batches
from ..settings import settings
from ..store.catalogue import IS_SHOWN, Entry, Skipped, touch
from ..store.database import connection, transaction
from ..store.listing import Listing
from ..store.paths import readable, restored
from ..tables.columns import NATURALNESS

WITH_SCORES = (
    f"images LEFT JOIN image_scores ON image = id AND scored_stamp = stamp AND score_version = {SCORE_VERSION}"
)
"""SQL for the images with their scores. A score of other pixels or by another method counts as none."""

_FIELDS = ("image", "scored_stamp", "score_version", "score_problem", "retry", *(c.name for c in NATURALNESS))
_SAVE_SCORE = f"REPLACE INTO image_scores ({', '.join(_FIELDS)}) VALUES ({', '.join('?' * len(_FIELDS))})"


def score_images(entry: Entry, listing: Listing, progress: Progress) -> None:
    """Score the originals that have no current score, and again those that could not be read the last time."""
    query = (
        f"SELECT id, stamp, path FROM {WITH_SCORES} WHERE collection = ? AND {IS_SHOWN} AND (image IS NULL OR retry)"
    )
    originals = {(image, stamp): restored(path) for image, stamp, path in connection().execute(query, [entry.id])}
    waiting = {image: path for image, path in originals.items() if entry.may_read(entry.root / path)}
    display = replace(entry.display, levels=())  # a dim image keeps its steps, and scores as it does on its own
    files = [str(entry.root / path) for path in waiting.values()]
    with closing(score_files(files, display, settings().scheduler)) as outcomes:
        checked = unless_changed(outcomes, waiting.values(), entry, listing)
        for batch in in_batches(zip(waiting, checked, strict=True), "Scoring naturalness", len(waiting), progress):
            save_scores(entry, batch)


def unless_changed(
    outcomes: Iterable[Outcome], paths: Iterable[str], entry: Entry, listing: Listing
) -> Iterator[Outcome | NoScore]:
    """Pass on each file's outcome, unless the file has changed since it was indexed and so may be another picture."""
    for path, outcome in zip(paths, outcomes, strict=True):
        yield NoScore("The file changed while it was being read.") if listing.has_changed(entry.root, path) else outcome


def save_scores(entry: Entry, scores: Iterable[tuple[tuple[int, int], Score | NoScore]]) -> None:
    """Store scores, each with its image's id and stamp."""
    with transaction() as database:
        database.executemany(_SAVE_SCORE, [_row(*score) for score in scores])
        touch(entry)


def unscored_files(entry: Entry) -> list[Skipped]:
    """Return the images that scoring has tried and given no score, with the reasons."""
    query = f"""SELECT path, score_problem, retry FROM {WITH_SCORES}
                WHERE collection = ? AND {IS_SHOWN} AND score_problem IS NOT NULL ORDER BY path"""
    return [
        Skipped(readable(path), f"{reason} A refresh tries again." if retry else reason)
        for path, reason, retry in (connection().execute(query, [entry.id]) if entry.scored else ())
    ]


def _row(id_and_stamp: tuple[int, int], outcome: Score | NoScore) -> list[object]:
    if isinstance(outcome, NoScore):
        return [*id_and_stamp, SCORE_VERSION, outcome.reason, outcome.is_read_error, *[None] * len(NATURALNESS)]
    return [*id_and_stamp, SCORE_VERSION, None, False, *flat_numbers(outcome.numbers()).values()]
