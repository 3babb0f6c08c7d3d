"""Describe how selected images differ from the rest of a collection. These are effect sizes, not significance tests."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .columns import Column
from .filters import each_value
from .records import HUE_NAMES, hue_numbers, show_value
from .table import Table

_VALUES_PER_COLUMN = 3


@dataclass(frozen=True)
class Difference:
    """How a selection differs from the rest in one column. `effect` runs from -1 to 1.

    For numbers, `effect` is Cliff's delta, and `inside` and `outside` are medians. For one `value` of a category, they
    are the percentages of images that have the value, and `effect` is the difference between those fractions.
    """

    column: Column
    value: str | None
    effect: float
    inside: str
    outside: str


def differences(table: Table, chosen: np.ndarray) -> list[Difference]:
    """Compare the `chosen` rows with the rest in every column, the largest difference first."""
    if chosen.all() or not chosen.any():
        return []
    results: list[Difference] = []
    for column in table.columns.values():
        if column.unit == "hue":  # hue is circular, so it cannot be ranked
            results += _shares(column, *_named_hues(table[column.name]), chosen)
        elif column.origin == "derived" or column.name == "file":
            continue
        elif column.kind in ("number", "date"):
            results += _ranks(column, table[column.name], chosen)
        elif column.kind != "text" or _has_repeats(table, column.name):
            results += _shares(column, *each_value(table, column), chosen)
    return sorted(results, key=lambda difference: -abs(difference.effect))


def _has_repeats(table: Table, name: str) -> bool:
    return table.distinct_count(name) < 0.9 * (len(table) - table.missing_count(name))


def _named_hues(hues: pd.Series) -> tuple[np.ndarray, np.ndarray, pd.Series]:
    numbers, names = pd.factorize(HUE_NAMES)  # red is at both ends
    return np.arange(len(hues)), numbers[hue_numbers(hues.to_numpy())], pd.Series(names)


def _ranks(column: Column, values: pd.Series, chosen: np.ndarray) -> Iterator[Difference]:
    known = values.notna().to_numpy()
    inside, outside = (np.sort(values.to_numpy()[known & side]) for side in (chosen, ~chosen))
    if len(inside) and len(outside):
        below, not_above = (np.searchsorted(outside, inside, side).mean() for side in ("left", "right"))
        medians = (show_value(_median(side), column) for side in (inside, outside))
        yield Difference(column, None, float(below + not_above) / len(outside) - 1, *medians)


def _median(ordered: np.ndarray) -> object:
    return pd.Series(ordered[(len(ordered) - 1) // 2 : len(ordered) // 2 + 1]).median()


def _shares(
    column: Column, rows: np.ndarray, codes: np.ndarray, names: pd.Series, chosen: np.ndarray
) -> Iterator[Difference]:
    """Compare the frequency of each value inside and outside the selection. The arguments come from `each_value`."""
    inside, outside = (np.bincount(codes, side[rows], len(names)) / side.sum() for side in (chosen, ~chosen))
    present = np.flatnonzero(inside + outside)
    for code in present[np.argsort(-np.abs(inside - outside)[present], kind="stable")[:_VALUES_PER_COLUMN]]:
        shares = (f"{side[code]:.0%}" if not 0 < side[code] < 0.005 else "<1%" for side in (inside, outside))
        yield Difference(column, str(names[code]), float(inside[code] - outside[code]), *shares)
