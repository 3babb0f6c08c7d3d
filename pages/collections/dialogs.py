"""Rename, remove, and list what was skipped."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, dcc, html, no_update, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from components import jobs
from components.widgets import Children, address, dialog, field, notice
from compute.errors import InputError
from compute.library.catalogue import Entry, get_entry, rename_entry, skipped_files
from compute.library.jobs import remove_collection

from .cards import action, clicked_entry

_LISTED_AT_MOST = 100
_WHAT_IS_LOST = {
    "folder": "Its thumbnails, measures and metadata leave the library. The original files are not touched.",
    "upload": "The copies that were uploaded are deleted from the server. Your own files are not touched.",
    "sample": "The sample will not be built again.",
}


def layout() -> list[Children]:
    name = [field("Name", dbc.Input(id="rename-name", autofocus=True)), html.Div(id="rename-problem")]
    return [
        collection_dialog("rename", name, dbc.Button("Rename", id="rename-confirm", color="primary")),
        collection_dialog(
            "remove", html.P(id="remove-text"), dbc.Button("Remove", id="remove-confirm", color="danger")
        ),
        collection_dialog("skipped", html.Div(id="skipped-list"), None, size="lg"),
    ]


def collection_dialog(name: str, body: Children, button: Children, size: str | None = None) -> Component:
    """The store `{name}-collection` holds the id of the collection that the dialog is open for."""
    return html.Div([dialog(name, None, body, button, size), dcc.Store(f"{name}-collection")])


def open_dialog(name: str, title: str) -> Entry:
    """Open a dialog for the collection whose button was clicked. `title` has a {} for its name."""
    entry = clicked_entry()
    if entry is None:
        raise PreventUpdate
    set_props(f"{name}-dialog", {"is_open": True})
    set_props(f"{name}-title", {"children": title.format(entry.name)})
    set_props(f"{name}-collection", {"data": entry.id})
    return entry


def problem_list(entry: Entry, problems: list[tuple[str, str]]) -> Component:
    rows = [html.Tr([html.Td(name), html.Td(reason)]) for name, reason in problems[:_LISTED_AT_MOST]]
    shown = f"The first {_LISTED_AT_MOST} of {len(problems):,}. " if len(problems) > _LISTED_AT_MOST else ""
    link = html.A("Download the whole list", href=address("/reports/problems.csv", collection=entry.name))
    return html.Div([html.Table(html.Tbody(rows), className="table table-sm problems"), html.P([shown, link])])


def _close(name: str) -> None:
    set_props(f"{name}-dialog", {"is_open": False})
    jobs.wake()


@callback(Output("rename-name", "value"), Input(action("rename"), "n_clicks"), prevent_initial_call=True)
def ask_for_name(_clicks: object) -> str:
    set_props("rename-problem", {"children": None})
    return open_dialog("rename", "Rename “{}”").name


@callback(
    Output("rename-problem", "children"),
    Input("rename-confirm", "n_clicks"),
    Input("rename-name", "n_submit"),
    State("rename-name", "value"),
    State("rename-collection", "data"),
    prevent_initial_call=True,
)
def rename(_click: object, _submit: object, name: str | None, collection: int) -> Any:
    try:
        rename_entry(get_entry(collection), name or "")
    except InputError as error:
        return notice(str(error), "danger")
    _close("rename")
    return no_update


@callback(Output("remove-text", "children"), Input(action("remove"), "n_clicks"), prevent_initial_call=True)
def ask_to_remove(_clicks: object) -> str:
    return _WHAT_IS_LOST[open_dialog("remove", "Remove “{}”?").kind]


@callback(Input("remove-confirm", "n_clicks"), State("remove-collection", "data"), prevent_initial_call=True)
def remove(_click: object, collection: int) -> None:
    remove_collection(get_entry(collection))
    _close("remove")


@callback(Output("skipped-list", "children"), Input(action("skipped"), "n_clicks"), prevent_initial_call=True)
def list_skipped(_clicks: object) -> Component:
    entry = open_dialog("skipped", "Files skipped in “{}”")
    return problem_list(entry, [(skipped.file, skipped.reason) for skipped in skipped_files(entry)])
