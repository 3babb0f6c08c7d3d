"""Image plots: how do my images spread over a variable?"""

from dash import html

from components.plot_page import PlotPage
from compute.layouts.montage import MontageView

PAGE = PlotPage(
    "/plots",
    MontageView,
    [
        html.P(
            "Every image has a cell of its own, in sorted order. Position shows rank, not value: "
            "two neighbours may be far apart in what they are sorted by."
        ),
        html.P(
            "Scroll to zoom and drag to pan. Click an image for its record, and double-click to fill the "
            "window with it. On the keyboard: arrows, + and −, 0 for everything, N and P for next and previous."
        ),
        html.P("Hue runs from red through yellow, green and blue back to red. Grey images have none."),
    ],
)
