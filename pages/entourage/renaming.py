"""Give the selected group a name of one's own."""

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html
from dash.development.base_component import Component

from components import jobs
from components.canvas import SCENE, Scene, needs_plot, plot_of
from components.widgets import field, in_browser
from compute.annotations.group_names import name_group
from compute.errors import InputError
from compute.layouts.entourage.placement import ClusterPlacement


def layout() -> Component:
    name = field("Its name", dbc.Input(id="group-name", maxlength=40), "With no name, it is named automatically again")
    button = html.Button("Rename", id="rename-group", className="btn btn-sm btn-quiet")
    return html.Div(html.Div([name, button], className="presets"), id="renaming-group", hidden=True)


needs_plot("group-name", "rename-group")
in_browser(
    "offerGroupName",
    Output("renaming-group", "hidden"),
    Output("group-name", "value"),
    Input("chosen-group", "value"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)


@callback(
    Input("rename-group", "n_clicks"),
    Input("group-name", "n_submit"),
    State("group-name", "value"),
    State("chosen-group", "value"),
    State(SCENE, "data"),
    prevent_initial_call=True,
)
def rename(_clicks: int, _submits: int, name: str | None, group: str | None, scene: Scene) -> None:
    plot = plot_of(scene)
    if not (group and group.isdigit() and isinstance(placement := plot.placement, ClusterPlacement)):
        raise InputError("Select a group first.")
    name, others = (name or "").strip(), set(placement.names) - {placement.names[int(group)]}
    if name in others:
        raise InputError(f"Another group is called “{name}”. Choose another name.")
    name_group(plot.collection.entry, plot.collection.ids[placement.members(int(group))], name)
    jobs.wake()
