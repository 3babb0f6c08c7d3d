"""One category against another: Cramér's V, and how well predictions agree with the truth."""

import math

import numpy as np

from .groups import cliffs_delta
from .sampling import Design, Estimate, Ranks, any_difference, critical_value, effective_count, mean_variance

_SHUFFLES, _LEAST_EXPECTED = 1999, 5


def cross_counts(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    return np.bincount(rows * shape[1] + columns, minlength=shape[0] * shape[1]).reshape(shape)


def cramers_v(rows: np.ndarray, columns: np.ndarray, design: Design) -> Estimate:
    """Return the strength of association from 0 to 1, summed over the levels, and the p for independence.

    For independent images this is Pearson's chi-squared test, by simulation if an expected count is under five.
    Otherwise each cell's share is compared with the same column's in the other rows.
    """
    from scipy.special import chdtrc
    from scipy.stats import random_table

    rows, columns = (np.unique(codes, return_inverse=True)[1] for codes in (rows, columns))
    shape, levels = (int(rows.max()) + 1, int(columns.max()) + 1), np.unique(design.level_codes, return_inverse=True)[1]
    if min(shape) < 2:
        return Estimate(np.nan)
    tables = cross_counts(levels * shape[0] + rows, columns, ((levels.max() + 1) * shape[0], shape[1])).reshape(
        -1, *shape
    )
    most = tables.sum(axis=(1, 2)) @ (np.minimum(*(np.count_nonzero(tables.sum(axis=n), axis=1) for n in (1, 2))) - 1)
    statistic = float(_chi_squared(tables).sum())
    if not most:
        return Estimate(np.nan)
    table, strength = tables[0], math.sqrt(statistic / most)
    if not design.is_plain:
        ranked = (Ranks(columns == column, levels) for column in range(shape[1] if shape[1] > 2 else 1))
        splits = [
            (np.flatnonzero(rows == row), np.flatnonzero(rows != row)) for row in range(shape[0] if shape[0] > 2 else 1)
        ]
        design = Design(design.size, design.units, None if design.levels is None else levels)
        return Estimate(
            strength, p=any_difference([cliffs_delta(ranks, *split, design).p for ranks in ranked for split in splits])
        )
    if not has_small_expectations(table):
        return Estimate(strength, p=float(chdtrc((shape[0] - 1) * (shape[1] - 1), statistic)))
    shuffled = random_table(table.sum(axis=1), table.sum(axis=0), seed=0).rvs(_SHUFFLES)
    return Estimate(strength, p=float(1 + (_chi_squared(shuffled) >= statistic - 1e-9).sum()) / (_SHUFFLES + 1))


def has_small_expectations(table: np.ndarray) -> bool:
    """Return whether a table has an expected count too small for the chi-squared distribution to hold."""
    return bool(table.sum(axis=0).min() * table.sum(axis=1).min() < _LEAST_EXPECTED * table.sum())


def share(holds: np.ndarray, units: np.ndarray | None) -> Estimate:
    """Return the share of true values with Wilson's interval. With units, it is for an effective size."""
    if not len(holds):
        return Estimate(np.nan)
    value, count, degrees = float(holds.mean()), float(len(holds)), 1e9
    if units is not None:
        variance, degrees = mean_variance(holds - value, units), effective_count(units) - 1
        if np.isnan(variance):
            return Estimate(value)
        count = min(count, value * (1 - value) / variance) if variance > 0 else degrees + 1
    reach = critical_value(degrees) ** 2 / count
    half = math.sqrt(reach * (value * (1 - value) + reach / 4))
    return Estimate(
        value, max((value + reach / 2 - half) / (1 + reach), 0), min((value + reach / 2 + half) / (1 + reach), 1)
    )


def _chi_squared(tables: np.ndarray) -> np.ndarray:
    expected = (
        tables.sum(axis=2, keepdims=True) * tables.sum(axis=1, keepdims=True) / tables.sum(axis=(1, 2), keepdims=True)
    )
    return np.asarray(((tables - expected) ** 2 / np.maximum(expected, 1e-12)).sum(axis=(1, 2)))
