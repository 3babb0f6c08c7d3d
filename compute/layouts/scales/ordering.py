"""Sort a table's rows, and group them by the values of a column."""

import numpy as np

from ...tables.columns import Column
from ...tables.filters import each_value
from ...tables.records import show_value
from ...tables.table import Table
from ...tables.values import sort_keys

MAX_GROUPS, BANDS = 60, 5


def stable_order(keys: np.ndarray) -> np.ndarray:
    """Return the same indices as a stable `argsort`, about three times faster for many keys.

    It uses NumPy's unstable sorts, which have SIMD implementations.
    """
    order = np.argsort(keys)
    ordered = keys[order]
    ranks = np.cumsum(np.append(False, ordered[1:] != ordered[:-1])[: len(keys)])
    return np.sort(ranks << 32 | order) & 0xFFFFFFFF


def bands(keys: np.ndarray) -> np.ndarray:
    """Return each key's quantile band, from 0 to BANDS - 1, so that a second sort key can order each band.

    Missing keys get the band BANDS.
    """
    if not (known := np.isfinite(keys)).any():
        return np.zeros(len(keys))
    return np.where(known, np.searchsorted(np.quantile(keys[known], np.arange(1, BANDS) / BANDS), keys), BANDS)


def forms_groups(table: Table, column: Column) -> bool:
    """Return whether a column is suitable for splitting or grouping, because its values repeat."""
    distinct = table.distinct_count(column.name)
    if column.kind in ("category", "tags"):
        return distinct > 0
    limit = len(table) * 0.9 if column.kind == "text" else min(MAX_GROUPS, len(table) / 2)
    return column.origin in ("metadata", "derived") and 0 < distinct <= limit


def group_codes(table: Table, column: Column, limit: int = MAX_GROUPS) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Group the rows by a column. Returns the row indices in order, each one's group index, and the group names.

    A row appears once for each of its tags. If there are more than `limit` groups, the smallest are merged into one.
    Rows with no value get the index after the last name.
    """
    rows, value_codes, distinct = each_value(table, column)
    first_rows = np.zeros(len(distinct), np.int64)
    first_rows[value_codes[::-1]] = rows[::-1]
    largest = np.lexsort([first_rows, -np.bincount(value_codes, minlength=len(distinct))])
    kept = largest[: limit if len(distinct) <= limit else limit - 1]
    kept = kept[np.argsort(sort_keys(distinct[kept]), kind="stable")]
    names = [show_value(value, column) for value in distinct[kept]]
    numbers = np.full(len(distinct), len(kept))
    numbers[kept] = np.arange(len(kept))
    if len(kept) < len(distinct):
        names.append(f"{len(distinct) - len(kept):,} others")
    lacking = np.flatnonzero(np.bincount(rows, minlength=len(table)) == 0)
    pairs = np.sort(np.concatenate([rows * (limit + 1) + numbers[value_codes], lacking * (limit + 1) + len(names)]))
    rows, codes = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], limit + 1)
    return rows, codes, names
