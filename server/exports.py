"""Routes that export a view: its picture, its layout, the selected images, and its naturalness score."""

import json
from urllib.parse import quote

import numpy as np
from flask import Blueprint, Response, jsonify, request, send_file

from compute.collection import Collection, open_collection
from compute.collection.lacking import require_all_columns
from compute.collection.zip_export import zip_of_originals
from compute.errors import InputError
from compute.publishing.orders import finished_zip
from compute.render.fonts import font_warning
from compute.render.paper import MEDIA_TYPES, RESOLUTIONS, WIDTHS, Paper, format_of
from compute.render.poster import DEFAULT_SIDE, Poster
from compute.screenshots.sets import add_screenshot, default_set_of
from compute.statistics.report import as_table

from .concurrency import ARCHIVES, PICTURES
from .parameters import number, requested_plot, requested_screen, requested_selection
from .responses import csv_download, download
from .sign_in import current_user

routes = Blueprint("exports", __name__, url_prefix="/canvas")

_SCORED_SIDE = 1920


@routes.get("/picture.png")
def picture() -> Response:
    name, poster = _poster(request.args.get("size", DEFAULT_SIDE, type=int))
    return PICTURES.download(name, poster.png(), "image/png")


@routes.post("/figure")
def figure() -> Response:
    """Return a figure of the view, or of the posted chart, for the form in components/figure_export.py."""
    form = request.form
    paper = Paper(number("width", *WIDTHS, arguments=form), number("dpi", *RESOLUTIONS, arguments=form))
    kind = format_of(f"figure.{form['format']}")
    with PICTURES.take():
        if form.get("chart"):
            name, pieces, warning = "chart", [_chart(form["chart"], paper, kind)], font_warning(form["chart"])
        else:
            plot = requested_plot()
            poster = Poster(plot, paper, theme=form["theme"], selected=requested_selection())
            name, pieces, warning = f"{plot.view.collection} {plot.view.kind}", list(poster.file(kind)), poster.warning
    response = download(f"{name}.{kind}", pieces, MEDIA_TYPES[kind])
    response.headers["X-Warning"] = quote(warning)
    return response


@routes.post("/score")
def score() -> Response:
    """Add the view's picture as a screenshot, and return the link parameters of its Naturalness page."""
    (name, poster), set_name = _poster(_SCORED_SIDE), default_set_of(current_user())
    with PICTURES.take():
        return jsonify(set=set_name, id=add_screenshot(b"".join(poster.png()), name, set_name))


@routes.get("/layout.csv")
def layout() -> Response:
    plot = requested_plot()
    return csv_download(f"{plot.view.collection} {plot.view.kind}", plot.layout_table())


@routes.get("/statistics.csv")
def statistics() -> Response:
    plot = requested_plot().require_images()
    if "answer" not in (summary := plot.placement.summary()) or plot.placement.remarks.awaited:
        raise InputError("There are no final statistics for this view yet.")
    return csv_download(f"{plot.view.collection} statistics", as_table(summary["answer"]))


@routes.get("/table.csv")
def table() -> Response:
    plot = requested_plot()
    require_all_columns(plot.collection)
    return csv_download(plot.view.collection, plot.collection.table.take(plot.placement.rows).exported())


@routes.get("/selection.csv")
def selection() -> Response:
    return csv_download(f"{request.args['collection']} selection", _selected_images().table.exported())


@routes.get("/selection.zip")
def originals() -> Response:
    pieces = zip_of_originals(_selected_images())
    return ARCHIVES.download(f"{request.args['collection']} selection.zip", pieces, "application/zip")


@routes.get("/sites/<token>.zip")
def site(token: str) -> Response:
    if not (path := finished_zip(token)):
        raise InputError("This site is no longer kept. Publish it again.")
    return send_file(path, "application/zip", as_attachment=True, download_name="site.zip")


def _chart(text: str, paper: Paper, kind: str) -> bytes:
    from compute.render.chart_figure import chart_figure

    try:
        chart = json.loads(text)
    except ValueError:
        raise InputError("The chart is not JSON. Load the page again.") from None
    return chart_figure(chart, paper, kind)


def _poster(side: int) -> tuple[str, Poster]:
    plot, theme = requested_plot(), requested_screen().theme
    poster = Poster(plot, side, theme=theme, paper="paper" in request.args, selected=requested_selection())
    return f"{plot.view.collection} {plot.view.kind}.png", poster


def _selected_images() -> Collection:
    """Return the collection's selected images, including those that a filter hides."""
    collection = open_collection(request.args["collection"])
    require_all_columns(collection)
    if not len(rows := np.flatnonzero(np.isin(collection.ids, requested_selection()))):
        raise InputError("No image of this collection is selected.")
    return collection.subset(rows)
