"""The list of items that were removed in the last 30 days, which can be restored or deleted permanently."""

import time

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from components import jobs
from components.widgets import Children, attributes, dialog, notice
from compute.errors import InputError
from compute.store.catalogue import list_entries
from compute.store.trash import KIND_NAMES, Removal, describe_restored, list_trash, purge, restore
from compute.wording import counted
from server.sign_in import current_user


def layout() -> Component:
    confirm = dbc.Button("Delete permanently", id="purge-confirm", color="danger")
    return html.Div(
        [
            html.Div(id="trash-outcome"),
            html.Div(_listing(), id="trash"),
            dialog("purge", None, [html.P(id="purge-text"), dcc.Store("purge-removal")], confirm),
        ],
        className="trash",
    )


def _listing() -> Children:
    names = {entry.id: entry.name for entry in list_entries()}
    rows = [_row(removal, names.get(removal.collection or 0)) for removal in list_trash()]
    return [html.H2("Recently removed"), html.Ul(rows)] if rows else None


def _row(removal: Removal, collection: str | None) -> Component:
    def button(text: str, verb: str) -> Component:
        label = attributes(aria_label=f"{text}: {removal.name}")
        return html.Button(text, id={"removal": removal.id, "do": verb}, className="btn btn-sm btn-quiet", **label)

    what = KIND_NAMES[removal.kind] + (f" in {collection}" if collection else "")
    when = time.strftime("%Y-%m-%d %H:%M", time.localtime(removal.removed))
    who = f" by {removal.user}" if removal.user else ""
    facts = f"{what}: {removal.summary}. Removed {when}{who}; {counted(removal.days_left, 'day')} left."
    words = html.Div([html.Strong(removal.name), html.Small(facts)])
    return html.Li([words, button("Restore", "restore"), button("Delete now", "purge")], key=str(removal.id))


def _find(number: int) -> Removal:
    if removal := next((removal for removal in list_trash() if removal.id == number), None):
        return removal
    raise InputError("It has been restored or deleted meanwhile.")


@callback(Output("trash", "children"), Input(jobs.COLLECTIONS, "data"), prevent_initial_call=True)
def redraw(_collections: object) -> Children:
    return _listing()


@callback(Input({"removal": ALL, "do": ALL}, "n_clicks"), prevent_initial_call=True)
def restore_or_ask(_clicks: object) -> None:
    if not isinstance(ctx.triggered_id, dict) or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    removal = _find(ctx.triggered_id["removal"])
    if ctx.triggered_id["do"] == "purge":
        set_props("purge-title", {"children": f"Delete “{removal.name}” permanently?"})
        set_props("purge-text", {"children": f"This deletes {removal.summary} from the library, and cannot be undone."})
        set_props("purge-removal", {"data": removal.id})
        set_props("purge-dialog", {"is_open": True})
        return
    name = restore(removal, current_user())
    set_props("trash-outcome", {"children": notice(describe_restored(removal, name), "success")})
    set_props("trash", {"children": _listing()})
    jobs.wake()


@callback(Input("purge-confirm", "n_clicks"), State("purge-removal", "data"), prevent_initial_call=True)
def delete_for_good(_clicks: int, number: int) -> None:
    purge(_find(number))
    set_props("purge-dialog", {"is_open": False})
    set_props("trash-outcome", {"children": None})
    set_props("trash", {"children": _listing()})
