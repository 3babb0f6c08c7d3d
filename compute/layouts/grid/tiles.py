"""Fit images into the cells of a grid, either whole or cropped to squares."""

from typing import Annotated, Literal

import numpy as np

from ...options import Option
from ...tables.table import Table
from ..placement import Placement
from .panels import Page

GAP = 0.05
Tiles = Annotated[
    Literal["whole", "cropped"], Option("Thumbnails", "Show each image whole, or cropped to fill a square")
]
MoreTiles = Annotated[
    Literal["whole", "cropped"], Option("Thumbnails", "Show each image whole, or cropped to fill a square", more=True)
]


def cell_width(aspects: np.ndarray, tiles: str = "whole") -> float:
    """Choose the width of the cells for images of these proportions.

    Cells are 1 high. If most images have the same aspect ratio, the cells get it too, so that no space is wasted.
    """
    if tiles != "whole" or not len(aspects):
        return 1.0
    usual = float(np.median(aspects))
    shared = np.mean(np.abs(aspects / usual - 1) < 0.1) >= 2 / 3
    return float(np.clip(usual if shared else np.exp(np.log(aspects).mean()), 0.5, 2))


def fit(aspects: np.ndarray, cell: float, tiles: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the width, height and crop of each image, given its aspect ratio, in a cell `cell` wide and 1 high."""
    width, height = np.minimum(aspects, cell), np.minimum(cell / aspects, 1.0)
    if tiles == "whole":
        return width, height, np.broadcast_to([0.0, 0.0, 1.0, 1.0], (len(aspects), 4))
    crop = np.column_stack([1 - height, 1 - width, 1 + height, 1 + width]) / 2
    return np.ones(len(aspects)), np.ones(len(aspects)), crop


def tiled(
    table: Table, rows: np.ndarray, page: Page, cell: float, tiles: str, caption: str, *names: str | None
) -> Placement:
    """Turn a Page, whose items are indices into `rows`, into a Placement. `names` are the columns for tooltips."""
    rows = rows[page.items].astype(np.int64)
    width, height, crop = fit(table["aspect"].to_numpy()[rows], cell, tiles)
    return Placement(
        rows,
        page.x,
        page.y,
        width * page.scale,
        height * page.scale,
        crop,
        gap=GAP,
        labels=page.labels,
        axes=page.axes,
        extent=page.extent,
        caption=caption,
        columns=table.proper_names(*names),
    )
