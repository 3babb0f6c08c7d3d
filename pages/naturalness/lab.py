"""The Lab tab: the paper's experiments on the distribution of object sizes."""

from functools import partial
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
from dash import Input, Output, State, callback, ctx, dcc, html
from dash.development.base_component import Component

from components import figures
from components.controls import Controls
from components.figures import Figure, axis
from components.widgets import Children, address, attributes, fold, in_browser, notice
from compute.errors import InputError
from compute.naturalness import lab
from compute.naturalness.generators import DISTRIBUTIONS, Distribution
from compute.naturalness.lab import LabView, Runs
from compute.naturalness.methods import METHODS
from compute.naturalness.spectrum import NATURAL_SLOPE

from . import frame, spectra
from .frame import hint, panel

PATH = "/naturalness/lab"
CONTROLS = Controls("lab")
_RUNS_PER_STEP = 2
_CAVEATS = {
    "largest": "The paper does not give the size of its constant objects, and its order depends on that. These are as "
    "large as the largest of the others. With medium ones, constant does not come last: try them in the controls.",
    "medium": "With medium constant objects, constant does not come last. The paper does not give their size: "
    "choose the largest to reproduce its order.",
}
_FIGURES = {
    "collage": ("Figure 3", "Figure 4", "Figure 5", ""),
    "rows": ("Figure 6", "Figure 7", "Figure 8", "Figure 9"),
    "treemap": ("Figure 14",) * 4,
}


def layout(**query: Any) -> Component:
    try:
        view, problem = LabView.parse(query), None
    except InputError as error:
        view, problem = LabView(), notice(f"The link could not be followed, so these are the default settings. {error}")
    controls = [
        problem,
        *CONTROLS.layout(view),
        fold(
            "How to read this",
            html.P(
                "Each picture is made of objects of random greys, whose areas follow a power, exponential, linear or "
                "constant distribution. The paper found slopes nearest −2, and the lowest deviations, in that order."
            ),
            html.P(
                "Error bars and bands are one standard deviation over the runs. The Evidence tab has every "
                "arrangement and shape."
            ),
        ),
    ]
    # Each answer triggers the next few runs, so the charts fill in gradually and a changed control drops the remaining
    # runs.
    steps = [dcc.Interval("lab-step", interval=50, max_intervals=0), dcc.Store("lab-done", data=0)]
    results = [html.Div(id="lab-pictures"), html.Div(id="lab-progress"), html.Div(id="lab-results", className="panels")]
    return frame.page(PATH, query, controls, html.Div(results, className="panels"), *steps, dcc.Store("lab-query"))


in_browser("rememberQuery", Input("lab-query", "data"), prevent_initial_call=True)


@callback(output=[Output("lab-pictures", "children"), Output("lab-query", "data")], inputs={"options": CONTROLS.inputs})
def show_pictures(options: dict[str, Any]) -> list[Any]:
    view = LabView.parse(CONTROLS.read(options))
    pictures = [
        html.Figure(
            [html.Img(src=address(f"/pictures/lab/{name}", **view.query()), alt=""), html.Figcaption(name.capitalize())]
        )
        for name in DISTRIBUTIONS
    ]
    return [
        panel(_heading("Four distributions of size", view, 0), html.Div(pictures, className="gallery")),
        view.query(),
    ]


@callback(
    output=[
        Output("lab-results", "children"),
        Output("lab-progress", "children"),
        Output("lab-done", "data"),
        Output("lab-step", "max_intervals"),
    ],
    inputs={"options": CONTROLS.inputs, "step": Input("lab-step", "n_intervals"), "done": State("lab-done", "data")},
)
def run_experiment(options: dict[str, Any], step: int | None, done: int) -> list[Any]:
    """Score a few more runs, update the charts, and ask for another step until all the runs are done."""
    view, carries_on = LabView.parse(CONTROLS.read(options)), list(ctx.triggered_prop_ids) == ["lab-step.n_intervals"]
    done = min((done if carries_on else 0) + _RUNS_PER_STEP, view.runs)
    results = lab.experiment(view, [view.size] * done)
    progress = [
        html.Div(dbc.Progress(value=100 * done / view.runs), **attributes(aria_hidden="true")),
        hint(f"{done} of {view.runs} runs"),
    ]
    named = {name.capitalize(): runs for name, runs in results.items()}
    photographs = {f"{name.capitalize()} photo": runs for name, runs in lab.photograph_runs().items()}
    charts = [
        panel(_heading("Slopes", view, 2), figures.chart(_summary_figure(named, "slope"), height=260)),
        panel(
            _heading("Deviations", view, 3),
            figures.chart(_summary_figure(photographs | named, "deviation"), height=260),
        ),
    ]
    content = [
        panel(
            "Does the paper's order hold?",
            _orders(results),
            hint(_CAVEATS[view.constant]),
        ),
        html.Div(charts, className="halves"),
        panel(
            _heading("Mean spectra", view, 1),
            figures.chart(spectra.by_method(partial(_mean_spectra, results)), height=320),
        ),
    ]
    return [content, progress if done < view.runs else None, done, (step or 0) + (done < view.runs)]


def _heading(text: str, view: LabView, position: int) -> Children:
    return [text, html.Small(_FIGURES[view.arrangement][position])]


def _orders(results: dict[Distribution, Runs]) -> Component:
    rows = []
    for measure in ("distance", "deviation"):
        for method in METHODS:
            ordering = lab.ordering(results, method, measure)
            verdict = html.Strong("Holds") if ordering.order == DISTRIBUTIONS else "Does not hold"
            rows.append(
                [
                    measure.capitalize(),
                    frame.method_name(method),
                    " < ".join(ordering.order),
                    verdict,
                    f"{ordering.agreeing} of {ordering.seeds}",
                ]
            )
    return frame.number_table(
        ["Measure", "Method", "Order of the means", "The paper's order", "Single runs in that order"], rows, words=4
    )


def _summary_figure(named: dict[str, Runs], measure: str) -> Figure:
    summaries = {method: [runs.summary(method, measure) for runs in named.values()] for method in METHODS}
    series = {method: [(s.mean, s.mean - s.spread, s.mean + s.spread) for s in summaries[method]] for method in METHODS}
    natural = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": NATURAL_SLOPE, "y1": NATURAL_SLOPE}
    shapes = [natural | {"line": {"color": figures.GUIDE, "dash": "dash", "width": 1.5}}] if measure == "slope" else []
    return figures.ranges_figure(list(named), series, spectra.METHOD_COLOURS, axis(measure.capitalize()), shapes=shapes)


def _mean_spectra(results: dict[Distribution, Runs], method: str) -> list[dict[str, Any]]:
    traces = []
    unseen: dict[str, Any] = {"width": 0, "showlegend": False, "hoverinfo": "skip", "hovertemplate": None}
    for colour, (distribution, runs) in zip(spectra.SERIES_COLOURS[2:], results.items(), strict=False):
        name, (mean, spread) = distribution.capitalize(), runs.mean_log_power(method)
        traces += [
            spectra.line(np.power(10, mean - spread), name, colour, **unseen),
            spectra.line(np.power(10, mean + spread), name, colour, fill="tonexty", fillcolor=f"{colour}30", **unseen),
            spectra.line(np.power(10, mean), name, colour),
        ]
    return [*traces, spectra.guide(results["power"].spectra(method)[0])]
