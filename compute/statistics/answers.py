"""Answer the three kinds of question, and rank measures. An answer is a dictionary that can be written as JSON."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from ..progress import checkpoint
from .categories import cramers_v, cross_counts, share
from .groups import any_group_differs, cliffs_delta, median
from .sampling import Design, Estimate, Ranks, false_discovery_rates, holm
from .trends import spearman, theil_sen

Answer = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Factor:
    """Each image's group, as an index into `names`."""

    codes: np.ndarray
    names: list[str]

    @property
    def members(self) -> list[np.ndarray]:
        return np.split(np.argsort(self.codes, kind="stable"), np.cumsum(np.bincount(self.codes))[:-1])

    def take(self, rows: np.ndarray) -> "Factor":
        """Return the groups of some images, without the groups that are then empty."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Factor(codes, [self.names[code] for code in used])


def compare_groups(values: np.ndarray, groups: Factor, design: Design) -> Answer:
    """Give each group's median, and Cliff's delta for each pair. A positive effect means that `a` is higher."""
    members, ranks = groups.members, Ranks(values, design.level_codes)
    summaries = []
    for name, rows in zip(groups.names, members, strict=True):
        units = design.take(rows).units
        middle, low, high, _ = median(values[rows], units)
        summary = {"name": name, "n": len(rows), "median": middle, "low": low, "high": high}
        summaries.append(summary if units is None else summary | {"units": len(np.unique(units))})
    pairs, effects = list(combinations(range(len(members)), 2)), list[Estimate]()
    for a, b in pairs:
        checkpoint("Comparing the groups", len(effects), len(pairs))
        effects.append(cliffs_delta(ranks, members[a], members[b], design))
    corrected = holm(np.array([effect.p for effect in effects]))
    return {
        "groups": summaries,
        "pairs": [
            {
                "a": groups.names[a],
                "b": groups.names[b],
                "effect": effect,
                "low": low,
                "high": high,
                "p": p,
                "p_uncorrected": raw,
            }
            for (a, b), (effect, low, high, raw), p in zip(pairs, effects, corrected.tolist(), strict=True)
        ],
    }


def find_trend(x: np.ndarray, y: np.ndarray, design: Design) -> Answer:
    rho, low, high, p = spearman(Ranks(x, design.level_codes), Ranks(y, design.level_codes), design)
    slope, slope_low, slope_high, _ = theil_sen(x, y, design)
    correlation = {"spearman": rho, "low": low, "high": high, "p": p}
    return {"trend": correlation | {"slope": slope, "slope_low": slope_low, "slope_high": slope_high}}


def cross_tabulate(rows: Factor, columns: Factor, design: Design) -> Answer:
    """Count the images in each cell. A share is the cell's fraction of its row."""
    counts = cross_counts(rows.codes, columns.codes, (len(rows.names), len(columns.names)))
    strength, *_, p = cramers_v(rows.codes, columns.codes, design)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    table = {"rows": rows.names, "columns": columns.names, "counts": counts.tolist(), "shares": shares.tolist()}
    return {"table": table | {"cramers_v": strength, "p": p}}


def measure_agreement(truth: Factor, prediction: Factor, design: Design) -> Answer:
    """Give the accuracy, and each class's precision and recall. The two factors must have the same names."""
    counts = cross_counts(truth.codes, prediction.codes, (len(truth.names),) * 2)
    accuracy, low, high, _ = share(truth.codes == prediction.codes, design.units)
    precisions, recalls = (
        counts.diagonal() / np.where(sums, sums, np.nan) for sums in (counts.sum(axis=0), counts.sum(axis=1))
    )
    classes = [
        {"name": name, "n": int(size), "precision": precision, "recall": recall}
        for name, size, precision, recall in zip(truth.names, counts.sum(axis=1), precisions, recalls, strict=True)
    ]
    return {"accuracy": {"value": accuracy, "low": low, "high": high}, "classes": classes}


def rank_measures(measures: Mapping[str, np.ndarray], by: Factor | np.ndarray, design: Design) -> list[Answer]:
    """Order measures by how strongly they go with groups or with a number. `q` controls the false discovery rate.

    The effect is the share of the ranks' variance that lies between the groups, or Spearman's correlation.
    """
    found: list[Answer] = []
    for done, (name, values) in enumerate(measures.items()):
        checkpoint("Comparing the measures", done, len(measures))
        if not len(rows := np.flatnonzero(~np.isnan(values))):
            continue
        known = design if len(rows) == design.size else design.take(rows)
        ranks = Ranks(values[rows], known.level_codes)
        if not isinstance(by, Factor):
            effect, *_, p = spearman(Ranks(by[rows], known.level_codes), ranks, known)
        elif len(members := by.take(rows).members) > 1:
            effect, p = any_group_differs(ranks, members, known)
        else:
            continue
        found += [] if np.isnan(effect) else [{"name": name, "n": len(rows), "effect": effect, "p": p}]
    rates = false_discovery_rates(np.array([measure["p"] for measure in found], float))
    ranked = (measure | {"q": rate} for measure, rate in zip(found, rates.tolist(), strict=True))
    return sorted(ranked, key=lambda measure: -abs(measure["effect"]))


def as_json(value: Any, *, has_p: bool) -> Any:
    """Turn NumPy's numbers into Python's, and NaN into None. Unless `has_p`, all p-values become None too."""
    if isinstance(value, dict):
        is_kept = lambda key: has_p or key not in ("p", "p_uncorrected", "q")  # noqa: E731
        return {key: as_json(item, has_p=has_p) if is_kept(key) else None for key, item in value.items()}
    if isinstance(value, list):
        return [as_json(item, has_p=has_p) for item in value]
    return (float(value) if np.isfinite(value) else None) if isinstance(value, float) else value
