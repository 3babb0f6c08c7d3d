"""The frame around every page: the HTML document, the header, and pop-up messages."""

import json
import secrets
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dash
import dash_bootstrap_components as dbc
from dash import Dash, Input, Output, callback, dcc, html
from dash.development.base_component import Component

from compute.settings import settings
from compute.store.catalogue import Entry, find_entry, list_entries
from server.failures import message_for
from server.sign_in import current_user

from . import jobs, navigation
from .widgets import Children, address, attributes, empty_state, icon, icon_button, in_browser, page_link

VISIT = "visit"
"""The id of a store whose change makes Dash draw the current page again."""

_DESTINATION = "destination"

# The theme is set before anything is drawn, so that a light page never flashes dark.
DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
{%favicon%}
<script>
document.documentElement.dataset.bsTheme = document.cookie.match(/imagescape-theme=(light|dark)/)?.[1]
  ?? (matchMedia("(prefers-color-scheme: light)").matches ? "light" : "dark");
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
    """Add the style sheets, the scripts and the outermost layout to the app."""
    bootstrap = ("bootstrap.min.css", "font/bootstrap-icons.min.css")
    app.config.external_stylesheets.extend(address(f"/vendor/bootstrap/{file}") for file in bootstrap)
    plotly = address("/vendor/plotly/plotly.min.js")  # assets/js/page/plotly.js starts it
    app.config.external_stylesheets.append({"rel": "preload", "as": "script", "href": plotly})
    # The browser fetches the modules together, and main.js starts Dash once they have all run.
    assets = Path(app.config.assets_folder)
    modules = (app.get_asset_url(path.relative_to(assets).as_posix()) for path in sorted(assets.glob("js/**/*.js")))
    app.config.external_stylesheets.extend({"rel": "modulepreload", "href": module} for module in modules)
    app.renderer = f"import({json.dumps(app.get_asset_url('js/main.js'))}); // which calls new DashRenderer()"
    toast = dbc.Toast(id="message", header="Imagescape", is_open=False, dismissable=True, class_name="message")
    transfers = html.Div(id="transfers", className="transfers")
    stores = [dcc.Location("seen-address"), dcc.Store(VISIT), dcc.Store(_DESTINATION)]
    app.layout = html.Div([dash.page_container, toast, transfers, *stores])


def show_error(error: Exception) -> None:
    """Show a message about a callback that raised an error. The callback's outputs stay as they are."""
    dash.set_props("message", {"children": message_for(error), "is_open": True})


def guarded(layout: Callable[..., Component]) -> Callable[..., Component]:
    """Wrap a page's layout function, so that an error gives an explanatory page that does not need the library."""

    def build(**query: Any) -> Component:
        try:
            return layout(**query)
        except Exception as error:
            onward = html.A("Go to Collections", href=address("/collections"), className="btn btn-primary")
            return html.Main(
                empty_state("exclamation-triangle", "This page cannot be shown", html.P(message_for(error)), onward)
            )

    return build


def go_to(link: str) -> None:
    """Send the browser to another address of the dashboard. Call it from a callback."""
    dash.set_props(_DESTINATION, {"data": [link, time.time()]})


def current_entry(query: dict[str, Any]) -> Entry | None:
    """Return the collection that the link names, or else the first collection, or None if there is none."""
    return find_entry(str(query.get("collection", ""))) or next(iter(list_entries()), None)


def page(path: str, query: dict[str, Any], *body: Children) -> Component:
    """Build a whole page: the header, and below it `body`. All of a page's state is in its address."""
    entry = current_entry(query)
    name = entry.name if entry else None
    picker = dbc.Select(_choices(), name, id="collection", size="sm", placeholder="Collection")
    brand = page_link([icon("grid-3x3-gap-fill"), html.Span("Imagescape")], href=address("/"))
    header = html.Header(
        [
            icon_button("list", "Show or hide the list of pages", id="open-menu"),
            html.H1(brand, className="brand"),
            html.Label([html.Span("Collection", className="visually-hidden"), picker], className="picker"),
            navigation.header_links(path, query),
            jobs.indicator(),
            icon_button("sliders", "Show or hide the controls", id="fold-sidebar"),
            icon_button("circle-half", "Switch between dark and light", id="theme"),
            _account(),
        ]
    )
    parts = [header, html.Div(list(body), className="page-body")]
    # A new key makes React drop the previous page's components, so that none of their state is left.
    return html.Div(html.Div(parts, className="page", key=secrets.token_hex(8), **attributes(data_collection=name)))


def sidebar(*children: Children) -> Component:
    return html.Aside(list(children), className="sidebar", **attributes(aria_label="Controls"))


def _account() -> Children:
    if settings().gate != "password":
        return None
    button = icon_button("box-arrow-right", f"Sign out {current_user()}")
    return html.Form(button, action=address("/sign-out"), method="POST")


def _choices() -> list[dict[str, str]]:
    return [{"label": entry.name, "value": entry.name} for entry in list_entries()]


@callback(Output("collection", "options"), Input(jobs.COLLECTIONS, "data"), prevent_initial_call=True)
def list_collections(_collections: object) -> list[dict[str, str]]:
    return _choices()


in_browser("noteMessage", Input("message", "is_open"), Input("message", "children"), prevent_initial_call=True)
in_browser("openCollection", Input("collection", "value"), prevent_initial_call=True)
in_browser("followLink", Input(_DESTINATION, "data"), prevent_initial_call=True)
