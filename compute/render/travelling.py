"""Animate images moving from their places in one plot to their places in another."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..layouts.placement import Placement
from ..layouts.plots import Plot
from ..paint.viewport import Bounds

MOST_TRAVELLERS = 10_000


def can_travel(plot: Plot) -> bool:
    """Return whether a plot supports an animated transition and is small enough for one."""
    return plot.view.travels and 0 < len(plot.placement) <= MOST_TRAVELLERS


def on_the_way(start: Plot, seen: Bounds, end: Plot, region: Bounds, share: float) -> Plot:
    """Return the plot `end` with its images a fraction `share` of the way from their screen positions in `start`.

    `seen` is the region of `start` that the window showed, and `region` is the region of `end` that it shows now. An
    image that was not in `start` grows at its final position.
    """
    old, new = start.placement, end.placement
    glyphs = pd.Series(np.arange(len(old)), start.collection.ids[old.rows])
    before = glyphs[~glyphs.index.duplicated()].reindex(end.collection.ids[new.rows], fill_value=-1).to_numpy()
    scale, is_new = region.height / seen.height, before < 0

    def between(first: np.ndarray, last: np.ndarray, if_new: np.ndarray) -> np.ndarray:
        return np.asarray((1 - share) * np.where(is_new, if_new, first[before]) + share * last)

    moving = Placement(
        new.rows,
        between(region.left + (old.x - seen.left) * scale, new.x, new.x),
        between(region.top + (old.y - seen.top) * scale, new.y, new.y),
        between(old.width * scale, new.width, 1e-3 * new.width),
        between(old.height * scale, new.height, 1e-3 * new.height),
        np.column_stack([between(old.crop[:, side], new.crop[:, side], new.crop[:, side]) for side in range(4)]),
        gap=new.gap,
    )
    return replace(end, placement=moving)
