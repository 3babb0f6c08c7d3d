"""The inspector's controls for going to the next image, tagging an image and showing it at full size."""

import json
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
import pandas as pd
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from compute.annotations.kept_columns import set_tag, tags_of
from compute.annotations.selections import load_selection
from compute.errors import InputError
from compute.layouts.plots import make_plot, parse_view
from compute.store.catalogue import get_entry

from . import jobs
from .canvas import INSPECTED, SCENE, SELECTION, Scene
from .widgets import Children, attributes, icon, icon_button, in_browser, notice

PICTURE, TITLE = "full-picture", "full-title"
PORTRAYED = "portrayed"
"""The id of a store that holds the image now on screen in the inspector. It can lag behind INSPECTED."""

_TAG_CHANGE = "tag-change"


def layout() -> Component:
    """Build the Previous and Next buttons, the box for a new tag, and the full-window picture."""

    def steps(place: str) -> list[Component]:
        directions = (("chevron-left", "Previous", -1), ("chevron-right", "Next", 1))
        return [icon_button(symbol, f"{word} image", id={"step": by, "in": place}) for symbol, word, by in directions]

    tag = dbc.Input(id="image-tag", placeholder="Type a tag and press Enter", maxlength=40, size="sm")
    previous, following = steps("inspector")
    heading = dbc.ModalHeader([dbc.ModalTitle(id=TITLE), *steps("window")])
    window = dbc.Modal(
        [heading, dbc.ModalBody(html.Img(id=PICTURE, alt=""))],
        id="full-window",
        fullscreen=True,
        fade=False,
        labelledby=TITLE,
        class_name="full-window",
    )
    line = html.Div([previous, html.Label([html.Span("New tag", className="visually-hidden"), tag]), following])
    stores = dcc.Store(PORTRAYED), dcc.Store(_TAG_CHANGE)
    return html.Div([line, html.Div(id="image-tags"), window, *stores], id="browsing", className="browsing")


def tag_list(collection: int, image: int) -> Component:
    """Build the list of an image's tags. Each tag is a button that removes it."""
    return html.Div(_chips(collection, image), id={"tags-of": image})


def _chips(collection: int, image: int) -> list[Children]:
    def chip(tag: str) -> Component:
        removal = json.dumps([_TAG_CHANGE, {"collection": collection, "image": image, "tag": tag, "present": False}])
        label = f"Remove the tag {tag}"
        return html.Button([tag, icon("x")], className="tag", **attributes(aria_label=label, data_send=removal))

    return list(map(chip, tags_of(image)))


in_browser("returnTrue", Output("full-window", "is_open"), Input("portrait", "n_clicks"), prevent_initial_call=True)


@callback(
    Output(INSPECTED, "data", allow_duplicate=True),
    Input({"step": ALL, "in": ALL}, "n_clicks"),
    State(INSPECTED, "data", allow_optional=True),
    State(SELECTION, "data", allow_optional=True),
    State(SCENE, "data", allow_optional=True),
    prevent_initial_call=True,
)
def step(_clicks: object, inspected: dict[str, Any] | None, selection: str | None, scene: Scene) -> dict[str, int]:
    """Inspect the next or previous selected image in the plot's order.

    If no selected image is in the plot, this steps through all the images.
    """
    if not (ctx.triggered and ctx.triggered[0]["value"] and inspected and scene["images"]):
        raise PreventUpdate
    view = parse_view(scene["query"] | {"view": scene["view"]})
    plot = make_plot(view, revision=scene["revision"], run=scene["query"].get("run"))
    rows, direction = pd.unique(plot.placement.rows[plot.placement.reading_order]), ctx.triggered_id["step"]
    position = next(iter(np.flatnonzero(plot.collection.ids[rows] == inspected.get("image"))), -1)
    upcoming = np.roll(rows, -position - 1) if direction > 0 else np.roll(rows, -max(position, 0))[::-1]
    is_selected = plot.chosen_rows(load_selection(selection or ""))[upcoming]
    source, row = plot.collection.source(int(upcoming[is_selected.argmax()]))
    return {"collection": source.entry.id, "image": int(source.ids[row])}


in_browser(
    "submitTag",
    Input("image-tag", "n_submit"),
    State("image-tag", "value"),
    State(PORTRAYED, "data"),
    prevent_initial_call=True,
)


@callback(Input(_TAG_CHANGE, "data"), prevent_initial_call=True)
def change_tag(change: dict[str, Any]) -> None:
    """Add a tag to the image that was on screen, or remove one from it.

    No other callback feeds this one, so Dash never holds a change back.
    """
    collection, image, problem = change["collection"], change["image"], None
    try:
        set_tag(get_entry(collection), change["tag"], np.array([image]), present=change["present"])
        jobs.wake()
    except InputError as error:
        problem = notice(str(error), "danger")
        set_props("image-tag", {"value": change["tag"]})
    set_props({"tags-of": image}, {"children": [*_chips(collection, image), problem]})
