"""Sort and group a table's rows as a person would."""

import re
import unicodedata

import numpy as np
import pandas as pd

from ..library.collection import Table
from ..library.columns import Column
from ..library.records import show_value

MAX_GROUPS = 60
_DIGITS = re.compile(r"\d+")


def sort_keys(values: pd.Series, *, descending: bool = False) -> np.ndarray:
    """Integers that sort like the values, with missing ones last either way.

    Text ignores case and accents, and "img2" comes before "img10".
    """
    is_text = pd.api.types.is_string_dtype(values.dtype)
    codes, distinct = pd.factorize(values, sort=not is_text)
    ranks = np.arange(len(distinct))
    if is_text:
        keys = [_natural_key(text) for text in distinct.tolist()]
        ranks[sorted(range(len(keys)), key=keys.__getitem__)] = np.arange(len(keys))
    return np.append(-ranks if descending else ranks, len(distinct))[codes]


def forms_groups(table: Table, column: Column) -> bool:
    """Whether splitting by a column would give something worth looking at."""
    distinct = table.distinct_counts[column.name]
    if column.kind in ("category", "tags"):
        return distinct > 0
    limit = len(table) * 0.9 if column.kind == "text" else min(MAX_GROUPS, len(table) / 2)
    return column.origin in ("metadata", "derived") and 0 < distinct <= limit


def split_rows(table: Table, column: Column, order: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """Named groups of rows, each in the given order. An image is in the group of each of its tags.

    Beyond MAX_GROUPS the smallest are merged, and rows without a value form the last group.
    """
    values = table.rows[column.name].iloc[order]
    if column.kind == "tags":
        tags = values.str.split(column.separator, regex=False).explode().str.strip()
        tags = tags[tags.notna() & (tags != "")]
        pairs = tags.reset_index().drop_duplicates().set_index("index")[column.name]
        untagged = pd.Series(None, values.index[~values.index.isin(pairs.index)], "str")
        values = pd.concat([pairs, untagged])
    known = values.dropna()
    counts = known.value_counts()
    kept = counts.index[: MAX_GROUPS if len(counts) <= MAX_GROUPS else MAX_GROUPS - 1].to_series()
    positions = known.groupby(known.to_numpy()).indices
    rows = known.index.to_numpy(np.int64)
    groups = [(show_value(value, column), rows[positions[value]]) for value in kept.iloc[np.argsort(sort_keys(kept))]]
    if len(kept) < len(counts):
        groups.append((f"{len(counts) - len(kept):,} others", pd.unique(rows[~known.isin(kept)])))
    if len(known) < len(values):
        groups.append((f"No {column.label.lower()}", values.index[values.isna()].to_numpy(np.int64)))
    return groups


def _natural_key(text: str) -> str:
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), text.casefold())
