"""What a request of the canvas carries: its whole view, so that any process can answer it, and its screen."""

import math
import re
from typing import NamedTuple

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


class Screen(NamedTuple):
    """The canvas's size in CSS pixels, the proportions that it has with no side panel open, and the theme."""

    width: int = 1024
    height: int = 590
    proportions: float | None = None
    theme: str = "dark"


def requested_screen() -> Screen:
    found = re.fullmatch(r"(\d{1,5})_(\d{1,5})_(\d\.\d)_(dark|light)", request.cookies.get("imagescape-screen", ""))
    if not found:
        return Screen(theme="light" if request.cookies.get("imagescape-theme") == "light" else "dark")
    width, height = (min(max(int(side), 50), 4000) for side in found.group(1, 2))
    return Screen(width, height, min(max(float(found[3]), 0.4), 3), found[4])
