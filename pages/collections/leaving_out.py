"""The dialog that changes which folders a collection leaves out."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, html, no_update, set_props
from dash.development.base_component import Component

from components import jobs
from components.widgets import field, notice
from compute.errors import InputError
from compute.indexing.adding import change_exclusions
from compute.indexing.exclusions import exclusions
from compute.store.catalogue import get_entry

from .cards import action
from .dialogs import collection_dialog, open_dialog


def patterns_field(name: str) -> Component:
    return field(
        "Folders to leave out",
        dbc.Textarea(id=name, rows=2, placeholder="One on each line"),
        "A name such as drafts, a path such as 2020/raw, or a pattern such as *_old",
    )


def layout() -> Component:
    body = [
        patterns_field("exclude-patterns"),
        html.P("Images that you leave out are hidden. They keep their tags and marks, in case you let them in again."),
        html.Div(id="exclude-problem"),
    ]
    button = dbc.Button("Save and refresh", id="exclude-confirm", color="primary")
    return collection_dialog("exclude", html.Div(body, className="stack"), button)


@callback(Output("exclude-patterns", "value"), Input(action("exclude"), "n_clicks"), prevent_initial_call=True)
def ask_for_patterns(_clicks: object) -> str:
    entry = open_dialog("exclude", "Leave folders out of “{}”")
    set_props("exclude-problem", {"children": None})
    return "\n".join(exclusions(entry))


@callback(
    Output("exclude-problem", "children"),
    Input("exclude-confirm", "n_clicks"),
    State("exclude-patterns", "value"),
    State("exclude-collection", "data"),
    prevent_initial_call=True,
)
def save_patterns(_click: object, typed: str | None, collection: int) -> Any:
    try:
        change_exclusions(get_entry(collection), (typed or "").splitlines())
    except InputError as error:
        return notice(str(error), "danger")
    set_props("exclude-dialog", {"is_open": False})
    jobs.wake()
    return no_update
