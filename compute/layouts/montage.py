"""The sorted montage: every image in a cell of its own."""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ..library.collection import Table
from ..library.columns import Column
from ..options import Option
from .ordering import sort_keys, split_rows
from .placement import Bounds, Label, Placement
from .view import View

_WIDE = 1.5  # the proportions of a rectangular montage, and of a page of split ones
_GAP = 0.05

Cells = tuple[np.ndarray, np.ndarray]


class MontageView(View):
    """Every image in a cell of its own, in sorted order."""

    kind: ClassVar[str] = "montage"

    sort: Annotated[str, Option("Sort by", "The measure or column that orders the images", "any")] = "brightness"
    descending: Annotated[bool, Option("Reverse the order", "Put the highest values first")] = False
    split: Annotated[str | None, Option("Split by", "Make a montage for each value of a category", "groups")] = None
    shape: Annotated[
        Literal["rectangle", "square", "circle"],
        Option("Shape", "Rectangles and squares read like a page; a circle reads from its centre outwards"),
    ] = "rectangle"
    tiles: Annotated[
        Literal["whole", "cropped"], Option("Images", "Show each image whole, or cropped to fill a square")
    ] = "whole"
    columns: Annotated[
        int | None,
        Field(ge=1, le=100_000),
        Option("Images per row", "The width of a rectangle; automatic if not given", more=True),
    ] = None

    def place(self, table: Table) -> Placement:
        return montage(table, self)


def montage(table: Table, view: MontageView) -> Placement:
    sort = table.column(view.sort)
    split = table.column(view.split) if view.split else None
    order = np.argsort(sort_keys(table.rows[sort.name], descending=view.descending), kind="stable")
    groups = split_rows(table, split, order) if split and len(table) else [("", order)]
    aspects = table.rows["aspect"].to_numpy()
    cell = _cell_width(aspects) if view.tiles == "whole" and len(table) else 1.0

    counts = [len(rows) for _, rows in groups]
    if split and len(table):
        cells, rooms = _arrange(counts, cell, view)
    else:
        cells, rooms = [_cells(counts[0], cell, view)], []
    corners = [(room.left + cell / 2, room.bottom - 0.5) for room in rooms] or [(0.0, 0.0)]
    rows = np.concatenate([rows for _, rows in groups]).astype(np.int64)
    x = np.concatenate([left + across * cell for (left, _), (across, _) in zip(corners, cells, strict=True)])
    y = np.concatenate([top - down for (_, top), (_, down) in zip(corners, cells, strict=True)])
    labels = [Label(f"{name} ({len(rows):,})", room) for (name, rows), room in zip(groups, rooms, strict=False)]
    return Placement(
        rows,
        x,
        y,
        *_fit(aspects[rows], cell, view.tiles),
        gap=_GAP,
        labels=tuple(labels),
        caption=_caption(table, sort, view),
        columns=(sort.name, split.name) if split and split != sort else (sort.name,),
    )


def _cell_width(aspects: np.ndarray) -> float:
    """Cells are 1 high. Where most images share their proportions, cells do too, and nothing is wasted."""
    usual = float(np.median(aspects))
    shared = np.mean(np.abs(aspects / usual - 1) < 0.1) >= 2 / 3
    return float(np.clip(usual if shared else np.exp(np.log(aspects).mean()), 0.5, 2))


def _cells(count: int, cell: float, view: MontageView, most_rows: int | None = None) -> Cells:
    """Column and row, from the top left, of each image in turn."""
    if view.shape == "circle" and count:
        radius = math.sqrt(count * cell / math.pi) + 2
        reach_across, reach_down = math.ceil(radius / cell), math.ceil(radius)
        down, across = np.mgrid[-reach_down : reach_down + 1, -reach_across : reach_across + 1].reshape(2, -1)
        nearest = np.argsort(np.hypot(across * cell, down), kind="stable")[:count]
        return across[nearest] - across[nearest].min(), down[nearest] - down[nearest].min()
    if view.shape == "rectangle" and view.columns:
        columns = view.columns
    else:
        # Choosing the rows first leaves the last one nearly full.
        proportions = _WIDE if view.shape == "rectangle" and most_rows is None else 1
        rows = max(1, round(math.sqrt(count * cell / proportions)))
        columns = max(1, math.ceil(count / min(rows, most_rows or rows)))
    down, across = np.divmod(np.arange(count), columns)
    return across, down


def _arrange(counts: list[int], cell: float, view: MontageView) -> tuple[list[Cells], list[Bounds]]:
    """The cells of each group, and the room for its label, below which the group hangs.

    Groups are set in lines like words. Of several line lengths and, for rectangles, several limits on a
    group's rows, the one that shows the images largest on a wide page is taken.
    """
    page = math.sqrt(_WIDE * sum(counts) * cell)
    tallest = math.sqrt(max(counts) * cell)
    is_free = view.shape == "rectangle" and not view.columns
    limits = sorted({max(1, round(tallest * share)) for share in np.linspace(0.3, 1, 8)}) if is_free else [None]
    trials = []
    for limit in limits:
        cells = [_cells(count, cell, view, limit) for count in counts]
        sizes = [(float(across.max() + 1) * cell, float(down.max() + 1)) for across, down in cells]
        trials += [(*_set_lines(sizes, page, page * share), cells) for share in np.linspace(0.6, 2.6, 41)]
    _, rooms, cells = min(trials, key=lambda trial: trial[0])
    return cells, rooms


def _set_lines(sizes: list[tuple[float, float]], page: float, length: float) -> tuple[float, list[Bounds]]:
    """The width of the smallest wide page that holds the lines, and each block's room for a label."""
    gutter, heading, narrowest = 0.03 * page, 0.05 * page, 0.16 * page
    rooms: list[Bounds] = []
    left = top = depth = 0.0
    for width, height in sizes:
        width = max(width, narrowest)
        if left and left + width > length:
            left, top, depth = 0.0, top - depth - heading - gutter / 3, 0.0
        rooms.append(Bounds(left, left + width, top, top + heading))
        left, depth = left + width + gutter, max(depth, height)
    return max(max(room.right for room in rooms), (depth + heading - top) * _WIDE), rooms


def _fit(aspects: np.ndarray, cell: float, tiles: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Width, height and crop of each image in its cell."""
    width, height = np.minimum(aspects, cell), np.minimum(cell / aspects, 1.0)
    if tiles == "whole":
        return width, height, np.tile([0.0, 0.0, 1.0, 1.0], (len(aspects), 1))
    crop = np.column_stack([1 - height, 1 - width, 1 + height, 1 + width]) / 2
    return np.ones(len(aspects)), np.ones(len(aspects)), crop


def _caption(table: Table, sort: Column, view: MontageView) -> str:
    first, last = {"number": ("low", "high"), "date": ("early", "late")}.get(sort.kind, ("A", "Z"))
    if view.descending:
        first, last = last, first
    name = sort.label.lower()
    caption = f"By {name}, {first} to {last}" + (" from the centre" if view.shape == "circle" else "")
    if missing := int(table.rows[sort.name].isna().sum()):
        caption += f"; {missing:,} with no {name} last"
    return caption
