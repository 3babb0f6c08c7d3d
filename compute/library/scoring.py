"""Naturalness scores for the images of a collection."""

from contextlib import closing

from ..naturalness.batch import score_files
from ..naturalness.methods import Score, flat_numbers
from .catalogue import Entry, touch
from .columns import NATURALNESS
from .database import connection, transaction
from .paths import restored
from .progress import Progress, in_batches


def score_images(entry: Entry, progress: Progress) -> None:
    """Score the originals that have no score yet. Those that are offline wait for the next run."""
    query = """SELECT id, path FROM images LEFT JOIN image_scores ON image = id
               WHERE collection = ? AND problem IS NULL AND image IS NULL"""
    originals = {image: entry.root / restored(path) for image, path in connection().execute(query, [entry.id])}
    waiting = {image: str(path) for image, path in originals.items() if path.exists() and entry.may_read(path)}
    with closing(score_files(list(waiting.values()))) as outcomes:
        for rows in in_batches(map(_row, waiting, outcomes), "Scoring naturalness", len(waiting), progress):
            with transaction() as database:
                database.executemany(f"INSERT INTO image_scores VALUES (?{', ?' * len(NATURALNESS)})", rows)
                touch(entry)


def _row(image: int, outcome: Score | str) -> list[float | None]:
    return [
        image,
        *([None] * len(NATURALNESS) if isinstance(outcome, str) else flat_numbers(outcome.numbers()).values()),
    ]
