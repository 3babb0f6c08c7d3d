"""Save the selection under a name, combine it with a saved selection, or turn it into a tag."""

from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import ALL, Input, Output, State, callback, ctx, html, set_props
from dash.development.base_component import Component

from compute.annotations.kept_columns import set_tag
from compute.annotations.selections import (
    combine,
    forget_name,
    load_selection,
    name_selection,
    named_selections,
)
from compute.collection import open_collection
from compute.errors import InputError
from compute.store.catalogue import Entry, get_entry
from compute.tables.columns import TAGGED
from compute.wording import counted
from server.sign_in import current_user

from .. import jobs
from ..canvas import SCENE, SELECTING, SELECTION, WHILE_SELECTING, Scene
from ..widgets import Children, field, icon_button, notice

STORED = "stored-selections"
_OPERATIONS = {
    "add": ("union", "Add {} to the selection"),
    "intersect": ("intersect", "Keep only the images that are also in {}"),
    "subtract": ("subtract", "Subtract {} from the selection"),
    "delete": ("trash", "Delete {}"),
}
_BUTTONS = {
    "store": ("Save", "Save the selection under this name"),
    "tag": ("Tag", "Add this tag to the selected images. Tags are a column on every page"),
    "untag": ("Untag", "Remove this tag from the selected images"),
}


def form() -> Component:
    """Build the name box with its Save, Tag and Untag buttons."""
    buttons = [
        html.Button(text, id=f"{name}-selection", className="btn btn-sm btn-quiet", title=hint)
        for name, (text, hint) in _BUTTONS.items()
    ]
    line = [field("Name or tag", dbc.Input(id="selection-name", maxlength=40)), *buttons]
    return html.Div([html.Div(line, className="presets mt-2"), html.Div(id="selection-outcome", role="status")])


def stored() -> Component:
    return html.Section(id=STORED)


def listing(entry: Entry) -> Children:
    """Build the list of a collection's saved selections, each with buttons to combine it or delete it."""
    present = open_collection(entry.id).ids
    rows = [
        html.Li(
            [
                html.Button(name, id={"stored": name, "do": "load"}, className="link-button", title=f"Select {name}"),
                html.Small(f"{np.isin(present, load_selection(token)).sum():,}"),
                *(
                    icon_button(symbol, hint.format(name), id={"stored": name, "do": operation})
                    for operation, (symbol, hint) in _OPERATIONS.items()
                ),
            ]
        )
        for name, token in named_selections(entry).items()
    ]
    return [html.H3("Saved selections"), html.Ul(rows, className="named")] if rows else None


@callback(
    Output("selection-outcome", "children"),
    *(Input(f"{name}-selection", "n_clicks") for name in _BUTTONS),
    Input("selection-name", "n_submit"),
    State("selection-name", "value"),
    State(SELECTION, "data"),
    State(SCENE, "data"),
    State(SELECTING, "data"),
    prevent_initial_call=True,
)
def keep(*given: Any) -> Children:
    """Save, tag or untag the selection under the typed name, and return a message about the outcome."""
    name, selection, scene, is_selecting = given[-4:]
    if is_selecting:  # the buttons are disabled then, but Enter is not
        return notice("Nothing was saved, because the selection was still changing. Try again.")
    entry, is_tag = get_entry(scene["collection"]), ctx.triggered_id == "tag-selection"
    try:
        if not is_tag and ctx.triggered_id != "untag-selection":
            name_selection(entry, name or "", selection)
            set_props(STORED, {"children": listing(entry)})
            return None
        changed = counted(set_tag(entry, name or "", load_selection(selection), present=is_tag), "image")
    except InputError as error:
        return notice(str(error), "danger")
    jobs.wake()
    return html.P(
        f"{changed} {'got' if is_tag else 'lost'} “{name}” in the column {TAGGED.label}.", className="outcome"
    )


@callback(
    Input({"stored": ALL, "do": ALL}, "n_clicks"),
    State(SELECTION, "data", allow_optional=True),
    State(SCENE, "data", allow_optional=True),
    running=WHILE_SELECTING,
    prevent_initial_call=True,
)
def use_stored(clicks: list[int | None], selection: str, scene: Scene) -> None:
    """Load, combine or delete the saved selection whose button was clicked."""
    if not any(clicks) or not ctx.triggered[0]["value"]:
        return
    entry, name, operation = get_entry(scene["collection"]), ctx.triggered_id["stored"], ctx.triggered_id["do"]
    if operation == "delete":
        forget_name(entry, name, current_user())
    elif token := named_selections(entry).get(name):  # a colleague may have deleted it
        set_props(SELECTION, {"data": combine(selection, operation, token)})
    set_props(STORED, {"children": listing(entry)})
