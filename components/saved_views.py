"""The dialog that saves the current view under a name, and lists the collection's saved views."""

from typing import Any
from urllib.parse import parse_qsl

import dash
import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update
from dash.development.base_component import Component

from compute.annotations.saved_views import delete_view, save_view, saved_views
from compute.errors import InputError
from compute.layouts.space.runs import keep_run
from compute.store.catalogue import Entry, get_entry
from compute.store.database import transaction
from server.sign_in import current_user

from .canvas import COLLECTION
from .navigation import registered_pages
from .widgets import Children, address, dialog, field, icon_button, in_browser, notice, page_link


def layout() -> Component:
    naming = [
        field("Save this view as", dbc.Input(id="view-name", maxlength=40, autofocus=True)),
        dbc.Button("Save", id="save-view", color="primary"),
    ]
    body = [html.Div(naming, className="presets"), html.Div(id="view-problem"), html.Div(id="view-list")]
    return html.Div(
        [dialog("views", "Saved views", html.Div(body, className="stack")), dcc.Store("view-to-save")], hidden=True
    )


def listing(entry: Entry) -> Children:
    """Build the list of a collection's saved views, each with a link and a Delete button."""
    names = {path: page.name for path, page in registered_pages().items()}
    rows = [
        html.Li(
            [
                page_link(name, href=address(view.page, **view.query | {"collection": entry.name})),
                html.Small(names.get(view.page)),
                icon_button("trash", f"Delete {name}", id={"delete-view": name}),
            ]
        )
        for name, view in saved_views(entry).items()
    ]
    nothing = html.P(
        "There are no saved views yet. A view keeps its options, filters, selection and zoom, for all users."
    )
    return html.Ul(rows, className="named") if rows else nothing


in_browser(
    "describeViewToSave",
    Output("view-to-save", "data"),
    Input("save-view", "n_clicks"),
    Input("view-name", "n_submit"),
    State("view-name", "value"),
    prevent_initial_call=True,
)


@callback(
    Output("views-dialog", "is_open"),
    Output("view-list", "children"),
    Output("view-problem", "children"),
    Output("view-name", "value"),
    Input("open-views", "n_clicks"),
    Input("view-to-save", "data"),
    Input({"delete-view": ALL}, "n_clicks"),
    State(COLLECTION, "data"),
    prevent_initial_call=True,
)
def change_views(_open: object, request: dict[str, Any], _deletions: object, collection: int) -> Any:
    """Open the dialog, save the view or delete one, and return the updated list."""
    if not ctx.triggered or not ctx.triggered[0]["value"]:
        return no_update
    entry = get_entry(collection)
    if ctx.triggered_id == "view-to-save":
        page = "/" + (dash.strip_relative_path(request["path"]) or "plots")
        try:
            if not request["is_current"]:
                raise InputError("The plot does not show these options yet. Save the view when it does.")
            if page not in registered_pages():
                raise InputError("This address is not a page of the dashboard.")
            with transaction():
                arrangement = {"arrangement": keep_run(request["run"])} if request.get("run") else {}
                query = {"view": registered_pages()[page].first_view} | dict(parse_qsl(request["query"]))
                save_view(entry, request["name"], page, query | arrangement)
        except InputError as error:
            return True, listing(entry), notice(str(error), "danger"), no_update
    elif isinstance(ctx.triggered_id, dict):
        delete_view(entry, ctx.triggered_id["delete-view"], current_user())
    return True, listing(entry), None, ""
