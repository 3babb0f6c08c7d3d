"""Compare groups on a number: their medians, and Cliff's delta between two of them."""

import math

import numpy as np

from .sampling import (
    Design,
    Estimate,
    Ranks,
    any_difference,
    critical_value,
    effective_count,
    mean_variance,
    two_sided_p,
)

_MANY_UNITS = 12


def median(values: np.ndarray, units: np.ndarray | None) -> Estimate:
    """Return the median with an interval between two of the values. Fewer than six values have no 95% interval.

    For independent values it is exact, from the binomial distribution. With units, the ranks of its ends come from
    the jackknife variance of the share below the median (Woodruff, 1952), and are never closer than the exact ones.
    """
    from scipy.stats import binom

    ordered, count = np.sort(values), len(values)
    middle, outside = float(np.median(ordered)), float(binom.ppf(0.025, count, 0.5))
    if units is not None:
        sides = (values < middle, values <= middle)
        error = math.sqrt(max(mean_variance(side - side.mean(), units) for side in sides))
        reach, unit_count = critical_value(effective_count(units) - 1) * error, len(np.unique(units))
        if unit_count < 4 or not reach < 1:
            return Estimate(middle)
        outside = min(outside, max(math.floor(count * (0.5 - reach)), int(unit_count >= 6)))
    return (
        Estimate(middle, float(ordered[int(outside) - 1]), float(ordered[-int(outside)]))
        if outside
        else Estimate(middle)
    )


def cliffs_delta(ranks: Ranks, first: np.ndarray, second: np.ndarray, design: Design) -> Estimate:
    """Return how much more often an image of `first` is higher than one of `second` than lower, from -1 to 1.

    Only images of the same level are compared, and a level counts as in van Elteren's test. The variance is that of
    Brunner and Munzel (2000), summed by unit, but never less than the Mann-Whitney test's: theirs alone is too small
    for small groups and for groups that barely overlap. The interval inverts the test, as Wilson's does for a share.
    With so few units that no shuffle of them could give p < 0.05, the interval is the whole range.
    """
    levels, level_count = design.level_codes, int(ranks.level_of[-1]) + 1
    sizes = [np.bincount(levels[rows], minlength=level_count).astype(float) for rows in (first, second)]
    totals = np.maximum(sizes[0] + sizes[1], 1)
    if not (weights := sizes[0] * sizes[1] / totals).any():
        return Estimate(np.nan)
    weights /= weights.sum()
    first, second = (rows[weights[levels[rows]] > 0] for rows in (first, second))
    counts = [ranks.counts(rows) for rows in (first, second)]
    # An image's placement is the share of its comparisons in which the first group is higher.
    placements = [
        ranks.below(counts[1])[ranks.codes[first]] / sizes[1][levels[first]],
        1 - ranks.below(counts[0])[ranks.codes[second]] / sizes[0][levels[second]],
    ]
    shares = [(weights / np.maximum(size, 1))[levels[rows]] for size, rows in zip(sizes, (first, second), strict=True)]
    chance = float(np.clip(placements[0] @ shares[0], 0, 1))
    ties = np.bincount(ranks.level_of, (tied := (counts[0] + counts[1]).astype(float)) ** 3 - tied, level_count)
    spreads = (totals + 1 - ties / np.maximum(totals * (totals - 1), 1)) / np.maximum(12 * sizes[0] * sizes[1], 1)
    floor = 4 * float(weights**2 @ spreads)
    terms = [(placed - chance) * share for placed, share in zip(placements, shares, strict=True)]
    units = [design.unit_codes[rows] for rows in (first, second)]
    if design.units is not None and min(map(effective_count, units)) < 1.5:
        return Estimate(2 * chance - 1)
    variance, degrees = _variance(terms, shares, units, is_shared=design.units is not None)
    if design.units is not None:
        effect = _design_effect(ranks, (first, second), shares, units)
        floor *= effect if len(np.intersect1d(*units)) else max(effect, 1)  # only pairing can add precision
    ratio = variance / max(chance * (1 - chance), 1e-12)
    tests = [(ratio, degrees), (floor, degrees if design.units is not None else 1e9)]
    p = max((two_sided_p((2 * chance - 1) / math.sqrt(q), df) for q, df in tests if q > 0), default=1.0)
    if (least := _least_p(units, is_shared=design.units is not None)) > 0.05:
        return Estimate(2 * chance - 1, -1.0, 1.0, max(p, least))
    reach = max(q * critical_value(df) ** 2 for q, df in tests)
    half = math.sqrt(reach * (chance * (1 - chance) + reach / 4))
    low, high = (2 * (chance + reach / 2 + side * half) / (1 + reach) - 1 for side in (-1, 1))
    return Estimate(2 * chance - 1, max(low, -1), min(high, 1), max(p, least))


def any_group_differs(ranks: Ranks, members: list[np.ndarray], design: Design) -> tuple[float, float]:
    """Return the share of the ranks' variance that lies between groups, and the p for any difference.

    For independent images this is the Kruskal-Wallis test. Otherwise each group is compared with all the others.
    """
    from scipy.special import chdtrc

    rows, codes = np.concatenate(members), np.repeat(np.arange(len(members)), list(map(len, members)))
    centred = ranks.centred(rows)
    if not (total := float(centred @ centred)) > 1e-12:
        return 0.0, 1.0
    share = float((np.bincount(codes, centred) ** 2 / np.bincount(codes)).sum()) / total
    if design.is_plain:
        return share, float(chdtrc(len(members) - 1, (len(rows) - 1) * share))
    compared = range(len(members) if len(members) > 2 else 1)
    return share, any_difference([cliffs_delta(ranks, members[n], rows[codes != n], design).p for n in compared])


def _least_p(units: list[np.ndarray], *, is_shared: bool) -> float:
    """Return the smallest p that shuffling whole units between two groups could give, or 0 if there are many."""
    first, second = (np.unique(codes) if is_shared else codes for codes in units)
    if min(len(first), len(second)) > _MANY_UNITS:
        return 0.0
    both = len(np.intersect1d(first, second))
    return min(2 / (math.comb(len(first) + len(second) - 2 * both, len(first) - both) << both), 1.0)


def _variance(
    terms: list[np.ndarray], shares: list[np.ndarray], units: list[np.ndarray], *, is_shared: bool
) -> tuple[float, float]:
    """Return the variance of the sum of two groups' terms, and its degrees of freedom (Welch's).

    A unit's sum is enlarged for the part of its group that it makes up. If `is_shared`, a unit may be in both groups.
    """
    sums, degrees = [], []
    length = max(int(codes.max()) for codes in units) + 1
    for part, share, codes in zip(terms, shares, units, strict=True):
        part, share = (np.bincount(codes, values, length) if is_shared else values for values in (part, share))
        sums.append(part / np.sqrt(np.maximum(1 - share, 1e-9)))
        degrees.append(max(1 / float(share @ share) - 1, 1))
    parts = np.array([part @ part for part in sums])
    welch = parts.sum() ** 2 / (parts**2 @ (1 / np.array(degrees))) if parts.any() else min(degrees)
    if not is_shared:
        return float(parts.sum()), float(welch)
    most = len(np.union1d(*units)) - 1
    return float(((sums[0] + sums[1]) ** 2).sum()), float(min(welch, most))


def _design_effect(
    ranks: Ranks, groups: tuple[np.ndarray, np.ndarray], shares: list[np.ndarray], units: list[np.ndarray]
) -> float:
    """Return how many times the likeness of a unit's images enlarges the variance, measured within the groups."""
    centred = np.split(ranks.centred(np.concatenate(groups)), [len(groups[0])])
    terms = [
        sign * (values - values @ share) * share for sign, values, share in zip((1, -1), centred, shares, strict=True)
    ]
    together, alone = (_variance(terms, shares, units, is_shared=is_shared)[0] for is_shared in (True, False))
    if alone < 1e-18:  # each group has one value, so assume that a unit's images say no more than one of them
        return max(len(codes) / effective_count(codes) for codes in units)
    return together / alone
