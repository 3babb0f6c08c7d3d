"""Simulate how often the statistics' intervals hold the truth, and how often their tests find what is not there.

Run it as `python -m benchmarks.coverage`. Every figure should be near 95% for an interval, and at most 5% for a test.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from compute.statistics.categories import cramers_v, share
from compute.statistics.groups import any_group_differs, cliffs_delta, median
from compute.statistics.sampling import Design, Estimate, Ranks
from compute.statistics.trends import smoothed, spearman, theil_sen


@dataclass(frozen=True)
class Case:
    """Two groups of units. A unit has about `images` images, which then share half of their variance."""

    units: tuple[int, int]
    images: int = 1
    has_ties: bool = False
    spread: float = 1
    levels: int = 1

    def draw(self, rng: np.random.Generator, scale: int = 1) -> tuple[np.ndarray, np.ndarray, np.ndarray, Design]:
        """Return each image's group, two independent normal values, and the design."""
        count = scale * sum(self.units)
        units = np.repeat(np.arange(count), rng.integers(1, 2 * self.images, count))
        groups, shared = (units >= scale * self.units[0]).astype(int), 0.5 * (self.images > 1)
        x, y = np.sqrt(shared) * rng.normal(size=(2, count))[:, units] + np.sqrt(1 - shared) * rng.normal(
            size=(2, len(units))
        )
        # Levels are confounded with the groups: the second group is commoner in the higher ones.
        levels = rng.binomial(self.levels - 1, 0.3 + 0.4 * groups)
        return groups, x, y, Design(len(units), units if self.images > 1 else None, levels if self.levels > 1 else None)

    def seen(self, values: np.ndarray) -> np.ndarray:
        return np.round(values) if self.has_ties else values


CASES = {
    "40 and 40 images": Case((40, 40)),
    "6 and 8 images": Case((6, 8)),
    "10 spread out and 60 close together": Case((10, 60), spread=3),
    "30 and 30, with about five distinct values": Case((30, 30), has_ties=True),
    "15 and 15 units of 1 to 15 images": Case((15, 15), 8),
    "5 and 7 units of 1 to 15 images": Case((5, 7), 8),
    "40 and 40, within 4 confounded levels": Case((40, 40), levels=4),
}
INTERVALS, TESTS = ("median", "delta", "correlation", "slope", "band", "share"), ("pair", "groups", "trend", "table")


def simulate(case: Case, runs: int) -> dict[str, float]:
    """Return the share of runs in which each interval held the truth, and in which each test had p < 0.05."""
    rng, truth = np.random.default_rng(0), _truth(case)
    outcomes: dict[str, list[bool]] = {name: [] for name in (*INTERVALS, *TESTS)}
    for _ in range(runs):
        drawn = case.draw(rng)
        for name, estimate in _estimates(case, *drawn).items():
            if not np.isnan(estimate.low):
                outcomes[name].append(estimate.low <= truth[name] <= estimate.high)
        for name, p in _null_p_values(case, *drawn).items():
            outcomes[name].append(p < 0.05)
    return {name: float(np.mean(results)) if results else np.nan for name, results in outcomes.items()}


@cache
def _truth(case: Case) -> dict[str, float]:
    """Take the true values from a very large sample, except those that are known exactly."""
    large = _estimates(case, *case.draw(np.random.default_rng(1), 100_000 // sum(case.units) // case.images))
    return {name: estimate.value for name, estimate in large.items()} | {"median": 0, "slope": 0.5, "band": 0}


def _estimates(case: Case, groups: np.ndarray, x: np.ndarray, noise: np.ndarray, design: Design) -> dict[str, Estimate]:
    first, second, levels = np.flatnonzero(groups == 0), np.flatnonzero(groups), design.level_codes
    shifted, sloped = case.seen(noise * np.where(groups, 1, case.spread) + 0.8 * groups) + levels, 0.5 * x + noise
    estimates = {
        "median": median(case.seen(noise[second]), design.take(second).units),
        "delta": cliffs_delta(Ranks(shifted, levels), first, second, design),
        "correlation": spearman(
            Ranks(case.seen(x) + levels, levels), Ranks(case.seen(sloped) - levels, levels), design
        ),
        "slope": theil_sen(x + levels, sloped - levels, design),
        "share": share(noise > -0.8, design.units),
    }
    if curve := smoothed(x, sloped, design):
        at: Callable[[np.ndarray], float] = lambda edge: float((edge - 0.5 * curve.x)[20])  # noqa: E731
        estimates["band"] = Estimate(at(curve.y), at(curve.low), at(curve.high))
    return estimates


def _null_p_values(
    case: Case, groups: np.ndarray, x: np.ndarray, noise: np.ndarray, design: Design
) -> dict[str, float]:
    members, levels = [np.flatnonzero(groups == 0), np.flatnonzero(groups)], design.level_codes
    alike = Ranks(case.seen(noise) + levels, levels)
    return {
        "pair": cliffs_delta(
            Ranks(case.seen(noise * np.where(groups, 1, case.spread)) + levels, levels), members[0], members[1], design
        ).p,
        "groups": any_group_differs(alike, [members[0], members[1][::2], members[1][1::2]], design)[1],
        "trend": spearman(Ranks(case.seen(x) + levels, levels), alike, design).p,
        "table": cramers_v(groups, np.digitize(noise + 0.5 * levels, [-0.3, 0.8]), design).p,
    }


if __name__ == "__main__":
    print("| Case |", " | ".join(name.capitalize() for name in (*INTERVALS, *TESTS)), "|\n|" + "---|" * 11)
    for title, simulated in CASES.items():
        print(f"| {title} |", " | ".join(f"{100 * rate:.0f}" for rate in simulate(simulated, 2000).values()), "|")
