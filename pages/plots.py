"""Image plots: how do my images spread over a variable?"""

from components.plot_page import PlotPage
from compute.layouts.image_plots.histogram import HistogramView
from compute.layouts.image_plots.montage import MontageView
from compute.layouts.image_plots.scatter import PolarView, ScatterView
from compute.layouts.image_plots.similarity_map import MapView

_HUE = "Hue runs from red through yellow, green and blue back to red. Grey images have none."
_OVERLAP = (
    "Images may hide each other. Snapping gives each a cell of its own, and the line below the plot says how far "
    "that moved them. Categories are scattered within their band; on a polar plot, snapping can push "
    "them out of it."
)

PAGE = PlotPage(
    "/plots",
    "Image plots",
    "How do my images spread over a variable?",
    {
        MontageView: [
            "Every image has a cell of its own, in sorted order. Position shows rank, not value: "
            "two neighbours may be far apart in what they are sorted by.",
            _HUE,
        ],
        HistogramView: [
            "Each bar is made of the images that it counts, in sorted order from the bottom up. Images with no "
            "value have a bar of their own on the right.",
            "A measure that is followed by another key is cut into five bands, and the next key orders each band.",
            _HUE,
        ],
        ScatterView: [
            "Each image's centre is at its two values. Those that lack one stand beyond the end of that axis.",
            _OVERLAP,
        ],
        PolarView: [
            "One value runs clockwise from the top, and the other outwards. Those that lack one stand beside the disc.",
            _OVERLAP,
            _HUE,
        ],
        MapView: [
            "Every image has a cell of its own, beside those most like it. Only nearness counts: directions mean "
            "nothing, and one kind of image can end up in two places.",
            "A name holds for at least 60% of the images around it. Zoom in for the names of smaller regions.",
        ],
    },
    section="Explore",
)
