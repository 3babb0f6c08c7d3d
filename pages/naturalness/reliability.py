"""The Score tab's one-line caveat, and the dialog "How reliable is this?" that gives the figures behind it."""

from dash import Input, Output, html
from dash.development.base_component import Component

from components.widgets import address, dialog, in_browser, page_link
from compute.naturalness.reference import caveat

from .frame import hint

PREDICTIONS = "prediction-reliability"
"""The part of the dialog that describes the predictions. It depends on the review, whose callback fills it."""


def layout() -> Component:
    """Build the line with its link, and the dialog."""
    link = html.Button("How reliable is this?", id="open-reliability", className="link-button")
    body = [
        html.H3("The naturalness score"),
        html.P("The score measures the picture's spectrum. It does not say whether a chart is clear or correct."),
        html.P(caveat()),
        html.H3("The predicted ratings"),
        html.P("The range in brackets is a 90% interval: the mean rating of nine pictures in ten lies inside it."),
        html.Div(id=PREDICTIONS),
        page_link("See all the evidence", href=address("/naturalness/evidence")),
    ]
    line = hint(["Natural does not mean preferred. ", link])
    return html.Div([line, dialog("reliability", "How reliable is this?", body)])


in_browser(
    "returnTrue",
    Output("reliability-dialog", "is_open"),
    Input("open-reliability", "n_clicks"),
    prevent_initial_call=True,
)
