"""What the canvas asks for. Every request carries its whole view, so any process can answer it."""

import math

import numpy as np
from flask import Blueprint, Response, jsonify, request

from compute.errors import InputError
from compute.images.encode import encode_jpeg
from compute.layouts.placement import Bounds
from compute.layouts.plots import Plot, make_plot, parse_view
from compute.library.records import summary_lines
from compute.library.selections import load_selection, store_selection
from compute.render.poster import BACKGROUNDS, DEFAULT_SIDE, poster_png
from compute.render.viewport import Viewport, compose

from .responses import csv_download, download

routes = Blueprint("canvas", __name__, url_prefix="/canvas")

_MAX_FRAME_SIDE = 5120
_MAX_COORDINATE, _MIN_EXTENT = 1e9, 1e-5


@routes.get("/frame")
def frame() -> Response:
    region = Bounds(*(_number(side, -_MAX_COORDINATE, _MAX_COORDINATE) for side in Bounds._fields))
    if min(region.width, region.height) < _MIN_EXTENT:
        raise InputError("The region is too small to draw.")
    viewport = Viewport(region, *(int(_number(name, 1, _MAX_FRAME_SIDE)) for name in ("width", "height")))
    background = BACKGROUNDS.get(request.args.get("theme", ""), BACKGROUNDS["dark"])
    drawn = compose(_plot(), viewport, background=background, selected=_selected(), wait="sharp" in request.args)
    # At double density, colour at half the resolution cannot be seen and saves half the time.
    full_colour = request.args.get("density", 1.0, type=float) < 2
    response = Response(encode_jpeg(drawn.pixels, full_colour=full_colour), mimetype="image/jpeg")
    response.headers["X-Can-Sharpen"] = str(int(drawn.can_sharpen))
    return response


@routes.get("/pick")
def pick() -> Response:
    """The mark at `x` and `y`, or the one numbered `mark`."""
    plot = _plot()
    mark = request.args.get("mark", type=int)
    if mark is None:
        mark = plot.placement.mark_at(*(_number(axis, -_MAX_COORDINATE, _MAX_COORDINATE) for axis in "xy"))
    if mark is None or not 0 <= mark < len(plot.placement):
        return jsonify(None)
    row = int(plot.placement.rows[mark])
    return jsonify(
        mark=mark,
        image=int(plot.collection.ids[row]),
        bounds=plot.placement.mark_bounds(mark)._asdict(),
        lines=summary_lines(plot.collection.table, row, plot.placement.columns),
    )


@routes.post("/select")
def select() -> Response:
    """Select the images inside the posted polygon, on top of those of `selection`."""
    try:
        polygon = np.array(request.get_json(), float).reshape(-1, 2)
    except (TypeError, ValueError):
        raise InputError("The outline must be a list of x, y pairs.") from None
    plot = _plot()
    marks = plot.placement.marks_within(polygon) if len(polygon) >= 3 else np.zeros(0, int)
    ids = np.union1d(plot.collection.ids[plot.placement.rows[marks]], _selected())
    return jsonify(store_selection(ids))


@routes.get("/picture.png")
def picture() -> Response:
    plot, side = _plot(), request.args.get("size", DEFAULT_SIDE, type=int)
    pieces = poster_png(plot, side, theme=request.cookies.get("imagescape-theme", "dark"), selected=_selected())
    return download(f"{plot.view.collection} {plot.view.kind}.png", pieces, "image/png")


@routes.get("/layout.csv")
def layout() -> Response:
    plot = _plot()
    return csv_download(f"{plot.view.collection} {plot.view.kind}", plot.layout_table())


@routes.get("/selection.csv")
def selection() -> Response:
    plot = _plot()
    table = plot.collection.table.exported()
    return csv_download(f"{plot.view.collection} selection", table[plot.chosen_rows(_selected())])


def _plot() -> Plot:
    return make_plot(parse_view(request.args), revision=request.args.get("revision", type=int))


def _selected() -> np.ndarray:
    return load_selection(request.args.get("selection", ""))


def _number(name: str, low: float, high: float) -> float:
    value = request.args.get(name, math.nan, type=float)
    if not low <= value <= high:
        raise InputError(f"“{name}” must be a number from {low:g} to {high:g}.")
    return value
