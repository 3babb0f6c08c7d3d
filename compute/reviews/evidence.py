"""Describe predictions in words: what they are based on, how far to trust them, and how two reviews differ."""

import json
from collections import Counter
from functools import cache
from pathlib import Path

from ..features.hub_models import DINOV2
from ..naturalness.correlation import Correlation
from .checks.finding import KINDS
from .predictors import Basis, Prediction, shipped_predictors
from .reviewing import Review

EVIDENCE = Path(__file__).with_name("evidence.json")
PLAIN_ONLY = (
    f"The predictions use plain measures alone, because the model {DINOV2.title} is missing. "
    "Get it with “imagescape models fetch --to FOLDER”."
)

UNLIKE = "This picture is unlike those, so the prediction is unreliable."
TRAINING_SETS = {"complexity": "rated charts and infographics", "appeal": "rated web pages"}
_SAME = 0.05  # as a fraction of the scale; two screenshots of one picture can differ by this much


@cache
def appeal_evidence(study: str, basis: Basis) -> Correlation:
    """Return the correlation of predicted appeal with "rated-pages" or "rated-charts", both unseen in training."""
    return Correlation(**json.loads(EVIDENCE.read_bytes())[f"{study}, {basis}"])


def standing(name: str, prediction: Prediction) -> str:
    """Describe a prediction's percentile among the training pictures."""
    percent = min(max(round(prediction.percentile), 1), 99)
    return f"Above {percent}% of {shipped_predictors()[name].count} {TRAINING_SETS[name]}"


def interval(name: str, prediction: Prediction) -> str:
    """Format a prediction with its scale and its interval."""
    value, low, high = (
        format_prediction(name, number) for number in (prediction.value, prediction.low, prediction.high)
    )
    return f"{value} of {shipped_predictors()[name].scale[1]:.0f} ({low} to {high})"


def grounds(name: str, basis: Basis) -> str:
    """Describe how well a predictor agrees with people's ratings."""
    if name == "complexity":
        spearman = shipped_predictors()[name].calibrations[basis].spearman
        return f"Complexity agrees with people's ratings at a Spearman correlation of {spearman:.2f} (cross-validated)."
    pages, charts = (appeal_evidence(study, basis) for study in ("rated-pages", "rated-charts"))
    return (
        f"Appeal is meant for pages and dashboards. Its correlation with ratings is {pages.value:.2f} on {pages.n} "
        f"other pages, but on {charts.n} rated charts it was {'' if charts.excludes_zero else 'not '}significant."
    )


def changes(first: Review, second: Review) -> tuple[list[str], list[str]]:
    """Return what got better from the first picture to the second, and what got worse. Simpler counts as better."""
    better, worse = list[str](), list[str]()
    for name, words, sign in (
        ("complexity", ("simpler", "more complex"), -1),
        ("appeal", ("more appealing", "less appealing"), 1),
    ):
        before, after = (review.predictions[name] for review in (first, second))
        low, high = shipped_predictors()[name].scale
        is_trusted = name == "complexity" or not (before.unlike_training or after.unlike_training)
        if abs(gain := sign * (after.value - before.value)) >= _SAME * (high - low) and is_trusted:
            values = f"{format_prediction(name, before.value)} to {format_prediction(name, after.value)}"
            (worse if gain < 0 else better).append(f"Predicted to look {words[gain < 0]}, from {values}.")
    earlier, later = (Counter(finding.kind for finding in review.findings) for review in (first, second))
    for kind, title in KINDS.items():
        if earlier[kind] != later[kind]:
            change = "gone" if not later[kind] else "new" if not earlier[kind] else f"{earlier[kind]} to {later[kind]}"
            (worse if later[kind] > earlier[kind] else better).append(f"{title}: {change}.")
    return better, worse


def format_prediction(name: str, value: float) -> str:
    return f"{value:.{0 if name == 'complexity' else 1}f}"
