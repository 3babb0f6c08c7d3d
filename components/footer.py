"""The bar below a plot: its caption, the canvas tools, and the selection, export and link buttons."""

import dash_bootstrap_components as dbc
import numpy as np
from dash import ALL, Input, Output, State, callback, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from compute.annotations.selections import load_selection
from compute.collection import open_collection
from compute.layouts.plots import parse_view
from compute.layouts.reproducing import call_for, command_for
from compute.render.poster import MAX_SIDE
from compute.wording import counted

from . import figure_export, publishing, saved_views
from .canvas import SCENE, SELECTION, Scene, needs_plot
from .widgets import Children, attributes, dialog, icon, icon_button, in_browser, recipe

_POSTER_SIDES = (2000, 4000, 8000, MAX_SIDE)
_TOOLS = (
    ("arrows-move", "Pan", "pan"),
    ("bounding-box", "Select with a box (Shift adds)", "select"),
    ("pentagon", "Select with a lasso (Shift adds)", "lasso"),
    ("zoom-in", "Zoom in", "in"),
    ("zoom-out", "Zoom out", "out"),
    ("fullscreen", "Show everything", "reset"),
)
_QUIET = "btn btn-sm btn-quiet"


def layout(*, has_canvas: bool) -> Component:
    """Build the bar and its dialogs. A page with no canvas gets no tools, and exports only its rows."""
    buttons = [icon_button(symbol, label, **attributes(data_tool=tool)) for symbol, label, tool in _TOOLS]
    tools = html.Div(buttons, className="tools", role="toolbar", **attributes(aria_label="Canvas tools"))
    selection = [
        html.Button("Selection", id="open-selection", className=_QUIET),
        html.Button(
            icon("x-lg"),
            id="clear-selection",
            className=_QUIET,
            hidden=True,
            title="Clear selection",
            **attributes(aria_label="Clear selection"),
        ),
    ]
    items = [
        dbc.DropdownMenuItem("Show the command for this plot…", id="show-command"),
        dbc.DropdownMenuItem("Score this plot's naturalness", class_name="score-view"),
        dbc.DropdownMenuItem("Publish as a website…", id=publishing.OPEN),
        dbc.DropdownMenuItem(divider=True),
    ]
    pictures = [
        dbc.DropdownMenuItem("Figure as PDF, SVG or PNG…", class_name="export-view"),
        _export("Figure on white (PNG)", "picture.png", "paper=1"),
        *(_export(f"Picture, {side:,} px (PNG)", "picture.png", f"size={side}") for side in _POSTER_SIDES),
        _export("Layout (CSV)", "layout.csv"),
    ]
    menu = [*items, *pictures] if has_canvas else [_export("These rows (CSV)", "table.csv")]
    return html.Footer(
        [
            html.Div(id="canvas-status", className="status", role="status"),
            tools if has_canvas else None,
            html.Div(selection, className="joined"),
            dbc.DropdownMenu(
                menu, id="exports", label="Export", direction="up", align_end=True, size="sm", color="secondary"
            ),
            icon_button("bookmark", "Saved views", id="open-views"),
            icon_button("link-45deg", "Copy the link to this view", id="copy-link", **attributes(data_copy="link")),
            saved_views.layout(),
            *([figure_export.layout(), publishing.layout()] if has_canvas else []),
            dialog("command", "Reproduce this figure", html.Div(id="recipes", className="stack"), size="lg"),
        ]
    )


def _export(text: str, file: str, query: str = "") -> Component:
    """Build a menu item that downloads a route under /canvas. The browser adds the view that is on screen."""
    return dbc.DropdownMenuItem(text, id={"export": file, "query": query}, external_link=True)


needs_plot("exports", "copy-link")
in_browser(
    "linkExports",
    Output({"export": ALL, "query": ALL}, "href"),
    Input(SCENE, "data"),
    Input(SELECTION, "data"),
    State({"export": ALL, "query": ALL}, "id"),
    prevent_initial_call=True,
)
in_browser(
    "returnEmptyText", Output(SELECTION, "data"), Input("clear-selection", "n_clicks"), prevent_initial_call=True
)


@callback(
    Output("canvas-status", "children"),
    Output("clear-selection", "hidden"),
    Input(SCENE, "data"),
    Input(SELECTION, "data"),
    prevent_initial_call=True,
)
def describe_scene(scene: Scene | None, selection: str) -> tuple[Children, bool]:
    """Return the number of images with the plot's caption, and whether Clear selection is hidden."""
    if not scene:
        raise PreventUpdate
    selected = _count_present(scene, selection) if selection else 0
    count = counted(scene["images"] + scene["hidden"], "image") + (f", {selected:,} selected" if selected else "")
    if scene["hidden"]:
        count = f"{scene['images']:,} of {count}"
    if "clusters" in scene["summary"]:
        set_props({"export": "layout.csv", "query": ""}, {"children": "Groups and layout (CSV)"})
    return [html.Strong(count), html.Span(scene["caption"], title=scene["caption"])], not selection


@callback(
    Output("command-dialog", "is_open"),
    Output("recipes", "children"),
    Input("show-command", "n_clicks"),
    State(SCENE, "data"),
    State(SELECTION, "data"),
    prevent_initial_call=True,
)
def show_command(clicks: int | None, scene: Scene, selection: str) -> tuple[bool, Children]:
    """Open the dialog that shows the shell command and the Python call for the current plot."""
    view = parse_view(scene["query"] | {"view": scene["view"]})
    caveat = ""
    if view.is_live:
        start = (
            "shows the saved arrangement" if "arrangement" in scene["query"] else "computes the layout from the start"
        )
        caveat = f" It {start}, so unsaved drags, pins and changes of weight are not reproduced."
    return bool(clicks), [
        recipe("In a shell", command_for(view, selection)),
        recipe("In Python", call_for(view, selection)),
        html.P(
            f"Run it on the computer that holds the library. It draws the whole plot, ignoring the zoom.{caveat}",
            className="outcome",
        ),
    ]


def _count_present(scene: Scene, selection: str) -> int:
    """Count the selected images, leaving out those whose files are missing."""
    ids, view = load_selection(selection), parse_view(scene["query"] | {"view": scene["view"]})
    return sum(int(np.isin(open_collection(name).ids, ids).sum()) for name in view.collections())
