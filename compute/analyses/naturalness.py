"""The naturalness scores of a collection's images."""

from collections.abc import Sequence

from ..caches import memoized
from ..images.picture import Picture
from ..naturalness.methods import MEASURES, SCORE_VERSION, flat_numbers, score_picture
from ..tables.columns import Column
from .analysis import Analysis
from .inputs import FromOriginal

_LABELS = [measure.capitalize() + method for method in ("", " (paper)") for measure in MEASURES]
_NAMES = [f"naturalness_{method}{measure}" for method in ("", "paper_") for measure in MEASURES]


class Naturalness(Analysis):
    name, label, version, input = "scores.naturalness", "Naturalness", str(SCORE_VERSION), FromOriginal()
    columns = tuple(map(Column, _NAMES, _LABELS))
    stage, order = "Scoring naturalness", 1
    is_offered, keeps_names, may_have_gaps = False, True, True

    def compute(self, batch: list[Picture]) -> Sequence[list[float]]:
        return [list(flat_numbers(score_once(picture).numbers()).values()) for picture in batch]


NATURALNESS = Naturalness()

score_once = memoized()(score_picture)
"""A cached `score_picture`, because the review analysis needs the same score."""
