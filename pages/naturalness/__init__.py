"""Naturalness: how close is this screenshot to a natural image?"""

from typing import Any

import numpy as np
from dash import Input, Output, callback, html
from dash.development.base_component import Component

from components import figures, shell
from components.drop_zone import drop_zone
from components.widgets import Children, address, empty_state
from compute.library.screenshots import get_screenshot


def layout(**query: Any) -> Component:
    zone = drop_zone("screenshots", address("/uploads/screenshots"), "images", "Drop or paste screenshots")
    nothing = empty_state("soundwave", "Drop a screenshot to score it")
    return shell.page("/naturalness", query, shell.sidebar(zone), html.Main(nothing, id="result", className="content"))


@callback(Output("result", "children"), Input("screenshots", "data"), prevent_initial_call=True)
def show_score(dropped: dict[str, Any]) -> Children:
    spectrum = get_screenshot(dropped["done"][0]).score.paper
    lines = {"Power": spectrum.log_power, "Fit": spectrum.fitted, "Slope −2": spectrum.natural}
    traces = [{"x": spectrum.frequencies, "y": np.power(10, y), "name": name} for name, y in lines.items()]
    plot = figures.figure(traces, xaxis=figures.axis("Cycles", type="log"), yaxis=figures.axis("Power", type="log"))
    return [
        html.H2(f"Slope {spectrum.slope:.2f}, deviation {spectrum.deviation:.3f}"),
        figures.graph(plot, height=480),
    ]
