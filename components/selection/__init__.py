"""The selection panel, which compares the selected images with the rest, and saves, tags and exports them."""

from typing import Any

import numpy as np
from dash import Input, Output, State, callback, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from compute.annotations.selections import load_selection, store_selection
from compute.collection import open_collection
from compute.tables.filters import SELECTION as BY_SELECTION
from compute.tables.filters import Clause, parse_filter, write_filter
from compute.wording import counted

from ..canvas import CONTROLS, INSPECTED, SCENE, SELECTING, SELECTION, WHILE_SELECTING, Scene, needs_plot, plot_of
from ..widgets import Children, address, attributes, icon_button, in_browser
from . import differences, keeping

_PANEL, _FILTER = "selection-panel", CONTROLS.identity("filter")
_QUIET = "btn btn-sm btn-quiet"


def layout() -> Component:
    heading = [
        html.H2("Selection", id="selection-title"),
        icon_button("x-lg", "Close this panel", id="close-selection"),
    ]
    buttons = [
        html.Button("Show only these", id="only-selected", className=_QUIET),
        html.Button("Invert", id="invert-selection", className=_QUIET, title="Select the other images that are shown"),
        html.A("CSV", id="selection-csv", className=_QUIET, title="Download the selected rows of the table"),
        html.A("Zip", id="selection-zip", className=_QUIET, title="Download the selected original files"),
    ]
    nothing = [
        html.P("Nothing is selected. Draw a box or a lasso on a plot, or tick rows of the table.", className="outcome"),
        html.Button("Select all shown images", id="select-shown", className=f"{_QUIET} mt-2"),
    ]
    return html.Aside(
        [
            html.Div(heading, className="inspector-heading"),
            html.Div(nothing, id="no-selection"),
            html.Div([html.Div(buttons, className="chips"), keeping.form()], id="with-selection", hidden=True),
            keeping.stored(),
            html.Div(id="differences"),
        ],
        id=_PANEL,
        className="inspector selection-panel",
        hidden=True,
        **attributes(aria_label="Selection"),
    )


# The inspector takes this panel's place while it is open.
in_browser(
    "toggleSelectionPanel",
    Output(_PANEL, "hidden"),
    Input("open-selection", "n_clicks"),
    Input("close-selection", "n_clicks"),
    State(_PANEL, "hidden"),
    State(INSPECTED, "data"),
    prevent_initial_call=True,
)


@callback(
    Output("selection-title", "children"),
    Output("no-selection", "hidden"),
    Output("with-selection", "hidden"),
    Output("selection-csv", "href"),
    Output("selection-zip", "href"),
    Output("differences", "children"),
    Output(keeping.STORED, "children"),
    Input(_PANEL, "hidden"),
    Input(SELECTION, "data"),
    Input(SCENE, "data"),
    prevent_initial_call=True,
)
def describe_selection(is_hidden: bool, selection: str, scene: Scene | None) -> tuple[Any, ...]:
    if is_hidden or not scene:
        raise PreventUpdate
    collection = open_collection(scene["collection"], revision=scene["revision"])
    chosen = np.isin(collection.ids, load_selection(selection))
    count = int(chosen.sum())
    links = (
        address(f"/canvas/selection.{kind}", collection=collection.entry.name, selection=selection)
        for kind in ("csv", "zip")
    )
    contrast: Children = differences.layout(collection, chosen) if count else None
    title = f"{counted(count, 'image')} selected" if count else "Selection"
    return title, bool(count), not count, *links, contrast, keeping.listing(collection.entry)


@callback(
    Input("only-selected", "n_clicks"), State(SELECTION, "data"), State(_FILTER, "value"), prevent_initial_call=True
)
def show_only_selected(_clicks: int, selection: str, text: str | None) -> None:
    others = [clause for clause in parse_filter(text or "") if clause.column != BY_SELECTION]
    set_props(_FILTER, {"value": write_filter([*others, Clause(BY_SELECTION, "=", (selection,))])})


needs_plot("invert-selection", "select-shown")
for _button in ("only-selected", "store-selection", "tag-selection", "untag-selection"):
    in_browser("isSet", Output(_button, "disabled"), Input(SELECTING, "data"))


@callback(
    Input("invert-selection", "n_clicks"),
    Input("select-shown", "n_clicks"),
    State(SELECTION, "data"),
    State(SCENE, "data"),
    running=WHILE_SELECTING,
    prevent_initial_call=True,
)
def invert(_invert: int, _all: int, selection: str, scene: Scene) -> None:
    """Select the images in the plot that are not selected now. On a search map, only the results count."""
    plot = plot_of(scene)
    shown = plot.collection.ids[plot.placement.rows_of(np.arange(len(plot.placement)))]
    set_props(SELECTION, {"data": store_selection(np.setdiff1d(shown, load_selection(selection)))})
