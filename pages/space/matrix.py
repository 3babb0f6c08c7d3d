"""The weight matrix: a small density plot for each combination of the weights of two features."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, html, set_props

from components.canvas import SCENE, Scene, needs_plot
from components.controls import feature_choices
from components.widgets import Children, address, dialog, field, notice
from compute.collection import open_collection
from compute.layouts.similarity.weighted_features import label_of, with_stand_in
from compute.layouts.space.options import write_weights
from compute.layouts.space.view import SpaceView
from compute.options import as_text
from server.parameters import requested_screen

from . import weights

_STEPS = (0, 0.5, 1)


def layout() -> list[Children]:
    choices = [field("Rows", dbc.Select(id="matrix-down")), field("Columns", dbc.Select(id="matrix-across"))]
    body = [
        html.Div(choices, className="field-row"),
        dbc.Switch(id="matrix-others", label="Keep the other weights as they are", value=False),
        html.Div(id="matrix"),
    ]
    button = html.Button("Weight matrix", id="open-matrix", className="btn btn-sm btn-quiet")
    return [
        html.Div(
            [button, dialog("matrix", "Click a density plot to use its weights", html.Div(body, className="stack"))]
        )
    ]


needs_plot("open-matrix")


@callback(
    output=[
        Output("matrix-dialog", "is_open"),
        *(Output(f"matrix-{side}", part) for side in ("down", "across") for part in ("options", "value")),
    ],
    inputs={"_clicks": Input("open-matrix", "n_clicks"), "scene": State(SCENE, "data")},
    prevent_initial_call=True,
)
def open_matrix(_clicks: int, scene: Scene) -> list[Any]:
    choices = feature_choices(open_collection(scene["collection"]))
    used = [name for name, weight in SpaceView.parse(scene["query"]).weighting.items() if weight]
    down, across = used[:2] if len(used) > 1 else ("hue-histogram", "gabor")
    return [True, choices, down, choices, across]


def _mix(scene: Scene, down: str, across: str, keeps_others: bool, row: int, column: int) -> dict[str, float]:
    """Return the feature weights that one cell of the matrix stands for."""
    others = SpaceView.parse(scene["query"]).weighting if keeps_others else {}
    return {name: weight for name, weight in (others | {down: _STEPS[row], across: _STEPS[column]}).items() if weight}


@callback(
    Output("matrix", "children"),
    Input("matrix-down", "value"),
    Input("matrix-across", "value"),
    Input("matrix-others", "value"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)
def show_matrix(down: str, across: str, keeps_others: bool, scene: Scene) -> Children:
    collection = open_collection(scene["collection"])
    if down == across:
        return notice("Choose two different features.")
    if awaited := with_stand_in(collection, {down: 1, across: 1})[1]:
        return notice(
            f"“{label_of(collection, awaited[0])}” has not been computed yet. Give it a weight to start that."
        )
    query = {name: value for name, value in scene["query"].items() if name not in ("run", "colour", "show")}
    query |= {
        "view": "space",
        "revision": str(collection.entry.revision),
        "theme": requested_screen().theme,
    }

    def cell(row: int, column: int) -> Children:
        mix = _mix(scene, down, across, keeps_others, row, column)
        if not mix:
            return html.Span("No weight", className="outcome")
        words = f"{label_of(collection, down)} {_STEPS[row]}, {label_of(collection, across)} {_STEPS[column]}"
        picture = html.Img(src=address("/canvas/field", **query | {"weights": as_text(write_weights(mix))}), alt=words)
        return html.Button(picture, id={"mix": 3 * row + column}, title=words)

    rows = ([html.Span(f"{step:g}"), *(cell(row, column) for column in range(3))] for row, step in enumerate(_STEPS))
    return html.Div(
        [html.Span(), *(html.Span(f"{step:g}") for step in _STEPS), *(part for row in rows for part in row)],
        className="matrix",
    )


@callback(
    Input({"mix": ALL}, "n_clicks"),
    *(State(f"matrix-{name}", "value", allow_optional=True) for name in ("down", "across", "others")),
    State(SCENE, "data", allow_optional=True),
    prevent_initial_call=True,
)
def adopt_mix(clicks: list[int | None], down: str, across: str, keeps_others: bool, scene: Scene) -> None:
    if any(clicks):
        weights.adopt(_mix(scene, down, across, keeps_others, *divmod(ctx.triggered_id["mix"], 3)))
        set_props("matrix-dialog", {"is_open": False})
