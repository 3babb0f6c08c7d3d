"""The board: a table of screenshots with their scores and reviews."""

from collections.abc import Sequence

import pandas as pd

from ..naturalness.methods import flat_numbers
from ..naturalness.verdict import judge
from ..reviews.predictors import Predictor
from ..reviews.reviewing import NUMBERS, Review, column_name
from .own_predictors import own_predictors
from .reviews import stored_reviews
from .sets import Screenshot

NOT_REVIEWED = "Not yet reviewed"


def board_table(screenshots: Sequence[Screenshot]) -> pd.DataFrame:
    """Return a row for each screenshot, with both methods' numbers, and those of its review if it has one yet."""
    reviews, own = stored_reviews(screenshots), {name: own for name, own in own_predictors().items() if own}
    return pd.DataFrame(
        {"set": shot.set_name, "file": shot.name, "width": shot.width, "height": shot.height}
        | flat_numbers(shot.score.numbers())
        | {"verdict": judge(shot.score).headline, "region": " ".join(map(str, shot.region)) if shot.is_cropped else ""}
        | _review_cells(reviews.get(shot.id), own)
        for shot in screenshots
    )


def _review_cells(review: Review | None, own: dict[str, Predictor]) -> dict[str, object]:
    numbers = review.numbers() if review else {}
    return {
        **{column_name(name): numbers.get(name) for name in NUMBERS},
        **{f"own_{name}": review and own[name].predict(review.description).value for name in own},
        "finding_kinds": review and "; ".join(dict.fromkeys(finding.kind for finding in review.findings)),
        "prediction_basis": review.predictions["complexity"].basis if review else NOT_REVIEWED,
    }
