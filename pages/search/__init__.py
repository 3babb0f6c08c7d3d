"""The Search map page, which shows the results of a query with similar ones together."""

from dash import html

from components import kept_columns, language_offer
from components.plot_page import PlotPage
from compute.layouts.hexmap.view import HexmapView

from . import refining, sources

_KEEPING = kept_columns.layout(
    "Save the match scores as a column",
    "match",
    "Every image gets a score for how well it matches. Any page can then sort, colour or filter by that column. "
    "Matches by meaning score from 0 to 1, and exact matches in the text score higher. The column is not updated "
    "later.",
)

PAGE = PlotPage(
    "/search",
    "Search map",
    "What did my query return, at a glance?",
    {
        HexmapView: [
            "Similar results share a cell, which shows one of them and a count. Click a cell to open a map of its "
            "results, and use the browser's Back button to return. Shift-click to inspect the image that is shown.",
            "Exact words in names, folders and metadata come first, and then the pictures that show what you typed. "
            "Weaker matches are set apart at the bottom. Hover over a result to see why it matched.",
            "Use “cat or dog” for either, and “cat -dog” or “cat without dog” to leave something out. Quotation marks "
            "find an exact phrase. Colour words and “black and white” are measured in the pictures.",
            "A word at an edge of the map is true of at least 60% of the results near that edge.",
            "To refine the results, inspect an image or select some, and ask for more or fewer like them.",
            "Openverse and Flickr are on the internet, and see what you type. Each picture has its author's licence.",
        ]
    },
    {"search": language_offer.layout(), "example": sources.layout(), "fewer": refining.layout(), "features": _KEEPING},
    html.Div(refining.breadcrumbs()),
    refining.buttons("this"),
)
