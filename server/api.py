"""The JSON API. Unlike the other routes, these are public, and later versions keep them working."""

from concurrent.futures import ThreadPoolExecutor

from flask import Blueprint, Response, jsonify, request
from werkzeug.datastructures import FileStorage

from compute.errors import InputError
from compute.naturalness.batch import as_record, try_to_score
from compute.parallel import core_count
from compute.reviews.batch import Reviewer
from compute.reviews.batch import as_record as review_record
from compute.screenshots.reviews import served_review_model

from .concurrency import SCORES

routes = Blueprint("api", __name__, url_prefix="/api")
_SECONDS_FOR_DOWNLOAD = 45


@routes.post("/score")
def score() -> Response:
    """Return the JSON of `imagescape score --json` for the files of a multipart form. Nothing is stored."""
    files = _posted_files()
    with SCORES.take(), ThreadPoolExecutor(core_count()) as threads:  # decoding and transforms release the GIL
        outcomes = threads.map(lambda file: try_to_score(file.read()), files)
        return jsonify([as_record(file.filename or "", outcome) for file, outcome in zip(files, outcomes, strict=True)])


@routes.post("/review")
def review() -> Response:
    """Return the JSON of `imagescape review --json` for the files of a multipart form.

    The form or the query may give a `viewing_width`.
    """
    files, width = _posted_files(), request.values.get("viewing_width", "")
    if width and not (width.isdecimal() and len(width) < 10):
        raise InputError("viewing_width must be a whole number of pixels.")
    with SCORES.take():
        reviewer = Reviewer(served_review_model(patience=_SECONDS_FOR_DOWNLOAD), int(width) if width else None)
        return jsonify([review_record(file.filename or "", reviewer(file.read())) for file in files])


def _posted_files() -> list[FileStorage]:
    if files := [file for _, file in request.files.items(multi=True)]:
        return files
    raise InputError("No file was sent. Post a multipart form, as in: curl -F files=@chart.png")
