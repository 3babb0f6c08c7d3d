"""What a request of the canvas carries: its whole view, so that any process can answer it."""

import math

import numpy as np
from flask import request
from werkzeug.datastructures import MultiDict

from compute.annotations.selections import load_selection
from compute.errors import InputError
from compute.layouts.plots import Plot, make_plot, parse_view, plot_as_seen

MAX_COORDINATE = 1e9


def requested_plot() -> Plot:
    arguments = request.args
    return make_plot(parse_view(arguments), revision=arguments.get("revision", type=int), run=arguments.get("run"))


def seen_plot() -> Plot:
    """Return the plot for a request that points at a place in it. `layout` is the signature of what the user saw."""
    arguments = request.args
    revision = arguments.get("revision", type=int)
    return plot_as_seen(
        parse_view(arguments), revision=revision, run=arguments.get("run"), signature=arguments.get("layout")
    )


def image_id(name: str = "image") -> int:
    return int(number(name, 0, 2**53))


def requested_selection() -> np.ndarray:
    return load_selection(request.args.get("selection", ""))


def posted_polygon() -> np.ndarray:
    try:
        return np.array(request.get_json(), float).reshape(-1, 2)
    except (TypeError, ValueError):
        raise InputError("The outline must be a list of x, y pairs.") from None


def number(
    name: str, low: float, high: float, default: float = math.nan, *, arguments: "MultiDict[str, str] | None" = None
) -> float:
    value = (request.args if arguments is None else arguments).get(name, default, type=float)
    if not low <= value <= high:
        raise InputError(f"“{name}” must be a number from {low:g} to {high:g}.")
    return value
