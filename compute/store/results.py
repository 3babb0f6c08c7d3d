"""The results of analyses that are kept in the catalogue: numbers for columns, and why an image has none."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..images.limits import Failure
from .catalogue import IS_SHOWN, Entry, Skipped
from .database import connection, transaction
from .paths import readable

_CURRENT = "images JOIN results ON image = id AND results.stamp = images.stamp"


def save_results(analysis: str, version: str, outcomes: Iterable[tuple[int, int, object]]) -> None:
    """Store each image's numbers or Failure, which come with its id and stamp."""
    rows = (
        (analysis, version, stamp, None, own.reason, own.may_pass, image)
        if isinstance(own, Failure)
        else (analysis, version, stamp, np.array(own, "<f8").tobytes(), None, False, image)
        for image, stamp, own in outcomes
    )
    with transaction() as database:
        database.executemany("REPLACE INTO results SELECT id, ?, ?, ?, ?, ?, ? FROM images WHERE id = ?", rows)


def forget_results(analysis: str, ids: Iterable[int]) -> None:
    with transaction() as database:
        database.executemany("DELETE FROM results WHERE image = ? AND analysis = ?", ((i, analysis) for i in ids))


def read_results(entry: Entry, ids: np.ndarray) -> dict[str, np.ndarray]:
    """Return the results of unchanged images by "analysis version", each with a column for every one of `ids`.

    The first row is NaN where the analysis has not been tried, and 1 where it is to be tried again. The numbers follow.
    """
    query = (
        f"SELECT analysis || ' ' || version, image, retry, numbers FROM {_CURRENT} WHERE collection = ? AND {IS_SHOWN}"
    )
    found, cursor, places = dict[str, np.ndarray](), connection().execute(query, [entry.id]), pd.Index(ids)
    while rows := cursor.fetchmany(20_000):
        for (key, _, retry, numbers), place in zip(rows, places.get_indexer([row[1] for row in rows]), strict=True):
            values = np.frombuffer(numbers or b"", "<f8")
            if key not in found or len(found[key]) <= len(values):
                known, found[key] = found.get(key), np.full((1 + len(values), len(ids)), np.nan)
                found[key][0] = np.nan if known is None else known[0]
            found[key][0, place], found[key][1 : 1 + len(values), place] = retry, values
    return found


def failed_files(entry: Entry, analysis: str, version: str) -> list[Skipped]:
    """Return the images that an analysis has tried and given no result, with the reasons."""
    query = f"""SELECT path, reason, retry FROM {_CURRENT} WHERE collection = ? AND {IS_SHOWN}
                AND analysis = ? AND version = ? AND reason IS NOT NULL ORDER BY path"""
    return [
        Skipped(readable(path), f"{reason} A refresh tries again." if retry else reason)
        for path, reason, retry in connection().execute(query, [entry.id, analysis, version])
    ]


def has_other_version(entry: Entry, analysis: str, version: str) -> bool:
    query = f"SELECT 1 FROM {_CURRENT} WHERE collection = ? AND {IS_SHOWN} AND analysis = ? AND version != ?"
    return bool(connection().execute(query, [entry.id, analysis, version]).fetchone())
