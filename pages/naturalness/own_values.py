"""The Your values tab: a treemap of a user's numbers, as they are and re-fitted to a power law."""

import base64
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import Input, Output, State, callback, html, no_update
from dash.development.base_component import Component

from components import figures
from components.controls import number_input
from components.drop_zone import drop_zone
from components.widgets import Children, address, field, fold, notice
from compute.errors import InputError
from compute.images.encode import encode_png
from compute.naturalness import lab
from compute.naturalness.methods import MEASURES, METHODS
from compute.tables.metadata.values import typed_numbers
from compute.wording import counted

from . import frame, spectra
from .frame import panel, signed

PATH = "/naturalness/values"
_LOWEST_EXPONENT, _HIGHEST_EXPONENT = 0.1, 4
_EXAMPLE = "\n".join(map(str, range(300, 100, -1)))


def layout(**query: Any) -> Component:
    exponent = number_input("exponent", 1, is_whole=False, placeholder="1")
    controls = [
        drop_zone("values-file", address("/uploads/values"), "table", "Drop a table of values"),
        html.Div(field("Column", dbc.Select(id="values-column")), id="values-columns", hidden=True),
        field("Or type or paste them", dbc.Textarea(id="values", value=_EXAMPLE, rows=7, debounce=600)),
        field("Power-law exponent", exponent, "How steeply the second treemap's values fall: 1 / rank^exponent"),
        fold(
            "How to read this",
            html.P(
                "Section 5 of the paper suggests distorting data to fit a power law. Here each value is replaced by "
                "one in proportion to 1 / rank, which keeps the order and the total."
            ),
            html.P("Cells get random greys, so each score is a mean ± standard deviation over several colourings."),
        ),
    ]
    return frame.page(PATH, query, controls, html.Div(id="values-results", className="panels"))


@callback(
    Output("values-column", "options"),
    Output("values-column", "value"),
    Output("values-columns", "hidden"),
    Input("values-file", "data"),
    prevent_initial_call=True,
)
def offer_columns(dropped: dict[str, Any]) -> Any:
    if not dropped["done"]:
        return no_update
    names = list(dropped["done"][0])
    return names, names[-1], len(names) == 1


@callback(
    Output("values", "value"), Input("values-column", "value"), State("values-file", "data"), prevent_initial_call=True
)
def take_column(name: str, dropped: dict[str, Any]) -> Any:
    return "\n".join(f"{value:.15g}" for value in dropped["done"][0][name]) if dropped["done"] else no_update


@callback(Output("values-results", "children"), Input("values", "value"), Input("exponent", "value"))
def show_treemaps(text: str | None, exponent: float | None) -> Children:
    try:
        if exponent is not None and not _LOWEST_EXPONENT <= exponent <= _HIGHEST_EXPONENT:
            raise InputError(f"The exponent must be a number from {_LOWEST_EXPONENT} to {_HIGHEST_EXPONENT}.")
        given = typed_numbers(text or "")
        values = given[given > 0]
        versions = {"As they are": lab.own_treemap(values)}
        versions["Re-fitted to a power law"] = lab.own_treemap(lab.refit_to_power_law(values, exponent or 1))
    except InputError as error:
        return notice(str(error), "danger")
    left_out = len(given) - len(values)
    rows = [
        [
            name,
            frame.method_name(method),
            *(f"{signed(s.mean)} ± {s.spread:.2f}" for s in (runs.summary(method, m) for m in MEASURES)),
        ]
        for method in METHODS
        for name, (_, runs) in versions.items()
    ]
    first_spectra = [(name, runs.scores[0]) for name, (_, runs) in versions.items()]
    return [
        html.P(f"{'Example: ' if text == _EXAMPLE else ''}{counted(len(values), 'value')}", className="file-name"),
        notice(f"Missing, zero and negative values ({left_out:,}) are left out, because a treemap cannot show them.")
        if left_out
        else None,
        html.Div([panel(name, _picture(picture, name)) for name, (picture, _) in versions.items()], className="halves"),
        panel(
            "Scores",
            frame.number_table(["Values", "Method", *map(str.capitalize, MEASURES)], rows, words=2),
            frame.hint("The re-fitted treemap no longer shows your numbers: its areas keep only their order."),
        ),
        panel("Spectra of the two pictures", figures.chart(spectra.overlay_figure(first_spectra), height=280)),
    ]


def _picture(grey: np.ndarray, name: str) -> Component:
    source = "data:image/png;base64," + base64.b64encode(encode_png(grey)).decode()
    return html.Img(src=source, alt=f"Treemap of the values, {name.lower()}", className="specimen")
