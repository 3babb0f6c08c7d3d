"""Controls that narrow a search: More like this, Fewer like this, and the trail of opened cells."""

from typing import Any

import numpy as np
from dash import ALL, Input, Output, State, callback, ctx, html, set_props
from dash.development.base_component import Component

from components.browsing import PORTRAYED
from components.canvas import CONTROLS, SCENE, SELECTION, Scene, plot_of
from components.inspector import Inspected
from components.widgets import Children, address, attributes, icon, in_browser, page_link
from compute.annotations.selections import load_selection
from compute.errors import InputError
from compute.layouts.hexmap.options import MOST_EXAMPLES
from compute.layouts.hexmap.view import HexmapView
from compute.options import as_text
from compute.wording import counted

_WAYS = {"more": "hand-thumbs-up", "fewer": "hand-thumbs-down"}


def layout() -> Component:
    return html.Div([html.Div(buttons("these"), id="refine-selection", hidden=True), html.Div(id="refinements")])


def buttons(which: str) -> Component:
    """Build the two buttons. `which` is "this" for the inspected image, and "these" for the selection."""
    pair = [
        html.Button(
            [icon(symbol), f"{way.capitalize()} like {which}"],
            id={"refine": way, "by": which},
            className="btn btn-sm btn-quiet",
        )
        for way, symbol in _WAYS.items()
    ]
    return html.Div(pair, className="refine")


@callback(
    Output("refine-selection", "hidden"),
    Output("refinements", "children"),
    Input(SCENE, "data"),
    Input(SELECTION, "data"),
    prevent_initial_call=True,
)
def show_refinements(scene: Scene | None, selection: str) -> tuple[bool, Children]:
    view = HexmapView.parse(scene["query"]) if scene else None
    chips = [
        html.Button(
            [html.Span(f"{way.capitalize()} like {counted(len(files), 'image')}"), icon("x")],
            id={"unrefine": way},
            className="filter-chip",
            title=", ".join(files),
            **attributes(aria_label=f"Remove “{way} like”"),
        )
        for way in _WAYS
        if (files := getattr(view, way, ()))
    ]
    return not selection, chips


@callback(
    Input({"refine": ALL, "by": ALL}, "n_clicks"),
    State(PORTRAYED, "data", allow_optional=True),
    State(SELECTION, "data", allow_optional=True),
    State(SCENE, "data", allow_optional=True),
    prevent_initial_call=True,
)
def refine(clicks: list[int | None], inspected: Inspected, selection: str, scene: Scene) -> None:
    """Add the inspected image, or the selection, to the search's "more like" or "fewer like" examples."""
    if not any(clicks):
        return
    plot, chosen = plot_of(scene), ctx.triggered_id["refine"]
    is_selection = ctx.triggered_id["by"] == "these"
    ids: Any = load_selection(selection) if is_selection else [inspected["image"]]
    files = plot.collection.table.take(np.flatnonzero(plot.chosen_rows(ids)))["file"].tolist()
    examples = {way: [file for file in getattr(plot.view, way) if file not in files] for way in _WAYS}
    examples[chosen] += files
    if len(examples[chosen]) > MOST_EXAMPLES:
        raise InputError(f"That would be {len(examples[chosen]):,} examples. Choose up to {MOST_EXAMPLES}.")
    for way, way_files in examples.items():
        set_props(CONTROLS.identity(way), {"value": as_text(tuple(way_files))})
    set_props(CONTROLS.identity("path"), {"value": ""})
    if is_selection:
        set_props(SELECTION, {"data": ""})


@callback(Input({"unrefine": ALL}, "n_clicks"), prevent_initial_call=True)
def unrefine(clicks: list[int | None]) -> None:
    """Clear the "more like" or "fewer like" examples whose chip was clicked."""
    if any(clicks):
        set_props(CONTROLS.identity(ctx.triggered_id["unrefine"]), {"value": ""})
        set_props(CONTROLS.identity("path"), {"value": ""})


def breadcrumbs() -> Component:
    return html.Nav(id="breadcrumbs", className="breadcrumbs", **attributes(aria_label="Cells opened"))


@callback(Output("breadcrumbs", "children"), Input(SCENE, "data"), prevent_initial_call=True)
def show_breadcrumbs(scene: Scene) -> Children:
    cells = [cell for cell in scene["link"].get("path", "").split(".") if cell]
    crumbs: list[Children] = []
    for depth in range(len(cells)):
        link = address("/search", **scene["link"] | {"path": ".".join(cells[:depth])})
        crumbs += [page_link(f"Level {depth + 1}" if depth else "All results", href=link), icon("chevron-right")]
    return [*crumbs, html.Span(f"Level {len(cells) + 1}")] if cells else None


# A changed search closes the open cells, and typed words replace an example picture.
in_browser(
    "resetSearch",
    *(
        Input(CONTROLS.identity(name), "value", allow_optional=True)
        for name in ("search", "source", "example", "cell", "features", "column", "basis", "results", "filter")
    ),
    prevent_initial_call=True,
)
