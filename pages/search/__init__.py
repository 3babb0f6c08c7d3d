"""Search map: what did my query return, at a glance?"""

from dash import html

from components import kept_columns
from components.plot_page import PlotPage
from compute.layouts.hexmap.view import HexmapView

from . import refining, sources

_KEEPING = kept_columns.layout(
    "Keep the query",
    "match",
    "Every image gets a number for how well it matches, by which any page can sort, colour, filter or draw an axis. "
    "A match in meaning is between 0 and 1, and one in the text is higher. It stays as it is now.",
)

PAGE = PlotPage(
    "/search",
    "Search map",
    "What did my query return, at a glance?",
    {
        HexmapView: [
            "Results that are alike share a cell, and one of them stands for it. A number says how many there are: "
            "click to map those again, or Shift and click to inspect the one shown. Back goes up again.",
            "The words at the edges are the concepts whose scores rise that way. They are guesses by classifiers that "
            "know 14 kinds of everyday photograph, and say little of other pictures.",
            "Exact words in names, folders and metadata come first. Then a phrase is matched by meaning to metadata, "
            "to those concepts and to 1,000 objects that a network looks for. Hover a result to see why it matched.",
            "To refine a result, inspect an image or select some, and ask for more or fewer like them.",
            "Openverse and Flickr are on the internet, and see what you type. Each picture has its author's licence.",
        ]
    },
    {"example": sources.layout(), "fewer": refining.layout(), "features": _KEEPING},
    html.Div(refining.breadcrumbs()),
    refining.buttons("this"),
)
