"""Review many files, giving each a result or a Failure, so that one bad file does not stop the rest."""

from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..features.onnx_model import OnnxModel
from ..images.guarded import read_guarded
from ..images.limits import Failure
from ..naturalness.batch import as_record as score_record
from ..naturalness.batch import on_its_own
from ..naturalness.methods import Score, score_picture
from .reviewing import Review, review_pixels

NARROWEST_VIEW, WIDEST_VIEW = 100, 10_000

Outcome = tuple[Score, Review] | Failure


@dataclass(frozen=True)
class Reviewer:
    """A callable that reviews one file. `viewing_width` is in pixels, and defaults to each picture's width."""

    network: OnnxModel | None
    viewing_width: int | None = None

    def __post_init__(self) -> None:
        check_viewing_width(self.viewing_width)

    def __call__(self, source: str | bytes) -> Outcome:
        return on_its_own(self._review, source)

    def _review(self, source: str | bytes) -> Outcome:
        score = score_picture(picture := read_guarded(source))
        return score, review_pixels(picture.pixels, score, self.network, self.viewing_width)


def as_record(file: str, outcome: Outcome) -> dict[str, Any]:
    """Return one file's entry in the JSON output of the command and the API."""
    if isinstance(outcome, Failure):
        return score_record(file, outcome)
    return score_record(file, outcome[0]) | outcome[1].record()


def check_viewing_width(width: int | None) -> None:
    if width is not None and not NARROWEST_VIEW <= width <= WIDEST_VIEW:
        raise InputError(f"The viewing width must be from {NARROWEST_VIEW} to {WIDEST_VIEW:,} pixels.")
