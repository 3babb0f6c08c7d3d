"""How a sample's images depend on each other, and the variance of an estimate that follows from that."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

_MOST_BLOCKS = 60


class Estimate(NamedTuple):
    """A value with its 95% interval and its two-sided p. Whatever cannot be worked out is NaN."""

    value: float
    low: float = np.nan
    high: float = np.nan
    p: float = np.nan


@dataclass(frozen=True, eq=False)
class Design:
    """Each image's independent unit and its level, as small integers. None means its own unit, or a single level."""

    size: int
    units: np.ndarray | None = None
    levels: np.ndarray | None = None

    @property
    def is_plain(self) -> bool:
        return self.units is None and self.levels is None

    @cached_property
    def unit_codes(self) -> np.ndarray:
        return np.arange(self.size) if self.units is None else self.units

    @cached_property
    def level_codes(self) -> np.ndarray:
        return np.zeros(self.size, np.int64) if self.levels is None else self.levels

    @cached_property
    def blocks(self) -> np.ndarray:
        """Each image's block for the jackknife: its unit or, if there are many units, a random set of them."""
        units = np.unique(self.unit_codes, return_inverse=True)[1]
        return np.asarray(np.random.default_rng(0).permutation(units.max(initial=0) + 1)[units] % _MOST_BLOCKS)

    def take(self, rows: np.ndarray) -> "Design":
        """Return the design of the images with these indices."""
        return Design(len(rows), *(codes if codes is None else codes[rows] for codes in (self.units, self.levels)))


def effective_count(codes: np.ndarray) -> float:
    """Return how many equally large units would be worth as much as these (Kish, 1965)."""
    sizes = np.bincount(codes).astype(float)
    return float(sizes.sum() ** 2 / (sizes @ sizes))


def critical_value(degrees: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(max(degrees, 1), 0.975))


def two_sided_p(statistic: float, degrees: float) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(max(degrees, 1), -abs(statistic)))


def mean_variance(deviations: np.ndarray, units: np.ndarray) -> float:
    """Return the variance of a mean, from its terms' deviations, by leaving out each unit. NaN for one unit."""
    sizes, sums = np.bincount(units), np.bincount(units, deviations)
    if (count := np.count_nonzero(sizes)) < 2:
        return np.nan
    return float(((sums / (len(units) - sizes)) ** 2).sum() * (count - 1) / count)


def jackknife(design: Design, without: Callable[[int], float | np.ndarray]) -> tuple[np.ndarray, float]:
    """Return the variance of an estimate and its degrees of freedom, given the estimate `without` each block."""
    count = int(design.blocks.max()) + 1
    if count < 3:
        return np.array(np.nan), 1
    estimates = np.array([without(block) for block in range(count)])
    return (count - 1) * estimates.var(axis=0), effective_count(design.blocks) - 1


class Ranks:
    """Ranks within levels, which can be worked out again for any subset of the images without sorting."""

    def __init__(self, values: np.ndarray, levels: np.ndarray) -> None:
        distinct, codes = np.unique(values, return_inverse=True)
        keys, self.codes = np.unique(levels * len(distinct) + codes, return_inverse=True)
        self.level_of = keys // len(distinct)
        self._starts = np.searchsorted(self.level_of, self.level_of)

    def counts(self, rows: np.ndarray) -> np.ndarray:
        """Count some images at each distinct value of each level."""
        return np.bincount(self.codes[rows], minlength=len(self.level_of))

    def below(self, counts: np.ndarray) -> np.ndarray:
        """For each distinct value, return how many counted images of its level are lower, with ties as halves."""
        before = np.cumsum(counts) - counts
        return np.asarray(before - before[self._starts] + counts / 2)

    def centred(self, rows: np.ndarray) -> np.ndarray:
        """Return the ranks of some images among themselves, scaled to run from -0.5 to 0.5 in each level."""
        counts = self.counts(rows)
        sizes = np.bincount(self.level_of, counts)[self.level_of]
        return np.asarray((self.below(counts) / np.maximum(sizes, 1) - 0.5)[self.codes[rows]])


def holm(p_values: np.ndarray) -> np.ndarray:
    """Correct p-values for the chance of any false positive among them (Holm, 1979). NaN stays NaN."""
    corrected, order = np.full(len(p_values), np.nan), np.argsort(p_values)[: np.count_nonzero(~np.isnan(p_values))]
    corrected[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return corrected


def false_discovery_rates(p_values: np.ndarray) -> np.ndarray:
    """Return the q-values of Benjamini and Hochberg (1995). NaN stays NaN."""
    from scipy.stats import false_discovery_control

    rates, is_known = np.full(len(p_values), np.nan), ~np.isnan(p_values)
    rates[is_known] = false_discovery_control(p_values[is_known]) if is_known.any() else []
    return rates


def any_difference(p_values: list[float]) -> float:
    """Combine the p-values of several comparisons into one, for "none of them differs" (Simes, 1986)."""
    known = false_discovery_rates(np.array(p_values, float))
    return float(np.nanmin(known)) if not np.isnan(known).all() else np.nan
