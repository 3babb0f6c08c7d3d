"""The dialog that measures how well each feature, and the current mix, finds images of the same category."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, dcc, html, set_props
from dash.exceptions import PreventUpdate

from components import jobs
from components.canvas import SCENE, Scene, needs_plot
from components.controls import as_choices
from components.widgets import Children, dialog, field, notice
from compute.errors import InputError
from compute.layouts.plots import shown_images
from compute.layouts.scales.ordering import forms_groups
from compute.layouts.similarity.weighted_features import label_of, with_stand_in
from compute.layouts.space.retrieval import retrieval
from compute.layouts.space.view import SpaceView
from compute.tables.records import offered_columns

from . import weights


def layout() -> list[Children]:
    body = [field("Category", dbc.Select(id="retrieval-column")), dbc.Spinner(html.Div(id="retrieval"), delay_show=200)]
    adopt = dbc.Button("Use the suggested weights", id="adopt-suggested", color="primary", disabled=True)
    button = html.Button("Test features", id="open-retrieval", className="btn btn-sm btn-quiet")
    question = dialog("retrieval", "Which features find the same category?", html.Div(body, className="stack"), adopt)
    return [html.Div([button, question, dcc.Store("suggested")])]


needs_plot("open-retrieval")


@callback(
    Output("retrieval-dialog", "is_open"),
    Output("retrieval-column", "options"),
    Output("retrieval-column", "value"),
    Input("open-retrieval", "n_clicks"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)
def open_retrieval(_clicks: int, scene: Scene) -> tuple[bool, Any, str]:
    view = SpaceView.parse(scene["query"])
    table = shown_images(view).table
    columns = [column for column in offered_columns(table) if forms_groups(table, column)]
    likely = sorted(columns, key=lambda column: (column.name != view.colour, column.name != "folder"))
    return True, as_choices(columns), likely[0].name if likely else ""


@callback(
    output=[Output("retrieval", "children"), Output("suggested", "data"), Output("adopt-suggested", "disabled")],
    inputs={
        "column": Input("retrieval-column", "value"),
        "_changed": Input(jobs.COLLECTIONS, "data"),
        "is_open": State("retrieval-dialog", "is_open"),
        "scene": State(SCENE, "data"),
        "shown": weights.SLIDERS,
    },
    prevent_initial_call=True,
)
def judge(column: str, _changed: object, is_open: bool, scene: Scene, shown: dict[str, Any]) -> list[Any]:
    """Return a table of each feature's precision at 10, the suggested weights, and whether to disable their button."""
    if not is_open:
        raise PreventUpdate
    view, mix = SpaceView.parse(scene["query"]), weights.read(shown)
    collection = shown_images(view)
    awaited = with_stand_in(collection, mix)[1]
    try:
        if not column:
            raise InputError("This collection has no categories. Put its images in folders, or add metadata.")
        if any(mix[name] for name in awaited) or len(awaited) == len(mix):
            raise InputError("The features are still being computed.")
        result = retrieval(
            collection, column, {n: w for n, w in mix.items() if n not in awaited}, normalised=not view.raw
        )
    except InputError as error:
        return [notice(str(error)), None, True]

    def line(label: str, precision: float, weight: str = "", tone: str | None = None) -> Children:
        bar = html.Div(className="bar", style={"width": f"{precision:.0%}"})
        return html.Tr(
            [html.Th(label, scope="row"), html.Td(bar), html.Td(f"{precision:.2f}"), html.Td(weight)], className=tone
        )

    is_better = result.with_suggested >= result.current + 0.005
    ranked = sorted(result.alone.items(), key=lambda item: -item[1])
    lines = [
        line(label_of(collection, name), precision, f"{result.suggested[name]:g}" if is_better else "")
        for name, precision in ranked
    ]
    lines += [line("Chance", result.chance), line("Current mix", result.current, tone="strong")]
    lines += [line("Suggested mix", result.with_suggested, tone="strong")] if is_better else []
    head = html.Tr(
        [
            html.Th("Feature"),
            html.Th("Precision at 10", colSpan=2),
            html.Th("Suggested" if is_better else html.Span("No suggestion", className="visually-hidden")),
        ]
    )
    method = "Precision at 10 is the fraction of an image's ten nearest neighbours that have its category. " + (
        f"It is measured on {result.held_out:,} images, and the suggested weights were fitted to different ones."
        if is_better
        else f"It is measured on {result.held_out:,} images. No better weights than the current ones were found."
    )
    table = html.Table([html.Thead(head), html.Tbody(lines)], className="table table-sm retrieval")
    lacking = ", ".join(label_of(collection, name) for name in awaited)
    more = notice(f"Not computed yet, and so left out for now: {lacking}.") if awaited else None
    method += " To test another feature or column, add it under Weights."
    return [[more, table, html.P(method, className="outcome")], result.suggested, not is_better]


@callback(Input("adopt-suggested", "n_clicks"), State("suggested", "data"), prevent_initial_call=True)
def adopt_suggested(clicks: int | None, suggested: dict[str, float]) -> None:
    if clicks:
        weights.adopt(suggested)
        set_props("retrieval-dialog", {"is_open": False})
