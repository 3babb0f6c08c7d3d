"""A slider for each feature's weight. Together they write the view's hidden `weights` control."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, html, no_update, set_props
from dash.development.base_component import Component

from components import jobs
from components.canvas import COLLECTION, CONTROLS, RELOAD
from components.controls import feature_choices
from components.widgets import Children, attributes, in_browser
from compute.analyses.registry import EMBEDDING, list_features, open_vectors
from compute.analyses.runner import request_analyses
from compute.collection import open_collection
from compute.layouts.space.options import write_weights
from compute.layouts.space.view import PAPER_FEATURES, SpaceView
from compute.options import as_text

TEXT = CONTROLS.identity("weights")
SLIDERS = {"values": State({"weight": ALL}, "value"), "sliders": State({"weight": ALL}, "id")}

_ALWAYS = (EMBEDDING, *PAPER_FEATURES)
_ADD = "Add a feature or column"


def layout() -> Component:
    adding = dbc.Select(id="add-weight", placeholder=_ADD, size="sm")
    return html.Fieldset(
        [
            html.Legend("Weights", className="field-label"),
            html.Div(id="weight-sliders"),
            html.Label([html.Span(_ADD, className="visually-hidden"), adding], className="field"),
        ],
        className="weights",
        title="How much each feature counts towards similarity, from 0 to 1 (λ in the paper)",
    )


def read(given: dict[str, Any]) -> dict[str, float]:
    """Return the weights by feature name, from what a callback received for SLIDERS."""
    return {slider["weight"]: float(value) for slider, value in zip(given["sliders"], given["values"], strict=True)}


def adopt(weights: dict[str, float]) -> None:
    """Set the view's weights from a callback. The sliders follow."""
    set_props(TEXT, {"value": as_text(write_weights({name: weight for name, weight in weights.items() if weight}))})


@callback(
    output=[Output("weight-sliders", "children"), Output("add-weight", "options")],
    inputs={
        "text": Input(TEXT, "value"),
        "_reload": Input(RELOAD, "data"),
        "shown": SLIDERS,
        "collection": State(COLLECTION, "data"),
    },
)
def show_sliders(text: str, _reload: object, shown: dict[str, Any], collection: int) -> list[Any]:
    """Build the sliders. They are rebuilt only if the weights changed elsewhere, so that a slider keeps its focus."""
    opened, current = open_collection(collection), read(shown)
    weights = dict.fromkeys([*_ALWAYS, *current], 0.0) | SpaceView.parse({"collection": "-", "weights": text}).weighting
    labels = {choice["value"]: choice["label"] for choice in feature_choices(opened)}
    others = [{"label": label, "value": name} for name, label in labels.items() if name not in weights]
    # Compute the listed features now, so that they are ready by the time that a slider is moved.
    offered = (feature for name, feature in list_features(opened.entry).items() if name in _ALWAYS[1:])
    if lacking := [feature for feature in offered if not open_vectors(opened, feature).is_ready]:
        request_analyses(opened.entry, lacking)
        jobs.wake()
    sliders = [_slider(name, labels.get(name, name), weight) for name, weight in weights.items()]
    return [no_update if weights == current else sliders, others]


def _slider(name: str, label: str, weight: float) -> Children:
    slider = dbc.Input(id={"weight": name}, value=weight, type="range", min=0, max=1, step=0.05, debounce=40)
    value = html.Span(f"{weight:g}", id={"weight-text": name}, **attributes(aria_hidden="true"))
    return html.Label([html.Span(label, title=label), slider, value], key=f"{name} {weight}")


in_browser(
    "writeWeights",
    Output({"weight-text": ALL}, "children"),
    Input({"weight": ALL}, "value"),
    State({"weight": ALL}, "id"),
    State(TEXT, "value", allow_optional=True),
    prevent_initial_call=True,
)


@callback(
    output=Output("add-weight", "value"),
    inputs={"name": Input("add-weight", "value"), "shown": SLIDERS},
    prevent_initial_call=True,
)
def add_weight(name: str, shown: dict[str, Any]) -> str:
    if name:
        adopt(read(shown) | {name: 1.0})
    return ""
