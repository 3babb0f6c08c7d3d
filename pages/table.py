"""The Table page, which has a row of values for each image. assets/js/table.js fills the grid."""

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
            "There is a row for each image. Results saved on other pages come first, and then metadata, measures and "
            "concepts. Groups come from Entourage, predictions from Visual words, tags from a selection, and "
            "naturalness from the collection's card.",
            "Click a heading to sort, and a row to see its image. Tick rows to select them, and Shift-click for a "
            "range. On the keyboard, the arrows move, Space ticks a row, and Enter shows its image.",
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
