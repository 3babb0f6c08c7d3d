"""Controls that learn the visual words from the selection, or apply them to another collection."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html, set_props
from dash.development.base_component import Component

from components import shell
from components.canvas import CONTROLS, SCENE, SELECTION, Scene, needs_plot
from components.widgets import address, field
from compute.store.catalogue import list_entries

_LEARNT = CONTROLS.identity("learn_selection")


def layout() -> Component:
    button = html.Button(id="learn-selection", className="btn btn-sm btn-quiet")
    elsewhere = field("Use these words on", dbc.Select(id="words-elsewhere", placeholder="Another collection"))
    return html.Div([button, elsewhere], className="stack")


@callback(
    Output("learn-selection", "children"),
    Output("learn-selection", "disabled"),
    Output("words-elsewhere", "options"),
    Input(SELECTION, "data"),
    Input(SCENE, "data"),
    prevent_initial_call=True,
)
def offer(selection: str, scene: Scene) -> tuple[str, bool, Any]:
    is_learnt, others = (
        "learn_selection" in scene["query"],
        [e.name for e in list_entries() if e.id != scene["collection"]],
    )
    text = "Learn from all images again" if is_learnt and not selection else "Learn from the selection"
    return text, not (selection or is_learnt), [{"label": name, "value": name} for name in others]


@callback(Input("learn-selection", "n_clicks"), State(SELECTION, "data"), prevent_initial_call=True)
def learn(_clicks: int, selection: str) -> None:
    set_props(CONTROLS.identity("learn_from"), {"value": ""})
    set_props(_LEARNT, {"value": selection})
    set_props(SELECTION, {"data": ""})


needs_plot("words-elsewhere")


@callback(Input("words-elsewhere", "value"), State(SCENE, "data"), prevent_initial_call=True)
def use_elsewhere(name: str, scene: Scene) -> None:
    query = scene["query"]
    kept = {option: query.get(option) for option in ("descriptor", "words", "seed", "learn_filter", "learn_selection")}
    if not query.keys() & {"learn_from", "learn_filter", "learn_selection"}:
        kept["learn_filter"] = query.get("filter")
    shell.go_to(address("/words", collection=name, learn_from=query.get("learn_from", query["collection"]), **kept))
