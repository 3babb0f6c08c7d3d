"""Correlate a measure with an outcome, with a bootstrap confidence interval."""

from dataclasses import dataclass

import numpy as np

STATISTICS = ("Spearman", "Pearson")
_RESAMPLES, _AT_ONCE = 2000, 200
_FEWEST_FOR_INTERVAL = 6


@dataclass(frozen=True)
class Correlation:
    """A correlation coefficient with its confidence interval.

    `low` and `high` bound the 95% percentile bootstrap interval. A value that cannot be estimated from the data is
    None.
    """

    n: int
    value: float | None = None
    low: float | None = None
    high: float | None = None

    @property
    def excludes_zero(self) -> bool:
        return self.low is not None and self.high is not None and (self.low > 0 or self.high < 0)

    def __str__(self) -> str:
        if self.value is None:
            return "–"
        interval = "" if self.low is None else f" ({self.low:+.2f} to {self.high:+.2f})"
        return f"{self.value:+.2f}{interval}".replace("-", "−")


def correlate(x: np.ndarray, y: np.ndarray, statistic: str, *, seed: int = 0) -> Correlation:
    """Correlate two variables, with a percentile bootstrap interval. Pairs with a missing value are left out.

    With fewer than six pairs there is no interval, because the few distinct resamples would make it look too precise.
    """
    known = np.isfinite(x) & np.isfinite(y)
    x, y, n = x[known], y[known], int(known.sum())
    if n < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return Correlation(n)
    value = float(_by_row(x[None], y[None], statistic)[0])
    if n < _FEWEST_FOR_INTERVAL:
        return Correlation(n, value)
    rng = np.random.default_rng(seed)
    draws = (rng.integers(0, n, (_AT_ONCE, n)) for _ in range(_RESAMPLES // _AT_ONCE))
    low, high = np.nanpercentile(np.concatenate([_by_row(x[rows], y[rows], statistic) for rows in draws]), [2.5, 97.5])
    return Correlation(n, value, float(low), float(high))


def _by_row(x: np.ndarray, y: np.ndarray, statistic: str) -> np.ndarray:
    """Correlate each row of `x` with that of `y`. A row in which either side is constant gives NaN."""
    if statistic == "Spearman":
        from scipy.stats import rankdata

        x, y = rankdata(x, axis=1), rankdata(y, axis=1)
    varies = (np.ptp(x, axis=1) > 0) & (np.ptp(y, axis=1) > 0)
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    scale = np.sqrt((x**2).sum(axis=1) * (y**2).sum(axis=1))
    return np.asarray(((x * y).sum(axis=1) / np.where(varies, scale, np.nan)).clip(-1, 1))
