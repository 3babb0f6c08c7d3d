"""Divide a table's rows into named, ordered groups: by a column's values, or by ranges of a number."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ...errors import InputError
from ...tables.columns import PERIODS, Column
from ...tables.table import Table
from .ordering import MAX_GROUPS, group_codes
from .rulers import Ruler

ALL_UP_TO, DOZEN, _AUTOMATIC_RANGES = 20, 12, 5


@dataclass(frozen=True)
class GroupingRule:
    """How to form groups.

    Attributes:
        ranges: For a number, one width or several cut points. With none, only a continuous number is cut.
        by_size, by_median: Put the largest group first, or order the groups by the median of a column.
        most: The number of groups to keep. By default, that is all of up to 20, and otherwise the largest dozen.
    """

    ranges: tuple[float, ...] = ()
    by_size: bool = False
    by_median: str | None = None
    most: int | None = None


@dataclass(frozen=True, eq=False)
class Groups:
    """Rows in order, each with the index of its group in `names`. A row appears once for each of its tags.

    If `has_rest`, the last name is that of the merged smallest groups. A row with no value has the index after it.
    """

    rows: np.ndarray
    codes: np.ndarray
    names: list[str]
    has_rest: bool = False


def form_groups(table: Table, column: Column, rule: GroupingRule) -> Groups:
    is_number = column.kind in ("number", "date") and column.unit not in PERIODS
    if is_number and (
        rule.ranges or (table.distinct_count(column.name) > MAX_GROUPS and column.unit in ("", "year", "hue"))
    ):
        groups = _ranges(numbers_of(table, column), column, rule.ranges)
    else:
        rows, codes, names = group_codes(table, column, 10_000)
        is_ordered = column.kind in ("number", "date")  # a series with gaps would mislead
        most = rule.most or (MAX_GROUPS if is_ordered else DOZEN if len(names) > ALL_UP_TO else ALL_UP_TO)
        if has_rest := len(names) > most + 1:
            rows, codes, names = group_codes(table, column, most + 1)
        groups = Groups(rows, codes, names, has_rest)
    return in_order(table, groups, rule)


def in_order(table: Table, groups: Groups, rule: GroupingRule) -> Groups:
    """Reorder groups as a rule says. The merged rest stays last."""
    count = len(groups.names) - groups.has_rest
    if rule.by_median:
        if (column := table.column(rule.by_median)).kind not in ("number", "date"):
            raise InputError(f"“{column.label}” has no median. Order the groups by a number or a date.")
        keys = pd.Series(numbers_of(table, column)[groups.rows]).groupby(groups.codes).median().reindex(range(count))
    elif rule.by_size:
        keys = pd.Series(-np.bincount(groups.codes, minlength=count)[:count])
    else:
        return groups
    order = np.append(np.argsort(keys.to_numpy(), kind="stable"), np.arange(count, len(groups.names) + 1))
    return Groups(groups.rows, np.argsort(order)[groups.codes], [groups.names[n] for n in order[:-1]], groups.has_rest)


def numbers_of(table: Table, column: Column) -> np.ndarray:
    """Return a numeric column's values, or a column of dates as years with their fractions."""
    values = table[column.name]
    if column.kind != "date":
        return values.to_numpy(np.float64)
    days = values.to_numpy("datetime64[s]")
    years = days.astype("datetime64[Y]")
    starts, ends = years.astype("datetime64[s]"), (years + 1).astype("datetime64[s]")
    return np.asarray(1970 + years.astype("int64") + (days - starts) / (ends - starts))


def _ranges(values: np.ndarray, column: Column, given: tuple[float, ...]) -> Groups:
    """Cut numbers into ranges that include their lower end. Empty ranges are left out."""
    if not len(known := values[~np.isnan(values)]):
        return Groups(np.arange(len(values)), np.zeros(len(values), np.int64), [])
    low, high = float(known.min()), float(known.max())
    if len(given) > 1:
        edges = np.array([-np.inf, *sorted(set(given)), np.inf])
    else:
        width = given[0] if given else float(np.diff(Ruler("", low, high).edges(_AUTOMATIC_RANGES))[0])
        if width <= 0 or (high - low) / width > 1000:
            raise InputError(f"“{column.label}” runs from {low:g} to {high:g}, so ranges of {width:g} are too narrow.")
        steps = range(int(np.floor(low / width)) - 1, int(np.floor(high / width)) + 3)
        edges = np.array([float(f"{step * width:.12g}") for step in steps])
    used, codes = np.unique(np.searchsorted(edges, known, "right") - 1, return_inverse=True)
    if len(used) > MAX_GROUPS:
        raise InputError(
            f"That makes {len(used):,} ranges of “{column.label}”. Choose a width that gives up to {MAX_GROUPS}."
        )
    is_whole = column.kind == "date" or not (known % 1).any()
    names = [_range_name(start, stop, is_whole=is_whole) for start, stop in pairwise(edges.tolist())]
    all_codes = np.full(len(values), len(used))
    all_codes[~np.isnan(values)] = codes
    return Groups(np.arange(len(values)), all_codes, [names[number] for number in used])


def _range_name(start: float, stop: float, *, is_whole: bool) -> str:
    if np.isinf(start) or np.isinf(stop):
        text = f"under {stop:.10g}" if np.isinf(start) else f"{start:.10g} or more"
    elif is_whole and start % 1 == stop % 1 == 0:
        text = f"{start:.10g}" + f" to {stop - 1:.10g}" * (stop - start > 1)
    else:
        text = f"{start:.10g} to {stop:.10g}"
    return text.replace("-", "−")
