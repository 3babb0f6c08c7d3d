"""Columns for the keywords, titles, ratings and dates that photo managers wrote into the images or their sidecars."""

import json
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ..store.catalogue import Entry
from ..store.database import connection
from .columns import Column, join_tags

_FULL_DATE_LENGTH = len("2020-03-25")


def embedded_columns(entry: Entry, ids: np.ndarray) -> dict[Column, pd.Series]:
    """Return those of the columns that any of the images has. A sidecar goes before what is in the file."""
    found: dict[str, dict[int, Any]] = defaultdict(dict)
    for query in (
        "SELECT id, embedded FROM images WHERE collection = ? AND embedded IS NOT NULL",
        "SELECT image, content FROM sidecars WHERE collection = ? AND content IS NOT NULL",
    ):
        for image, text in connection().execute(query, [entry.id]):
            for name, value in json.loads(text).items():
                found[name][image] = value
    values = {name: [by_id.get(image) for image in ids.tolist()] for name, by_id in found.items()}
    values = {name: own for name, own in values.items() if any(value is not None for value in own)}
    columns: dict[Column, pd.Series] = {}
    if "keywords" in values:
        tags, separator = join_tags(values["keywords"])
        columns[Column("xmp_keywords", "Keywords", "tags", "file", separator)] = pd.Series(tags, dtype="str")
    if "title" in values:
        columns[Column("xmp_title", "Title in the file", "text", "file")] = pd.Series(values["title"], dtype="str")
    if "rating" in values:
        columns[Column("xmp_rating", "Stars", "number", "file")] = pd.Series(values["rating"], dtype="float64")
    if "date" in values:
        columns |= _date_columns(pd.Series(values["date"], dtype="str"))
    return columns


def _date_columns(texts: pd.Series) -> dict[Column, pd.Series]:
    """Make dates of them only if each has its day: "1993" is not the first of January."""
    dates = pd.to_datetime(texts.where(texts.str.len() >= _FULL_DATE_LENGTH), format="ISO8601", errors="coerce")
    if dates.count() == texts.count():
        return {Column("xmp_date", "Date created", "date", "file"): dates}
    return {
        Column("xmp_date", "Date created", "text", "file"): texts,
        Column("xmp_date (year)", "Date created (year)", "number", "derived", unit="year"): texts.str[:4].astype(float),
    }
