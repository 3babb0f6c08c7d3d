"""Reference data shipped with the score: the quantiles of reference pictures, and correlations with ratings.

`python -m benchmarks.reference` computes reference.json from the data that docs/evidence.md names.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .correlation import Correlation

FILE = Path(__file__).with_name("reference.json")
Population = Literal["charts", "photographs"]


@cache
def reference() -> dict[str, Any]:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def quantile(population: Population, method: str, measure: str, percent: int) -> float:
    return float(reference()["quantiles"][population][method][measure][percent])


def percentile(population: Population, method: str, measure: str, value: float) -> float:
    """Return the percentage of the population whose measure is below `value`."""
    return float(np.interp(value, reference()["quantiles"][population][method][measure], np.arange(101)))


def evidence(study: str, method: str, measure: str, statistic: str) -> Correlation:
    return Correlation(**reference()["evidence"][study][method][measure][statistic])


def caveat() -> str:
    """Return the warning, shown with scores, that a natural spectrum does not predict preference."""
    correlation = evidence("rated-pages", "standard", "distance", "Spearman")
    return (
        f"Natural does not mean preferred: among {correlation.n} rated web pages, those further from −2 were rated "
        f"slightly higher (Spearman {correlation.value:+.2f})."
    )
