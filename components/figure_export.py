"""The dialog that exports a plot or a chart as a figure. assets/js/page/figures.js opens it and sends its form."""

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from compute.render.paper import LETTER_SIZE, RESOLUTIONS, WIDTHS, Paper

from .widgets import address, dialog, field


def layout(*, of_charts: bool = False) -> Component:
    """Build the dialog. With `of_charts`, it is for Plotly charts, which have no choice of background."""

    def choice(name: str, label: str, choices: dict[str, str]) -> Component:
        options = [{"value": value, "label": text} for value, text in choices.items()]
        return field(label, dbc.Select(options, next(iter(choices)), id=f"figure-{name}", name=name, persistence=True))

    def number(name: str, label: str, default: float, limits: tuple[int, int]) -> Component:
        settings = {"min": limits[0], "max": limits[1], "step": "any", "required": True, "persistence": True}
        return field(label, dbc.Input(id=f"figure-{name}", name=name, type="number", value=default, **settings))

    kinds = [choice("format", "Format", {"pdf": "PDF", "svg": "SVG", "png": "PNG"})]
    kinds += [] if of_charts else [choice("theme", "Background", {"light": "White", "dark": "Dark"})]
    sizes = [
        number("width", "Width (mm)", Paper.width, WIDTHS),
        number("dpi", "Resolution (dpi)", Paper.dpi, RESOLUTIONS),
    ]
    body = [
        html.Div(kinds, className="field-row"),
        html.Div(sizes, className="field-row"),
        html.P(
            f"Text is {LETTER_SIZE} pt at any width. In a PDF or an SVG, text and lines are vectors, so the "
            "resolution applies only to the pictures. One journal column is about 85 mm wide, and two are 180 mm.",
            className="outcome",
        ),
        html.Img(id="figure-preview", alt="A preview of the figure"),
        html.P(id="figure-outcome", className="outcome", role="status"),
        html.Button("Download", className="btn btn-primary"),
    ]
    form = html.Form(body, id="figure-form", action=address("/canvas/figure"), className="stack")
    return dialog("figure", "Export a figure", form)
