"""Table: what is known of each image, from every page? assets/js/table.js fills the grid."""

import dash_ag_grid
from dash import html

from components.plot_page import PlotPage
from compute.layouts.image_plots.table import TableView

_GRID = {
    "rowHeight": 56,
    "headerHeight": 36,
    "animateRows": False,
    "suppressMultiSort": True,
    "suppressMovableColumns": True,
    "enableCellTextSelection": True,
    "maxBlocksInCache": 10,
    "blockLoadDebounceMillis": 40,
}

PAGE = PlotPage(
    "/table",
    "Table",
    "What is known about each image?",
    {
        TableView: [
            "A row for each image, with what the other pages have kept first, and then its metadata, measures and "
            "concepts. Groups come from Entourage, predictions from Visual words, tags from a selection, and "
            "naturalness from the collection's card.",
            "Click a heading to sort, and a row for its record. Tick rows to select them; Shift ticks a range. On the "
            "keyboard: arrows, Space to tick, and Enter for the record.",
        ]
    },
    table=html.Div(
        dash_ag_grid.AgGrid(
            id="rows", rowModelType="infinite", dashGridOptions=_GRID, className="board", style={"height": "100%"}
        ),
        id="table",
        className="listing",
    ),
    section="Explore",
)
