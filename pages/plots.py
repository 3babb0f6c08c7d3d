"""The Image plots page: montage, histogram, scatter plot, polar plot and similarity map."""

from components import language_offer
from components.plot_page import PlotPage
from compute.layouts.image_plots.histogram import HistogramView
from compute.layouts.image_plots.montage import MontageView
from compute.layouts.image_plots.scatter import PolarView, ScatterView
from compute.layouts.image_plots.similarity_map import MapView

_HUE = "Hue runs from red through yellow, green and blue back to red. Grey images have none."
_OVERLAP = (
    "Images may hide each other. Snap to a grid gives each its own cell, and the caption below the plot says how far "
    "they moved. The images of a category are spread randomly within its band. On a polar plot, snapping can push "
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
            "If you sort by a continuous measure and then by something else, the measure is cut into five bands, and "
            "the second column orders the images within each band.",
            _HUE,
        ],
        ScatterView: [
            "Each image is centred on its X and Y values. Images with a missing value are beyond the end of that axis.",
            _OVERLAP,
        ],
        PolarView: [
            "The angle runs clockwise from the top, and the radius from the centre. Images with a missing value are "
            "beside the circle.",
            _OVERLAP,
            _HUE,
        ],
        MapView: [
            "Every image has a cell of its own, next to the most similar ones. Only nearness counts: directions mean "
            "nothing, and one kind of image can end up in two places.",
            "A region's name is true of at least 60% of the images around it. Zoom in for the names of smaller "
            "regions.",
        ],
    },
    {"names": language_offer.layout()},
    section="Explore",
)
