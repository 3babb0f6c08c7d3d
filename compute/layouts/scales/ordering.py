"""Sort and group a table's rows as a person would."""

import numpy as np

from ...tables.columns import Column
from ...tables.filters import each_value
from ...tables.records import show_value
from ...tables.table import Table
from ...tables.values import sort_keys

MAX_GROUPS, BANDS = 60, 5


def stable_order(keys: np.ndarray) -> np.ndarray:
    """Do what a stable `argsort` does, in a third of the time for many keys: NumPy's unstable sorts use SIMD."""
    order = np.argsort(keys)
    ordered = keys[order]
    ranks = np.cumsum(np.append(False, ordered[1:] != ordered[:-1])[: len(keys)])
    return np.sort(ranks << 32 | order) & 0xFFFFFFFF


def bands(keys: np.ndarray) -> np.ndarray:
    """Cut a measure into BANDS of equal count, so that the next sort key has ties to break."""
    if not (known := np.isfinite(keys)).any():
        return np.zeros(len(keys))
    return np.where(known, np.searchsorted(np.quantile(keys[known], np.arange(1, BANDS) / BANDS), keys), BANDS)


def forms_groups(table: Table, column: Column) -> bool:
    """Say whether splitting by a column would give something worth looking at."""
    distinct = table.distinct_count(column.name)
    if column.kind in ("category", "tags"):
        return distinct > 0
    limit = len(table) * 0.9 if column.kind == "text" else min(MAX_GROUPS, len(table) / 2)
    return column.origin in ("metadata", "derived") and 0 < distinct <= limit


def group_codes(table: Table, column: Column, limit: int = MAX_GROUPS) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Return rows in order, the number of each one's group, and the groups' names.

    A row comes once for each of its tags. Beyond `limit` groups the smallest are merged. Rows without a value
    get the number after the last name.
    """
    rows, found, distinct = each_value(table, column)
    first_rows = np.zeros(len(distinct), np.int64)
    first_rows[found[::-1]] = rows[::-1]
    largest = np.lexsort([first_rows, -np.bincount(found, minlength=len(distinct))])
    kept = largest[: limit if len(distinct) <= limit else limit - 1]
    kept = kept[np.argsort(sort_keys(distinct[kept]), kind="stable")]
    names = [show_value(value, column) for value in distinct[kept]]
    numbers = np.full(len(distinct), len(kept))
    numbers[kept] = np.arange(len(kept))
    if len(kept) < len(distinct):
        names.append(f"{len(distinct) - len(kept):,} others")
    lacking = np.flatnonzero(np.bincount(rows, minlength=len(table)) == 0)
    pairs = np.sort(np.concatenate([rows * (limit + 1) + numbers[found], lacking * (limit + 1) + len(names)]))
    rows, codes = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], limit + 1)
    return rows, codes, names
