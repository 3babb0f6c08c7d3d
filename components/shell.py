"""What surrounds every page: the document, the header, and messages."""

import logging
import secrets
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import Dash, Input, Output, callback, clientside_callback, dcc, html
from dash.development.base_component import Component

from compute.errors import InputError
from compute.library.catalogue import Entry, find_entry, list_entries

from . import jobs
from .widgets import Children, address, attributes, icon, icon_button

logger = logging.getLogger(__name__)

# The theme is set before anything is drawn, so that a light page never flashes dark.
DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
{%favicon%}
<script>
document.documentElement.dataset.bsTheme = /imagescape-theme=light/.test(document.cookie) ? "light" : "dark";
</script>
{%css%}
</head>
<body>
{%app_entry%}
{%config%}
{%scripts%}
{%renderer%}
</body>
</html>"""


def dress(app: Dash) -> None:
    """Give the app its styles, scripts and outermost layout."""
    bootstrap = ("bootstrap.min.css", "font/bootstrap-icons.min.css")
    app.config.external_stylesheets.extend(address(f"/vendor/bootstrap/{file}") for file in bootstrap)
    app.config.external_scripts.append(address("/vendor/plotly/plotly.min.js"))
    toast = dbc.Toast(id="message", header="Imagescape", is_open=False, dismissable=True, class_name="message")
    app.layout = html.Div([dash.page_container, toast, html.Div(id="transfers", className="transfers")])


def show_error(error: Exception) -> None:
    """Tell the user about a callback that failed. Its outputs stay as they are."""
    message = str(error)
    if not isinstance(error, InputError):
        reference = secrets.token_hex(3)
        logger.error("Callback failed (reference %s)", reference, exc_info=error)
        message = f"Something went wrong. The server's log has the details under reference {reference}."
    dash.set_props("message", {"children": message, "is_open": True})


def current_entry(query: dict[str, Any]) -> Entry | None:
    """The collection that the address names, or else the first."""
    return find_entry(str(query.get("collection", ""))) or next(iter(list_entries()), None)


def page(path: str, query: dict[str, Any], *body: Children) -> Component:
    """A whole page. Its header's links carry the collection along, so the address is all the state there is."""
    entry = current_entry(query)
    name = entry.name if entry else None
    chosen = query.get("collection") == name
    pages = [other for other in dash.page_registry.values() if other.get("in_header")]
    links = [
        dcc.Link(
            other["name"],
            href=address(other["path"], collection=name if chosen else None),
            className="active" if path.startswith(other["path"]) else None,
        )
        for other in pages
    ]
    picker = dbc.Select(_choices(), name, id="collection", size="sm", placeholder="Collection")
    header = html.Header(
        [
            html.H1(dcc.Link([icon("grid-3x3-gap-fill"), "Imagescape"], href=address("/")), className="brand"),
            html.Label([html.Span("Collection", className="visually-hidden"), picker], className="picker"),
            html.Nav(links, **attributes(aria_label="Pages")),
            jobs.indicator(),
            icon_button("circle-half", "Switch between dark and light", id="theme"),
        ]
    )
    return html.Div([header, html.Div(list(body), className="page-body")], className="page", key=path)


def sidebar(*children: Children) -> Component:
    return html.Aside(list(children), className="sidebar", **attributes(aria_label="Controls"))


def _choices() -> list[dict[str, str]]:
    return [{"label": entry.name, "value": entry.name} for entry in list_entries()]


@callback(Output("collection", "options"), Input(jobs.COLLECTIONS, "data"), prevent_initial_call=True)
def list_collections(_collections: object) -> list[dict[str, str]]:
    return _choices()


clientside_callback(
    "collection => imagescape.go({collection})", Input("collection", "value"), prevent_initial_call=True
)
