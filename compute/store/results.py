"""Analysis results that are stored in the catalogue: each image's column values, or the reason that it has none."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..images.limits import Failure
from .catalogue import IS_SHOWN, Entry, Skipped
from .database import connection, transaction
from .paths import readable

_CURRENT = "images JOIN results ON image = id AND results.stamp = images.stamp"


def save_results(analysis: str, version: str, outcomes: Iterable[tuple[int, int, object]]) -> None:
    """Store results, each given as (image id, content stamp, numbers or Failure)."""
    rows = (
        (analysis, version, stamp, None, outcome.reason, outcome.may_pass, image)
        if isinstance(outcome, Failure)
        else (analysis, version, stamp, np.array(outcome, "<f8").tobytes(), None, False, image)
        for image, stamp, outcome in outcomes
    )
    with transaction() as database:
        database.executemany("REPLACE INTO results SELECT id, ?, ?, ?, ?, ?, ? FROM images WHERE id = ?", rows)


def forget_results(analysis: str, ids: Iterable[int]) -> None:
    with transaction() as database:
        database.executemany("DELETE FROM results WHERE image = ? AND analysis = ?", ((i, analysis) for i in ids))


def read_results(entry: Entry, ids: np.ndarray) -> dict[str, np.ndarray]:
    """Return the current results as one array per "analysis version" key, with a column for each of `ids`.

    Row 0 is a status: NaN if the analysis has not been tried, 1 if it should be retried, and 0 otherwise. The other
    rows hold the numbers. Results of images that have changed since are left out.
    """
    query = (
        f"SELECT analysis || ' ' || version, image, retry, numbers FROM {_CURRENT} WHERE collection = ? AND {IS_SHOWN}"
    )
    results, cursor, places = dict[str, np.ndarray](), connection().execute(query, [entry.id]), pd.Index(ids)
    while rows := cursor.fetchmany(20_000):
        for (key, _, retry, numbers), place in zip(rows, places.get_indexer([row[1] for row in rows]), strict=True):
            values = np.frombuffer(numbers or b"", "<f8")
            if key not in results or len(results[key]) <= len(values):
                known, results[key] = results.get(key), np.full((1 + len(values), len(ids)), np.nan)
                results[key][0] = np.nan if known is None else known[0]
            results[key][0, place], results[key][1 : 1 + len(values), place] = retry, values
    return results


def failed_files(entry: Entry, analysis: str, version: str) -> list[Skipped]:
    """Return the images on which an analysis has failed, with the reasons."""
    query = f"""SELECT path, reason, retry FROM {_CURRENT} WHERE collection = ? AND {IS_SHOWN}
                AND analysis = ? AND version = ? AND reason IS NOT NULL ORDER BY path"""
    return [
        Skipped(readable(path), f"{reason} A refresh tries again." if retry else reason)
        for path, reason, retry in connection().execute(query, [entry.id, analysis, version])
    ]


def has_other_version(entry: Entry, analysis: str, version: str) -> bool:
    query = f"SELECT 1 FROM {_CURRENT} WHERE collection = ? AND {IS_SHOWN} AND analysis = ? AND version != ?"
    return bool(connection().execute(query, [entry.id, analysis, version]).fetchone())
