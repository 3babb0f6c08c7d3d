"""The Entourage page, which shows groups of similar images and how the groups relate."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html, no_update
from dash.development.base_component import Component

from components import jobs, kept_columns, language_offer
from components.canvas import CONTROLS, SCENE, SELECTION, WHILE_SELECTING, Scene, needs_plot, plot_of
from components.plot_page import PlotPage
from components.widgets import attributes, field, icon, in_browser
from compute.annotations.selections import name_group, store_selection
from compute.errors import InputError
from compute.layouts.entourage.view import ClusterPlacement, EntourageView
from compute.wording import with_spaces


def _renaming() -> Component:
    name = field("Group name", dbc.Input(id="group-name", maxlength=40), "Leave it empty for the automatic name")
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
    if "group_by" in scene["query"]:
        raise InputError("These groups are named by a column's values, so they cannot be renamed here.")
    name, others = (name or "").strip(), set(placement.names) - {placement.names[int(group)]}
    if name in others:
        raise InputError(f"Another group is called “{name}”. Choose another name.")
    name_group(plot.collection.entry, plot.collection.ids[placement.members(int(group))], name)
    jobs.wake()


_NONE = "None"
_TOOLS = html.Div(
    [
        field("Select a group", dbc.Select(id="chosen-group", placeholder=_NONE)),
        _renaming(),
        html.Button(
            [icon("play-fill"), "Replay the animation"],
            className="btn btn-sm btn-quiet",
            **attributes(data_tool="replay"),
        ),
        kept_columns.layout(
            "Save the groups as a column",
            "cluster",
            "Every page can then sort, split, colour and filter by these groups. The column does not change when you "
            "regroup.",
        ),
    ],
    className="stack",
)

PAGE = PlotPage(
    "/entourage",
    "Entourage",
    "What groups are there, and how do they relate?",
    {
        EntourageView: [
            "Each group grows around an empty cell, which represents its average. The most typical images are nearest "
            "to it, and the least typical are at the edge. Where two groups touch, their outer images may mix.",
            "Groups that are near each other are similar. Directions and long distances mean little.",
            "The method, k-means, always finds as many groups as you ask for, even if the collection has none. Trust "
            "the groups that remain when you change the random seed under More.",
            "An automatic name is true of at least 60% of the group, and distinguishes it from the other images. If "
            "there is no such name, the group gets a number. Select a group to rename it.",
        ]
    },
    {"names": language_offer.layout(), "outlines": _TOOLS},
    section="Similarity",
)


@callback(
    Output("chosen-group", "options"),
    Output("chosen-group", "value"),
    Output(CONTROLS.identity("groups"), "disabled"),
    Input(SCENE, "data"),
    Input(SELECTION, "data"),
    State("chosen-group", "options"),
    prevent_initial_call=True,
)
def list_groups(scene: Scene, selection: str, listed: list[Any] | None) -> tuple[Any, Any, bool]:
    groups = [
        {"label": f"{with_spaces(name)} ({size:,})", "value": str(number)}
        for number, (name, size) in enumerate(scene["summary"].get("clusters", []))
    ]
    choices = [{"label": _NONE, "value": "none"}, *groups]
    return choices, no_update if selection and choices == listed else "", "group_by" in scene["query"]


needs_plot("chosen-group")


@callback(
    Output(SELECTION, "data", allow_duplicate=True),
    Input("chosen-group", "value"),
    State(SCENE, "data"),
    running=WHILE_SELECTING,
    prevent_initial_call=True,
)
def select_group(group: str | None, scene: Scene) -> Any:
    if not group:
        return no_update
    if group == "none" or not isinstance(placement := (plot := plot_of(scene)).placement, ClusterPlacement):
        return ""
    return store_selection(plot.collection.ids[placement.members(int(group))])
