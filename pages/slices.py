"""The Slices page, which cuts the images into parts and sorts the parts by colour."""

import math
from itertools import cycle
from typing import Any

from dash import Input, Output, callback, html, set_props

from components import figures
from components.canvas import CONTROLS, SCENE, Scene
from components.plot_page import PlotPage
from compute.layouts.slices.view import PAPER_CRITERION, SlicesView

_CURVE = html.Div(
    [figures.graph(id="parts-curve", height=104), html.P(id="parts-outcome", className="outcome")], className="curve"
)

PAGE = PlotPage(
    "/slices",
    "Slices",
    "What are this collection's colours?",
    {
        SlicesView: [
            "Each image is cut into equal slices, which are sorted by their own colours. Every slice shows its real "
            "pixels: zoom in, and click one to see where it came from.",
            "More slices give purer colours but show less of the subject. The curve shows how much the hue varies "
            "within a slice, and the dashed line is the paper's limit. Automatic gives enough slices for a smooth "
            "plot.",
            "Slices that are nearly grey have no hue, and are shown separately. Collections side by side each have "
            "their own number of slices and their own count axis, so compare their shapes and not their heights.",
        ]
    },
    {"parts": _CURVE},
    section="Explore",
)


@callback(
    Output("parts-curve", "figure"),
    Output("parts-outcome", "children"),
    Input(SCENE, "data"),
    prevent_initial_call=True,
)
def show_curve(scene: Scene) -> tuple[figures.Figure, str]:
    """Plot the spread of hue within slices against the number of slices, and mark the chosen number."""
    criterion, traces = SlicesView.parse(scene["query"]).spread_to_reach or PAPER_CRITERION, []
    for curve, colour in zip(
        scene["summary"].get("curves", []), cycle([figures.ACCENT, figures.SECOND, figures.GUIDE])
    ):
        name = f"{figures.plain(curve['name'])}<br>" if len(scene["summary"].get("curves", [])) > 1 else ""
        style = {
            "line": {"color": colour, "width": 1.5},
            "hovertemplate": name + "%{x:,} slices: %{y:.3f}<extra></extra>",
        }
        traces.append(
            {"x": curve["parts"], "y": curve["spreads"], "mode": "lines+markers", "marker": {"size": 4}} | style
        )
        traces.append(
            {"x": [curve["chosen"]], "y": [curve["spread"]], "mode": "markers", "marker": {"size": 11, "color": colour}}
            | style
        )
    most = max(
        (parts for curve in scene["summary"].get("curves", []) for parts in (*curve["parts"], curve["chosen"])),
        default=1,
    )
    ticks = [10**power for power in range(0, 7, 1 + (most > 20_000))]
    x_axis = figures.axis(
        type="log", tickvals=ticks, tickformat="~s", range=[-0.15, math.log10(most) + 0.2], fixedrange=True
    )
    dashes = {"color": figures.GUIDE, "dash": "dash", "width": 1.5}
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": criterion, "y1": criterion, "line": dashes}
    figure = figures.figure(
        traces,
        xaxis=x_axis,
        yaxis=figures.axis("Hue spread", rangemode="tozero", fixedrange=True, nticks=4),
        shapes=[line],
        showlegend=False,
        hoverdistance=60,
        margin={"l": 0, "r": 4, "t": 4, "b": 0},
    )
    spreads = [
        f"{curve['spread']:.3f} with {curve['chosen']:,} slices"
        for curve in scene["summary"].get("curves", [])
        if curve["spread"] is not None
    ]
    return figure, f"Hue spread {', '.join(spreads)}. Click the curve to change." if spreads else ""


@callback(Input("parts-curve", "clickData"), prevent_initial_call=True)
def choose_parts(click: dict[str, Any]) -> None:
    set_props(CONTROLS.identity("parts"), {"value": click["points"][0]["x"]})
