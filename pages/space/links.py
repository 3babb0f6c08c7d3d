"""A histogram of the distances between images, which helps to choose how many of them to link."""

from typing import Any

import numpy as np
from dash import Input, Output, State, callback, dcc, html, set_props
from dash.development.base_component import Component

from components import figures
from components.canvas import CONTROLS, SCENE, Scene
from components.widgets import in_browser
from compute.layouts.plots import shown_images
from compute.layouts.space.layout import ForceLayout
from compute.layouts.space.view import SpaceView

_WAYS = ("nearest", "edges", "threshold")


def layout() -> Component:
    hint = "Distances between all images (grey) and between linked images (blue). Click to set a distance threshold"
    return html.Div(
        [figures.graph(id="distances", height=52), dcc.Store("distances-due")], className="curve", title=hint
    )


# Drawing the histogram at once would hold up the first frame of the new graph.
in_browser(
    "delayHistogram",
    Output("distances-due", "data"),
    Input(SCENE, "data"),
    prevent_initial_call=True,
)


@callback(
    Output("distances", "figure"), Input("distances-due", "data"), State(SCENE, "data"), prevent_initial_call=True
)
def show_distances(_due: int, scene: Scene) -> figures.Figure:
    traces = []
    if scene["images"]:
        view = SpaceView.parse(scene["query"])
        graph = ForceLayout(shown_images(view, revision=scene["revision"]), view).graph
        bins = np.linspace(0, max(graph.sampled_pairs[1].max(initial=0), graph.lengths.max(initial=0)) or 1, 41)
        for lengths, colour in ((graph.sampled_pairs[1], figures.GUIDE), (graph.lengths, figures.ACCENT)):
            counts = np.histogram(lengths, bins)[0]
            heights = {"x": ((bins[1:] + bins[:-1]) / 2).tolist(), "y": (counts / max(counts.max(), 1)).tolist()}
            traces.append(heights | {"type": "bar", "marker": {"color": colour}, "opacity": 0.75, "hoverinfo": "none"})
    return figures.figure(
        traces,
        xaxis=figures.axis(fixedrange=True, showgrid=False, nticks=5),
        yaxis={"visible": False, "fixedrange": True},
        margin={"l": 6, "r": 6, "t": 0, "b": 0},
        barmode="overlay",
        bargap=0,
        hovermode="x",
        showlegend=False,
    )


@callback(Input("distances", "clickData"), prevent_initial_call=True)
def choose_threshold(click: dict[str, Any]) -> None:
    set_props(CONTROLS.identity("threshold"), {"value": float(f"{click['points'][0]['x']:.3g}")})


# Of the three ways to choose links, the one that the user set last applies.
in_browser(
    "keepOneWayToLink",
    *(Input(CONTROLS.identity(way), "value") for way in _WAYS),
    prevent_initial_call=True,
)
