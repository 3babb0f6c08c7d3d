"""The reviews of stored screenshots. Each is made when it is first wanted, and again when what it rests on changes."""

import base64
import json
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from ..analyses.models import review_model_or_none
from ..caches import MB, memoized
from ..features.onnx_model import OnnxModel
from ..images.limits import ImageError
from ..naturalness.framing import Box
from ..reviews.batch import check_viewing_width
from ..reviews.checks.finding import Finding
from ..reviews.checks.sheet import own_viewing_width
from ..reviews.description import Description
from ..reviews.measures import LABELS
from ..reviews.regions import Region, complex_regions
from ..reviews.reviewing import REVIEW_VERSION, Review, review_pixels
from ..reviews.subject import Subject
from ..store.database import connection
from .model_download import served_review_model
from .sets import Screenshot


def stored_reviews(shots: Sequence[Screenshot]) -> dict[int, Review]:
    """Return the reviews that are up to date, by id. Their boxes are measured from the corner of the scored region."""
    query = "SELECT id, review FROM screenshots WHERE review IS NOT NULL AND id IN (SELECT value FROM json_each(?))"
    texts = dict(map(tuple, connection().execute(query, [json.dumps([shot.id for shot in shots])])))
    stored = {shot: json.loads(texts[shot.id]) for shot in shots if shot.id in texts}
    wants_network = not all(own["embedding"] for own in stored.values()) and review_model_or_none() is not None
    return {
        shot.id: _from_json(own)
        for shot, own in stored.items()
        if own["rests_on"] == _rests_on(shot) and (own["embedding"] or not wants_network)
    }


def review_screenshot(shot: Screenshot) -> Review:
    network = served_review_model()
    return stored_reviews([shot]).get(shot.id) or _review(shot, network)


def review_some(shots: Sequence[Screenshot], seconds: float) -> int:
    """Review those that lack it for about this long, and return how many were not reached."""
    network, done, end = served_review_model(), stored_reviews(shots), time.monotonic() + seconds
    waiting = [shot for shot in shots if shot.id not in done]
    while waiting and time.monotonic() < end:
        with suppress(ImageError):  # its file is lost
            _review(waiting.pop(), network)
    return len(waiting)


def viewing_width(shot: Screenshot) -> int:
    """Return the width at which the whole screenshot is taken to be viewed."""
    return shot.viewing_width or own_viewing_width(shot.width)


def set_viewing_width(shot: Screenshot, width: int | None) -> None:
    check_viewing_width(width)
    connection().execute("UPDATE screenshots SET viewing_width = ? WHERE id = ?", [width, shot.id])


@memoized(MB, key=lambda shot, network: (shot.digest, shot.region, network))
def screenshot_regions(shot: Screenshot, network: OnnxModel | None) -> list[Region]:
    return complex_regions(Subject(shot.region.cut(shot.pixels())), network)


def _rests_on(shot: Screenshot) -> str:
    return f"{REVIEW_VERSION} {sorted(LABELS)} {tuple(shot.region)} {viewing_width(shot)}"


def _review(shot: Screenshot, network: OnnxModel | None) -> Review:
    width = max(1, round(viewing_width(shot) * shot.region.width / shot.width))
    review = review_pixels(shot.region.cut(shot.pixels()), shot.score, network, width)
    embedding = review.description.embedding
    content = {
        "rests_on": _rests_on(shot),
        "measures": review.description.measures,
        "embedding": None if embedding is None else base64.b64encode(embedding.astype("<f4").tobytes()).decode(),
        "findings": list(map(asdict, review.findings)),
    }
    connection().execute("UPDATE screenshots SET review = ? WHERE id = ?", [json.dumps(content), shot.id])
    return review


def _from_json(content: dict[str, Any]) -> Review:
    embedding = np.frombuffer(base64.b64decode(content["embedding"]), "<f4") if content["embedding"] else None
    findings = [Finding(**own | {"places": tuple(Box(*box) for box in own["places"])}) for own in content["findings"]]
    return Review(Description(content["measures"], embedding), findings)
