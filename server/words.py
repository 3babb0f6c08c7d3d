"""The routes of the Visual words page: marking images, splitting groups, word pictures and predictions."""

from typing import Any

import numpy as np
from flask import Blueprint, Response, jsonify, request

from compute.annotations.marks import set_marks, undo_marks
from compute.annotations.selections import load_selection
from compute.errors import InputError
from compute.images.encode import encode_jpeg
from compute.layouts.plots import parse_view, shown_images
from compute.layouts.words.layout import STAND_IN, AnchoredMap
from compute.layouts.words.view import AnchoredView
from compute.store.catalogue import get_entry

from .parameters import image_id, number, posted_polygon, seen_plot
from .responses import csv_download

routes = Blueprint("words", __name__, url_prefix="/canvas")


def _view() -> AnchoredView:
    view = parse_view(request.args)
    if not isinstance(view, AnchoredView):
        raise InputError("Only an anchored map has words and marks.")
    return view


def _map() -> AnchoredMap:
    return AnchoredMap(shown_images(_view(), revision=request.args.get("revision", type=int)), _view())


@routes.post("/mark")
def mark() -> Response:
    """Mark `image`, `selection`, or the images inside the posted polygon as `class`. With no class, unmark them.

    Of a group, only the image that represents it is marked. The answer holds the previous marks, for `/undo`.
    """
    view, arguments = _view(), request.args
    if "image" in arguments:
        ids = np.array([image_id()])
    elif "selection" in arguments:
        ids = _map().without_hidden_members(load_selection(arguments["selection"]))
    else:
        plot = seen_plot()
        ids = plot.collection.ids[plot.placement.rows[plot.placement.glyphs_within(posted_polygon())]]
    classes = dict.fromkeys(ids.tolist(), arguments.get("class") or None)
    return jsonify(set_marks(get_entry(view.collection), view.task, classes))


@routes.post("/undo")
def undo() -> Response:
    """Undo marks. Post the answer of `/mark`, with the same `class`."""
    posted: Any = request.get_json()
    if not isinstance(posted, dict) or not all(
        i.isdecimal() and len(i) < 18 and isinstance(c, str | None) for i, c in posted.items()
    ):
        raise InputError("The marks must be an object of image numbers and class names.")
    view = _view()
    before = {int(image): name for image, name in posted.items()}
    return jsonify(undo_marks(get_entry(view.collection), view.task, before, request.args.get("class") or None))


@routes.get("/regroup")
def regroup() -> Response:
    """Split the group of `image`, or merge it with its sibling. Answers with the view's new `regroup`."""
    return jsonify(_map().regrouped(image_id(), split="split" in request.args))


@routes.get("/patches.jpg")
def patches() -> Response:
    """Return up to `count` of a word's most typical patches, side by side in one JPEG."""
    vocabulary = _map().vocabulary
    squares = vocabulary.patches(int(number("word", 0, len(vocabulary) - 1)), int(number("count", 1, 100)))
    return Response(encode_jpeg(np.hstack(squares)), mimetype="image/jpeg")


@routes.get("/predictions.csv")
def predictions() -> Response:
    if (words := _map()).is_stand_in:
        raise InputError(STAND_IN)
    return csv_download(f"{words.view.collection} {words.view.task}", words.predictions())
