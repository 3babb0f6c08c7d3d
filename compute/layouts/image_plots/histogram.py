"""The image histogram: bars that are made of the images they count."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ...collection import Collection
from ...options import Option
from ...paint.surface import Surface, outline
from ...paint.viewport import Bounds
from ...tables.table import Table
from ..grid.panels import Page, Panel, members, set_panels
from ..grid.tiles import MoreTiles, cell_width, tiled
from ..grouped_view import GroupedView
from ..placement import Placement
from ..scales.axes import Axis
from ..scales.ordering import BANDS, bands
from ..scales.rulers import Ruler
from ..scales.variables import Variable, combine, facets, variable
from ..view import Split

_PROPORTIONS = 1.7

Bins = Annotated[
    int | None,
    Field(ge=1, le=2000),
    Option("Number of bins", "Roughly how many bars to draw. It is adjusted to give round bin edges", more=True),
]


class HistogramView(GroupedView):
    """A histogram whose bars are the images themselves."""

    kind: ClassVar[str] = "histogram"
    is_seeded: ClassVar[bool] = False
    travels: ClassVar[bool] = True

    x: Annotated[str, Option("X axis", "The column whose value decides which bar an image is in", "any")] = "brightness"
    sort: Annotated[
        str, Option("Sort within bars by", "The column that orders the images in each bar, from the bottom up", "any")
    ] = "saturation"
    then: Annotated[str | None, Option("Then by", "The second sort column, which breaks ties in the first", "any")] = (
        None
    )
    split: Split = None
    last: Annotated[
        str | None,
        Option("Then by (third level)", "The third sort column, which breaks the remaining ties", "any", more=True),
    ] = None
    descending: Annotated[
        bool, Option("Sort descending", "Put the highest values at the bottom of each bar", more=True)
    ] = False
    shares: Annotated[
        bool,
        Option(
            "Show shares", "Give each bar as a percentage of its panel, so that panels of any size compare", more=True
        ),
    ] = False
    log_x: Annotated[bool, Option("Log scale", "Use a logarithmic X axis", more=True)] = False
    bins: Bins = None
    tiles: MoreTiles = "cropped"

    def place(self, collection: Collection) -> Placement:
        return histogram(collection.table, self)


def histogram(table: Table, view: HistogramView) -> Placement:
    """Lay out a histogram of the table's images, with a panel for each value of the view's split."""
    x_rows, x = variable(table, view.x, log=view.log_x, rule=view.grouping)
    panel_rows, codes, names = facets(table, view.split, view.grouping)
    rows, (in_x, in_panels) = combine(x_rows, panel_rows)
    x, columns = x.take(in_x), [table.columns[name] for name in table.proper_names(view.sort, view.then, view.last)]
    keys = [table.sort_keys(column.name, descending=view.descending) for column in columns]
    banded = [
        n for n, column in enumerate(columns[:-1]) if column.kind == "number" and (keys[n] != np.floor(keys[n])).any()
    ]
    for n in banded:
        keys.append(keys[n])
        keys[n] = bands(keys[n])
    groups = members(codes[in_panels], len(names), np.lexsort([key[rows] for key in reversed(keys)]))
    cell = cell_width(table["aspect"].to_numpy(), view.tiles)
    edges = x.ruler.edges(view.bins or usual_bins(max(map(len, groups))))
    panels = (
        _as_shares(x, edges, groups, names, cell)
        if view.shares
        else bars(x, edges, dict(enumerate(groups)), names, cell, "Images")
    )
    page = set_panels(panels, points=view.printed_width)
    order = ", then ".join(
        c.label.lower() + (f" in {BANDS} bands" if n in banded else "") for n, c in enumerate(columns)
    )
    caption = f"By {x.column.label.lower()}, each bar sorted by {order}{x.account()}"
    placement = tiled(table, rows, page, cell, view.tiles, caption, view.x, view.sort, view.then, view.last, view.split)
    return placement.extended(_OutlinedBars, bars=_outlines(page, x.bins(edges), groups)) if view.shares else placement


@dataclass(frozen=True, eq=False, kw_only=True)
class _OutlinedBars(Placement):
    """A histogram of shares. A few images do not fill their bar, so it has an outline."""

    bars: list[Bounds]

    def draw_under(self, surface: Surface) -> None:
        outline(surface, self.bars, 0.5)


def _outlines(page: Page, bins: np.ndarray, groups: list[np.ndarray]) -> list[Bounds]:
    boxes = []
    for items, across, up in zip(groups, page.axes[::2], page.axes[1::2], strict=True):
        width, (left, bottom) = float(across.places[1]), across.origin
        lefts = np.append(across.places[:-1], (across.missing or (0, ""))[0] - width / 2)
        tops = up.place(100 * np.bincount(bins[items], minlength=len(lefts)) / len(items))
        boxes += [
            Bounds(left + x, left + x + width, bottom, bottom + top) for x, top in zip(lefts, tops, strict=True) if top
        ]
    return boxes


def usual_bins(count: int) -> int:
    """Return the default number of bins for `count` items."""
    return int(np.clip(1.2 * math.sqrt(count), 5, 240))


def bars(
    x: Variable, edges: np.ndarray, groups: dict[int, np.ndarray], names: list[str], cell: float, noun: str
) -> list[Panel]:
    """Return a histogram panel for each group of items, all on the same scale.

    A bar is filled from the bottom up, in the order of its group's items.

    Bars are as many cells wide as is needed to keep the plot wider than it is high. Items with no value get
    a separate bar, which grows wider rather than higher than the others.
    """
    count, bins = len(edges) - 1, x.bins(edges)
    counts = np.array([np.bincount(bins[items], minlength=count + 1) for items in groups.values()])
    lacking = int(counts[:, -1].max())
    peak = max(int(counts[:, :-1].max()), math.ceil(lacking / max(count // 4, 1)), 1)
    wide = max(1, round(math.sqrt(_PROPORTIONS * peak / ((count + lacking / peak) * cell))))
    gap = math.ceil(wide / 8) if x.ruler.form == "names" and wide > 1 else 0
    widths = np.append(np.full(count, wide), wide * max(1, math.ceil(lacking / peak)))
    starts = np.arange(count + 1) * (wide + gap) + gap
    end = starts[-1]
    starts[-1] += math.ceil(0.03 * end)
    width = float(starts[-1] + widths[-1] if lacking else end) * cell
    height = float(max(math.ceil(peak / wide), math.ceil(width / 5)))
    places = (np.arange(count + 1) * (wide + gap) + gap / 2) * cell
    y_axis = Axis(
        Ruler(noun, 0, height * wide, grain=1), "y", np.array([0, height * wide]), np.array([0, height]), width
    )

    panels = []
    for (number, items), sizes in zip(groups.items(), counts, strict=True):
        items = items[np.argsort(bins[items], kind="stable")]
        ranks = np.arange(len(items)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        row, column = np.divmod(ranks, np.repeat(widths, sizes))
        text = x.absence if len(groups) > 1 else f"{x.absence} ({lacking:,})"
        missing = (float(starts[-1] + widths[-1] / 2) * cell, text) if lacking else None
        axes = (Axis(x.ruler, "x", edges, places, height, missing=missing), y_axis)
        x_positions = (np.repeat(starts, sizes) + column + 0.5) * cell
        panels.append(Panel(names[number], items, x_positions, row + 0.5, width, height, axes))
    return panels


def _as_shares(x: Variable, edges: np.ndarray, groups: list[np.ndarray], names: list[str], cell: float) -> list[Panel]:
    """Return histogram panels whose bars show percentages, all on the same scale.

    A panel with fewer images gets larger ones. Its rows are spaced out, so that a bar's top is at its exact share.
    """
    count, bins = len(edges) - 1, x.bins(edges)
    counts = np.array([np.bincount(bins[items], minlength=count + 1) for items in groups])
    top, has_missing = float((counts / counts.sum(axis=1, keepdims=True)).max()), bool(counts[:, -1].any())
    panels = []
    for name, items, sizes in zip(names, groups, counts, strict=True):
        wide = math.ceil(math.sqrt(_PROPORTIONS * top * len(items) / (count * cell)))
        bar, items = wide * cell, items[np.argsort(bins[items], kind="stable")]
        height, starts = count * bar / _PROPORTIONS, bar * np.append(np.arange(count), 1.03 * count)
        pitch = height / (top * len(items))  # the height that one image adds to its bar
        ranks = np.arange(len(items)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        rows, columns = np.divmod(ranks, wide)
        bar_rows, bar_heights = (np.repeat(values, sizes) for values in (np.ceil(sizes / wide), sizes * pitch))
        y = 0.5 + rows * np.maximum((bar_heights - 1) / np.maximum(bar_rows - 1, 1), 1)
        y = np.where(bar_rows == 1, np.maximum(bar_heights - 0.5, 0.5), y)
        width = float(starts[-1] + bar if has_missing else count * bar)
        missing = (float(starts[-1] + bar / 2), x.absence) if has_missing else None
        axes = (
            Axis(x.ruler, "x", edges, bar * np.arange(count + 1), height, missing=missing),
            Axis(
                Ruler("Share of images (%)", 0, 100 * top), "y", np.array([0, 100 * top]), np.array([0, height]), width
            ),
        )
        panels.append(Panel(name, items, np.repeat(starts, sizes) + (columns + 0.5) * cell, y, width, height, axes))
    return panels
