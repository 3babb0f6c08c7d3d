"""Move or remove the ticked rows of the Compare tab's board."""

import time
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, ctx, html, set_props
from dash.development.base_component import Component

from components.widgets import Children, counted, dialog, field
from compute.library import screenshots

from . import frame


def controls() -> Component:
    labels = {"ask-move": "Move to a set", "ask-remove": "Remove"}
    buttons = [html.Button(label, id=name, className="btn btn-sm btn-quiet") for name, label in labels.items()]
    legend = html.Legend(id="ticked-count", className="field-label")
    return html.Fieldset([legend, html.Div(buttons, className="chips")], id="ticked-actions")


def dialogs() -> list[Children]:
    target = field("To the set, existing or new", dbc.Input(id="move-to", autofocus=True))
    warning = "The library's copies and their scores are deleted, for everyone who uses it."
    return [
        dialog("move-rows", "Move the ticked screenshots", target, dbc.Button("Move", id="do-move")),
        dialog(
            "remove-rows",
            "Remove the ticked screenshots?",
            warning,
            dbc.Button("Remove", id="do-remove", color="danger"),
        ),
    ]


@callback(Output("ticked-count", "children"), Output("ticked-actions", "disabled"), Input("grid", "selectedRows"))
def count(ticked: list[Any] | None) -> tuple[str, bool]:
    return f"{counted(len(ticked or []), 'row')} ticked", not ticked


@callback(Input("ask-move", "n_clicks"), Input("ask-remove", "n_clicks"), prevent_initial_call=True)
def ask(*_clicks: object) -> None:
    set_props(f"{ctx.triggered_id.removeprefix('ask-')}-rows-dialog", {"is_open": True})


@callback(
    Output(frame.CHANGED, "data"),
    Input("do-move", "n_clicks"),
    Input("move-to", "n_submit"),
    Input("do-remove", "n_clicks"),
    State("move-to", "value"),
    State("grid", "selectedRows"),
    prevent_initial_call=True,
)
def move_or_remove(_move: object, _submit: object, _remove: object, target: str | None, ticked: list[Any]) -> float:
    ids, removing = [row["id"] for row in ticked], ctx.triggered_id == "do-remove"
    if removing:
        screenshots.remove_screenshots(ids)
    else:
        screenshots.move_screenshots(ids, target or "")
    set_props("remove-rows-dialog" if removing else "move-rows-dialog", {"is_open": False})
    set_props("grid", {"selectedRows": []})
    return time.time()
