"""A button and dialog that save a view's results, such as its groups, as a column that every page can use."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, html, no_update
from dash.development.base_component import Component

from compute.annotations.kept_columns import drop_column, keep_column, list_kept
from compute.errors import InputError
from compute.store.catalogue import get_entry
from server.sign_in import current_user

from . import jobs
from .canvas import SCENE, Scene, needs_plot, plot_of
from .widgets import dialog, field, icon, icon_button, notice


def layout(title: str, name: str, explanation: str) -> Component:
    """Build the button and its dialog. `name` is the suggested name for the column."""
    naming = [
        field("Column name", dbc.Input(id="kept-name", value=name, maxlength=40)),
        dbc.Button("Save the column", id="keep-column", color="primary"),
    ]
    body = [
        html.P(explanation, className="mb-0"),
        html.Div(naming, className="presets"),
        html.Div(id="kept-problem"),
        html.Ul(id="kept-list", className="named"),
    ]
    button = html.Button([icon("table"), "Save as a column"], id="open-kept", className="btn btn-sm btn-quiet w-100")
    return html.Div([button, dialog("kept", title, html.Div(body, className="stack"))])


needs_plot("open-kept")


@callback(
    Output("kept-dialog", "is_open"),
    Output("kept-problem", "children"),
    Output("kept-list", "children"),
    Input("open-kept", "n_clicks"),
    Input("keep-column", "n_clicks"),
    Input("kept-name", "n_submit"),
    Input({"drop-kept": ALL}, "n_clicks"),
    State("kept-name", "value"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)
def change_columns(*given: Any) -> Any:
    """Open the dialog, save a column or delete one, and list the collection's saved columns."""
    name, scene = given[-2:]
    if not ctx.triggered or not ctx.triggered[0]["value"]:
        return no_update
    entry, problem = get_entry(scene["collection"]), None
    if isinstance(ctx.triggered_id, dict):
        drop_column(entry, ctx.triggered_id["drop-kept"], current_user())
    elif ctx.triggered_id != "open-kept":
        try:
            _keep(scene, name or "")
        except InputError as error:
            problem = notice(str(error), "danger")
    jobs.wake()
    rows = [
        html.Li([html.Span(kept), html.Small("saved"), icon_button("trash", f"Delete {kept}", id={"drop-kept": kept})])
        for kept in list_kept(entry)
    ]
    return True, problem, rows


def _keep(scene: Scene, name: str) -> None:
    if scene["awaited"]:
        raise InputError("This plot is only a preview. Save it once its images have been analysed.")
    plot = plot_of(scene)
    ids, values = plot.view.values_to_keep(plot.collection, plot.placement)
    keep_column(plot.collection.entry, name, ids, values, [*plot.collection.table.columns.values()])
