"""The home page: Image plots, with a card that offers three ways to start until the browser has dismissed it."""

from typing import Any

from dash import Input, callback, html
from dash.development.base_component import Component
from flask import request

from components import shell
from components.widgets import Children, address, attributes, icon, icon_button, page_link
from compute.sources.samples import sample_entry
from compute.store.catalogue import image_count
from compute.tasks.jobs import start_job

from . import plots


def layout(**query: Any) -> Component:
    """Build the home page. A link to a particular plot shows that plot without the card."""
    is_first_visit = "imagescape-welcomed" not in request.cookies and query.keys() <= {"collection", shell.VISIT}
    return html.Div([plots.PAGE.layout(**query), _card() if is_first_visit else None])


def _card() -> Component:
    """Build the card. assets/js/page/screen.js dismisses it for good when any of its choices is clicked."""

    def content(symbol: str, heading: str, explanation: str) -> list[Children]:
        return [icon(symbol), html.Strong(heading), html.Span(explanation)]

    add = content("folder-plus", "Add my images", "Drop a folder or a zip, and see all of it at once.")
    score = content("bar-chart-line", "Score a screenshot", "Get a naturalness score and a review of a chart.")
    explore = content("images", "Look around the samples", "Zoom, sort and filter a built-in collection.")
    choices = [
        page_link(add, href=address("/collections")),
        page_link(score, href=address("/naturalness")),
        html.Button(explore, id="open-samples"),
    ]
    heading = [html.H2("Welcome to Imagescape"), icon_button("x-lg", "Close this introduction")]
    return html.Section(
        [html.Div(heading), html.Div(choices)], className="welcome", **attributes(aria_label="Introduction")
    )


@callback(Input("open-samples", "n_clicks"), prevent_initial_call=True)
def open_samples(_clicks: int) -> None:
    """Go to the sample collection, and build it first if the library does not have it."""
    entry = sample_entry("details")
    if not image_count(entry):
        start_job(entry)
    shell.go_to(address("/plots", collection=entry.name))
