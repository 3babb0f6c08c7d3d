"""The sorted montage: every image in a cell of its own."""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ..library.collection import Table
from ..library.columns import Column
from .ordering import sort_keys, split_rows
from .placement import Bounds, Label, Placement
from .view import Option, View

_WIDE = 1.5  # the proportions of a rectangular montage, and of a page of split ones
_GAP = 0.05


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
    # Cells take the usual proportions, so that photographs from one camera tile with no waste.
    cell = float(np.clip(np.median(aspects), 0.5, 2)) if view.tiles == "whole" and len(table) else 1.0

    cells = [_cells(len(rows), cell, view) for _, rows in groups]
    sizes = [((across.max(initial=0) + 1) * cell, down.max(initial=0) + 1.0) for across, down in cells]
    corners, rooms = _arrange(sizes) if split else ([(0.0, 0.0)], [])
    rows = np.concatenate([rows for _, rows in groups]).astype(np.int64)
    x = np.concatenate([left + across * cell for (left, _), (across, _) in zip(corners, cells, strict=True)])
    y = np.concatenate([top - down for (_, top), (_, down) in zip(corners, cells, strict=True)])
    labels = [
        Label(f"{name} ({len(members):,})", Bounds(room.left - cell / 2, room.right - cell / 2, room.bottom + 0.5, room.top + 0.5))
        for (name, members), room in zip(groups, rooms, strict=False)
    ]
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


def _cells(count: int, cell: float, view: MontageView) -> tuple[np.ndarray, np.ndarray]:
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
        columns = max(1, math.ceil(math.sqrt(count * (_WIDE if view.shape == "rectangle" else 1) / cell)))
    down, across = np.divmod(np.arange(count), columns)
    return across, down


def _arrange(sizes: list[tuple[float, float]]) -> tuple[list[tuple[float, float]], list[Bounds]]:
    """Set blocks in lines like words, at the line length that shows them largest on a wide page.

    Returns the top left corner of each block, and the room for its label.
    """
    page = math.sqrt(_WIDE * sum(width * height for width, height in sizes))
    gutter, heading, narrowest = 0.03 * page, 0.045 * page, 0.14 * page

    def set_lines(length: float) -> tuple[float, list[Bounds]]:
        rooms: list[Bounds] = []
        left = top = depth = 0.0
        for width, height in sizes:
            width = max(width, narrowest)
            if left and left + width > length:
                left, top, depth = 0.0, top - depth - heading - gutter / 2, 0.0
            rooms.append(Bounds(left, left + width, top, top + heading))
            left, depth = left + width + gutter, max(depth, height)
        return max(max(room.right for room in rooms), (depth + heading - top) * _WIDE), rooms

    _, rooms = min((set_lines(page * factor) for factor in np.linspace(0.6, 2.6, 41)), key=lambda trial: trial[0])
    return [(room.left, room.bottom) for room in rooms], rooms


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
