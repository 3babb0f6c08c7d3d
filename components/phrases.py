"""The dialog in which a phrase is typed, to become an axis."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component

from compute.analyses.language_model import download_notice, obstacle
from compute.analyses.phrases import (
    LONGEST_PHRASE,
    PREFIX,
    add_phrases,
    list_phrases,
    phrase_name,
    remove_phrase,
)
from compute.collection import open_collection
from compute.errors import InputError
from compute.layouts.plots import parse_view
from compute.store.catalogue import Entry, get_entry

from . import jobs
from .canvas import COLLECTION, CONTROLS, SCENE, Scene
from .controls import PHRASE_BUTTON, column_choices
from .widgets import dialog, field, icon_button, notice


def layout() -> Component:
    ends = [
        field(
            label, dbc.Input(id=f"phrase-{end}", placeholder=example, maxlength=LONGEST_PHRASE, autofocus=end == "high")
        )
        for end, label, example in (("high", "High end", "stormy"), ("low", "Low end (optional)", "calm"))
    ]
    explanation = (
        "A language-image model rates every image on your words, and the ratings become a column on every page. They "
        "are the model's opinion, with its biases, and not a measurement. Check the images at both ends before you "
        "rely on them."
    )
    body = [
        html.P(explanation, className="mb-0"),
        html.Div(ends, className="field-row"),
        html.Div(id="phrase-problem"),
        html.Ul(id="phrase-list", className="named"),
    ]
    button = dbc.Button("Use as the axis", id="use-phrase", color="primary")
    window = dialog("phrase", "Make an axis from a phrase", html.Div(body, className="stack"), button)
    return html.Div([window, dcc.Store("phrase-target")], className="phrases")


@callback(
    Output("phrase-dialog", "is_open"),
    Output("phrase-problem", "children"),
    Output("phrase-list", "children"),
    Output("phrase-target", "data"),
    Input({PHRASE_BUTTON: ALL}, "n_clicks"),
    Input({"drop-phrase": ALL}, "n_clicks"),
    Input("use-phrase", "n_clicks"),
    Input("phrase-high", "n_submit"),
    Input("phrase-low", "n_submit"),
    State("phrase-high", "value"),
    State("phrase-low", "value"),
    State("phrase-target", "data"),
    State(SCENE, "data"),
    State(COLLECTION, "data"),
    prevent_initial_call=True,
)
def change_phrases(*given: Any) -> Any:
    """Open the dialog for one control, remove a phrase, or add one and choose it in that control."""
    high, low, target, scene, collection = given[-5:]
    if not ctx.triggered or not ctx.triggered[0]["value"]:
        return no_update
    entry, pressed = get_entry(collection), ctx.triggered_id
    problem = notice(words, "info") if (words := obstacle() or download_notice()) else None
    try:
        if not isinstance(pressed, dict):
            _use(entry, phrase_name(high or "", low or ""), target)
            return False, None, no_update, no_update
        if PHRASE_BUTTON in pressed:
            target = pressed[PHRASE_BUTTON]
        elif scene and pressed["drop-phrase"] in _phrases_of(scene):
            raise InputError("This plot uses that phrase. Choose another column first.")
        else:
            remove_phrase(entry, pressed["drop-phrase"])
            jobs.wake()
    except InputError as error:
        problem = notice(str(error), "danger")
    rows = [
        html.Li(
            [
                html.Span(text := name.removeprefix(PREFIX)),
                html.Small("column"),
                icon_button("trash", f"Remove {text}", id={"drop-phrase": name}),
            ]
        )
        for name in list_phrases(entry)
    ]
    return True, problem, rows, target


def _use(entry: Entry, name: str, target: str) -> None:
    if reason := obstacle():
        raise InputError(reason)
    add_phrases(entry, [name])
    choices = column_choices(open_collection(entry.id).table)
    set_props(CONTROLS.identity(target), {"options": choices, "value": name})
    jobs.wake()


def _phrases_of(scene: Scene) -> list[str]:
    named = parse_view(scene["query"] | {"view": scene["view"]}).named_columns()
    return list(dict.fromkeys(name for name in named if name.startswith(PREFIX)))
