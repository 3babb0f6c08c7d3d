"""The analysis that computes the screenshot review's numbers for every image in a collection."""

import hashlib
from functools import partial

import numpy as np

from ..features.onnx_model import OnnxModel
from ..images.picture import Picture
from ..progress import Progress
from ..reviews.predictors import SHIPPED
from ..reviews.reviewing import NUMBERS, REVIEW_VERSION, column_name, review_pixels
from ..sources.images import Images
from ..store.catalogue import Entry
from ..tables.columns import Column
from .analysis import Analysis
from .inputs import FromOriginal
from .models import review_model_or_none
from .naturalness import score_once
from .workers import Compute, Each


class ReviewNumbers(Analysis):
    """Computes the review's columns. One extra number at the end records whether the network was used."""

    name, label, input = "scores.review", "Review", FromOriginal()
    version = hashlib.sha256(f"{REVIEW_VERSION} {list(NUMBERS)}".encode() + SHIPPED.read_bytes()).hexdigest()[:8]
    columns = tuple(Column(column_name(name), label) for name, label in NUMBERS.items())
    stage, is_offered, keeps_names = "Reviewing", False, True

    def begin(self, images: Images, progress: Progress) -> np.ndarray:
        """Return the rows to compute, including those reviewed without the network if it is now available."""
        stored, is_due = self.stored_results(images), super().begin(images, progress)
        lacked_network = stored[-1] == 0 if len(stored) > 1 else np.zeros_like(is_due)
        return is_due | lacked_network if lacked_network.any() and review_model_or_none(progress) else is_due

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(partial(_numbers, review_model_or_none(progress)))


REVIEW = ReviewNumbers()


def _numbers(network: OnnxModel | None, picture: Picture) -> list[float]:
    review = review_pixels(picture.pixels, score_once(picture), network)
    return [*review.numbers().values(), review.description.embedding is not None]
