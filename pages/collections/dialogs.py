"""The dialogs that rename, move or remove a collection, forget its missing images, and list its problem files."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, callback, ctx, dcc, html, no_update, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from components import jobs
from components.widgets import Children, address, dialog, field, notice
from compute.collection.removal import describe_collection, remove_collection, work_on
from compute.errors import InputError
from compute.indexing.adding import find_folder
from compute.indexing.import_report import file_problems
from compute.sources.registry import source_of
from compute.store.catalogue import Entry, forget_missing, get_entry, missing_files, rename_entry
from compute.store.paths import readable, stored
from compute.store.trash import CAN_BE_UNDONE
from compute.wording import counted, tally
from server.sign_in import current_user

from .cards import action, clicked_entry

_LISTED_AT_MOST = 100
_PROBLEM_TITLES = {
    "skipped": "Files skipped in “{}”",
    "unscored": "Images with no score in “{}”",
    "notes": "Notes on the files of “{}”",
}


def layout() -> list[Children]:
    name = [field("Name", dbc.Input(id="rename-name", autofocus=True)), html.Div(id="rename-problem")]
    place = [
        html.P("If the folder was moved or renamed, give its new path. Tags, marks and tables stay with the images."),
        field("The folder's path on the server", dbc.Input(id="move-path", autofocus=True)),
        html.Div(id="move-problem"),
    ]
    return [
        collection_dialog("move", place, dbc.Button("Use this folder", id="move-confirm", color="primary")),
        collection_dialog("rename", name, dbc.Button("Rename", id="rename-confirm", color="primary")),
        collection_dialog(
            "remove", html.P(id="remove-text"), dbc.Button("Remove", id="remove-confirm", color="danger")
        ),
        collection_dialog("skipped", html.Div(id="skipped-list"), None, size="lg"),
        collection_dialog(
            "missing",
            [html.Div(id="missing-list"), dcc.Store("missing-ids")],
            dbc.Button("Forget them permanently", id="forget-missing", color="danger"),
            size="lg",
        ),
    ]


def collection_dialog(name: str, body: Children, button: Children, size: str | None = None) -> Component:
    """Build a dialog, with a store `{name}-collection` for the id of the collection that it is open for."""
    return html.Div([dialog(name, None, body, button, size), dcc.Store(f"{name}-collection")])


def open_dialog(name: str, title: str) -> Entry:
    """Open a dialog for the collection whose button was clicked, and return that collection.

    `title` contains {} where the collection's name goes.
    """
    entry = clicked_entry()
    if entry is None:
        raise PreventUpdate
    set_props(f"{name}-dialog", {"is_open": True})
    set_props(f"{name}-title", {"children": title.format(entry.name)})
    set_props(f"{name}-collection", {"data": entry.id})
    return entry


def problem_list(entry: Entry, problems: Iterable[tuple[str, str]], count: int) -> Component:
    """Build a table of the first (file, reason) pairs, with a link that downloads all `count` of them."""
    rows = [html.Tr([html.Td(name), html.Td(reason)]) for name, reason in islice(problems, _LISTED_AT_MOST)]
    shown = f"The first {_LISTED_AT_MOST} of {count:,}. " if count > _LISTED_AT_MOST else ""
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


@callback(
    Output("move-path", "value"),
    *(Input(action(name), "n_clicks") for name in ("move", "relocate")),
    prevent_initial_call=True,
)
def ask_for_folder(*_clicks: object) -> str:
    entry = open_dialog("move", "Where is the folder of “{}”?")
    set_props("move-problem", {"children": None})
    return readable(stored(entry.root))


@callback(
    Output("move-problem", "children"),
    Input("move-confirm", "n_clicks"),
    Input("move-path", "n_submit"),
    State("move-path", "value"),
    State("move-collection", "data"),
    prevent_initial_call=True,
)
def move(_click: object, _submit: object, typed: str | None, collection: int) -> Any:
    try:
        if not (path := (typed or "").strip().strip('"')):
            raise InputError("Type the path of a folder on the server.")
        find_folder(get_entry(collection), path)
    except InputError as error:
        return notice(str(error), "danger")
    _close("move")
    return no_update


@callback(Output("remove-text", "children"), Input(action("remove"), "n_clicks"), prevent_initial_call=True)
def ask_to_remove(_clicks: object) -> str:
    entry = open_dialog("remove", "Remove “{}”?")
    return f"This removes {describe_collection(entry)}, for everyone. {CAN_BE_UNDONE} {source_of(entry).on_removal}"


@callback(Input("remove-confirm", "n_clicks"), State("remove-collection", "data"), prevent_initial_call=True)
def remove(_click: object, collection: int) -> None:
    remove_collection(get_entry(collection), current_user())
    _close("remove")


@callback(
    Output("skipped-list", "children"),
    *(Input(action(name), "n_clicks") for name in ("skipped", "unscored", "notes")),
    prevent_initial_call=True,
)
def list_problems(*_clicks: object) -> Component:
    kind = ctx.triggered_id["action"] if ctx.triggered_id else "skipped"
    entry = open_dialog("skipped", _PROBLEM_TITLES[kind])
    problems = file_problems(entry)[kind]
    return problem_list(entry, [(problem.file, problem.reason) for problem in problems], len(problems))


@callback(
    Output("missing-list", "children"),
    Output("missing-ids", "data"),
    Input(action("missing"), "n_clicks"),
    prevent_initial_call=True,
)
def list_missing(_clicks: object) -> tuple[Children, list[int]]:
    entry = open_dialog("missing", "Images missing from “{}”")
    missing = missing_files(entry)
    work = tally(work_on(missing))
    advice = (
        f"The last refresh did not find {counted(len(missing), 'image')}. A missing image is hidden. Its tags and "
        "marks come back when a refresh finds the file again, even under a new name."
    )
    cost = f"Forgetting them deletes {work}, and cannot be undone." if work else "They have no tags or marks."
    files = problem_list(entry, [(file, "Missing") for file in missing.values()], len(missing))
    return [html.P(advice), html.P(html.Strong(cost)), files], list(missing)


@callback(
    Input("forget-missing", "n_clicks"),
    State("missing-collection", "data"),
    State("missing-ids", "data"),
    prevent_initial_call=True,
)
def forget(_click: object, collection: int, listed: list[int]) -> None:
    forget_missing(get_entry(collection), listed)
    _close("missing")
