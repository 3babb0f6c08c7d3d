"""The Feature space page, which shows how the weight of each feature changes which images are similar."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, callback, html
from dash.development.base_component import Component

from components import shell
from components.plot_page import PlotPage
from components.widgets import address, attributes, icon_button
from compute.layouts.space.view import SpaceView
from compute.sources.samples import sample_entry
from compute.tasks.jobs import start_job

from . import links, matrix, retrieval, weights


def _player() -> Component:
    """Build the toolbar that pauses, steps and shakes the animation, and shows the layout's quality."""
    tools = [
        ("pause-fill", "Pause", "play"),
        ("skip-end-fill", "Take one step", "step"),
        ("fire", "Shake the layout and let it settle again", "reheat"),
        ("pin-angle", "Pin or unpin the inspected image", "pin"),
        ("eraser", "Unpin all images", "unpin"),
    ]
    speed = dbc.Input(id="speed", type="range", min=-3, max=5, step=1, value=2)
    return html.Div(
        [
            *(icon_button(symbol, label, **attributes(data_tool=tool)) for symbol, label, tool in tools),
            html.Label(["Speed", speed]),
            html.Span(id="quality", title="How faithful the layout is. See “How to read this”"),
        ],
        className="player",
        role="toolbar",
        **attributes(aria_label="Animation"),
    )


_TEST_SET = html.Div(
    [
        html.Button("Open the paper's test set", id="open-test-set", className="link-button"),
    ]
)

PAGE = PlotPage(
    "/space",
    "Feature space",
    "What does each feature do to similarity?",
    {
        SpaceView: [
            "Each picture or dot is an image, and faint lines link similar ones. "
            "Move a weight and watch the structure change. At equal "
            "weights, features have equal influence.",
            "Images that are close together are similar. Distances between unconnected parts mean nothing, and nor "
            "do directions.",
            "Stress says how far distances on screen are from the true ones: 0 is perfect. Neighbours kept is the "
            "share of each image's ten nearest that are also its nearest on screen. MDS favours the first, and "
            "springs and t-SNE the second.",
            "Density, the paper's splat field, is brightest where images crowd together (darkest in the light theme).",
            "Hover over an image to see its neighbours. Drag it, and it stays pinned while the rest settle around it.",
            "The paper's test set of 36 hues by 91 textures is under More.",
        ]
    },
    {
        "weights": weights.layout(),
        "nearest": links.layout(),
        "colour": html.Div([*matrix.layout(), *retrieval.layout()], className="field-row narrow"),
        "raw": _TEST_SET,
    },
    _player(),
    section="Similarity",
)


@callback(Input("open-test-set", "n_clicks"), prevent_initial_call=True)
def open_test_set(_clicks: Any) -> None:
    entry = sample_entry("textures")
    start_job(entry)
    shell.go_to(
        address("/space", collection=entry.name, weights="hue-histogram=1", show="both", pictures="chosen", sigma=0.75)
    )
