"""The part of the Compare tab that compares two screenshots, A and B."""

import dash_bootstrap_components as dbc
from dash import Input, Output, callback, html, set_props
from dash.development.base_component import Component

from components import figures
from components.widgets import Children, address, field
from compute.naturalness.methods import MEASURES, METHODS
from compute.naturalness.verdict import contrast
from compute.reviews.evidence import changes
from compute.screenshots.reviews import review_screenshot
from compute.screenshots.sets import Screenshot, find_screenshot

from . import frame, spectra
from .frame import signed


def layout() -> Component:
    choices = [field(side, dbc.Select(id=f"pair-{side}")) for side in "AB"]
    return frame.panel("Compare two screenshots", html.Div(choices, className="halves"), html.Div(id="pair"))


def offer(shots: list[Screenshot]) -> None:
    """Fill the lists for A and B, and choose the most and the least natural screenshot. Call it from a callback."""
    options = [{"label": shot.name, "value": str(shot.id)} for shot in shots]
    for side, pick in (("A", min), ("B", max)):
        value = str(pick(shots, key=lambda shot: shot.score.standard.distance).id) if shots else ""
        set_props(f"pair-{side}", {"options": options, "value": value})


@callback(Output("pair", "children"), Input("pair-A", "value"), Input("pair-B", "value"), prevent_initial_call=True)
def show_pair(*ids: str) -> Children:
    first, second = (find_screenshot(int(number or 0)) for number in ids)
    if first is None or second is None or first.id == second.id:
        return frame.hint("Choose two different screenshots.")
    pictures = [
        html.Img(src=address(f"/pictures/screenshots/{shot.id}"), alt=shot.name, className="specimen")
        for shot in (first, second)
    ]
    a, b = first.score.numbers(), second.score.numbers()
    rows = [
        [
            frame.method_name(method),
            name.capitalize(),
            signed(a[method][name]),
            signed(b[method][name]),
            signed(b[method][name] - a[method][name], plus=True),
        ]
        for method in METHODS
        for name in MEASURES
    ]
    ratios = [
        spectra.line(
            10 ** getattr(second.score, method).excess_over(getattr(first.score, method)),
            method.capitalize(),
            spectra.METHOD_COLOURS[method],
        )
        for method in METHODS
    ]
    ratio_axis = figures.axis("Power of B ÷ power of A", type="log", exponentformat="power", minorloglabels="complete")
    difference = figures.figure(ratios, xaxis=spectra.frequency_axis(), yaxis=ratio_axis)
    table = frame.number_table(["Method", "Measure", "A", "B", "B − A"], rows, words=2)
    better, worse = changes(review_screenshot(first), review_screenshot(second))
    return [
        html.Div(pictures, className="halves"),
        html.P(html.Strong(contrast(first.score, second.score))),
        html.Div([_changes("Better in B", better), _changes("Worse in B", worse)], className="halves changes"),
        html.Div([table, figures.chart(difference, height=250)], className="halves"),
    ]


def _changes(heading: str, lines: list[str]) -> Component:
    return html.Div(
        [html.H3(heading), html.Ul([html.Li(line) for line in lines or ["The review found no difference."]])]
    )
