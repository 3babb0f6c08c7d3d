"""The routes that advance a feature space's animation, and draw the density plots of its weight matrix."""

import time

from flask import Blueprint, Response, jsonify, request

from compute.errors import InputError
from compute.images.encode import encode_jpeg
from compute.layouts.plots import parse_view, shown_images
from compute.layouts.space.layout import ForceLayout, Gesture
from compute.layouts.space.quality import quality
from compute.layouts.space.springs import LIFETIME
from compute.layouts.space.view import SpaceView
from compute.render.covers import small_field
from compute.render.poster import BACKGROUNDS

from .parameters import MAX_COORDINATE, number
from .responses import picture

routes = Blueprint("springs", __name__, url_prefix="/canvas")


def _view() -> SpaceView:
    view = parse_view(request.args)
    if not isinstance(view, SpaceView):
        raise InputError("Only a feature space has springs.")
    return view


@routes.post("/step")
def step() -> Response:
    view, arguments, began = _view(), request.args, time.monotonic()
    layout = ForceLayout(shown_images(view, revision=arguments.get("revision", type=int)), view)
    to = (
        (number("at_x", -MAX_COORDINATE, MAX_COORDINATE), number("at_y", -MAX_COORDINATE, MAX_COORDINATE))
        if "at_x" in arguments
        else None
    )
    gesture = Gesture(
        number("steps", 0, 100), arguments.get("image", type=int), to, "free_all" in arguments, "reheat" in arguments
    )
    motion = layout.step(arguments.get("run", ""), gesture)
    is_settled = motion.age >= LIFETIME
    return jsonify(
        settled=is_settled,
        bounds=layout.placement(motion).bounds._asdict(),
        pinned=int(motion.pinned.sum()),
        quality=str(quality(layout.graph, motion.places)) if is_settled or "measure" in arguments else None,
        seconds=time.monotonic() - began,
    )


@routes.get("/field")
def field() -> Response:
    view = _view()
    background = BACKGROUNDS.get(request.args.get("theme", ""), BACKGROUNDS["dark"])
    return picture(
        encode_jpeg(small_field(shown_images(view, revision=request.args.get("revision", type=int)), view, background))
    )
