"""The Weight sweep page, which shows graphs side by side for mixtures of two features."""

from components.plot_page import PlotPage
from compute.layouts.space.sweep import SweepView

PAGE = PlotPage(
    "/sweep",
    "Weight sweep",
    "How does the structure change from one feature to another?",
    {
        SweepView: [
            "Each panel is the Feature space for one mixture of the two features, with every image in it. Select some "
            "images to follow them through all panels.",
            "All panels share one scale of size and of density, so a brighter spot is really more crowded.",
            "Directions mean nothing, and nor do the distances between unconnected parts.",
        ]
    },
    section="Similarity",
)
