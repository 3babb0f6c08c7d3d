"""The sorted montage: every image in a cell of its own."""

import math
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...collection import Collection
from ...options import Option
from ...paint.viewport import Bounds
from ...tables.columns import Column
from ...tables.table import Table
from ...wording import with_spaces
from ..grid.cells import nearest_offsets
from ..grid.panels import LINE, WIDE, heading_lines, members
from ..grid.tiles import GAP, Tiles, cell_width, fit
from ..grouped_view import GroupedView
from ..placement import Label, Placement
from ..scales.ordering import stable_order
from ..scales.variables import facets
from ..view import Proportions, Split

_SCREEN_POINTS = 850
Cells = tuple[np.ndarray, np.ndarray]


class MontageView(GroupedView):
    """Every image in a cell of its own, in sorted order."""

    kind: ClassVar[str] = "montage"
    is_seeded: ClassVar[bool] = False
    travels: ClassVar[bool] = True

    sort: Annotated[str, Option("Sort by", "The column that orders the images", "any")] = "brightness"
    descending: Annotated[bool, Option("Sort descending", "Put the highest values first")] = False
    split: Split = None
    shape: Annotated[
        Literal["rectangle", "square", "circle"],
        Option("Shape", "A rectangle or a square is filled row by row, and a circle from its centre outwards"),
    ] = "rectangle"
    tiles: Tiles = "whole"
    columns: Annotated[
        int | None,
        Field(ge=1, le=100_000),
        Option("Images per row", "The number of columns, for the rectangle shape", more=True),
    ] = None
    proportions: Proportions = None

    def place(self, collection: Collection) -> Placement:
        return montage(collection.table, self)


def montage(table: Table, view: MontageView) -> Placement:
    """Lay out the table's images in sorted order, in one block or in a block for each value of the view's split."""
    sort = table.column(view.sort)
    rows, codes, names = facets(table, view.split, view.grouping)
    keys = table.sort_keys(sort.name, descending=view.descending)
    groups = members(codes, len(names), stable_order(keys[rows]))
    aspects = table["aspect"].to_numpy()
    cell = cell_width(aspects, view.tiles)

    counts = list(map(len, groups))
    cells, rooms = _arrange(counts, names, cell, view) if names[0] else ([_cells(counts[0], cell, view)], [])
    corners = [(room.left + cell / 2, room.bottom - 0.5) for room in rooms] or [(0.0, 0.0)]
    rows = rows[np.concatenate(groups)]
    x = np.concatenate([left + across * cell for (left, _), (across, _) in zip(corners, cells, strict=True)])
    y = np.concatenate([top - down for (_, top), (_, down) in zip(corners, cells, strict=True)])
    labels = [
        Label(f"{with_spaces(name)} ({count:,})", room) for name, count, room in zip(names, counts, rooms, strict=False)
    ]
    return Placement(
        rows,
        x,
        y,
        *fit(aspects[rows], cell, view.tiles),
        gap=GAP,
        labels=tuple(labels),
        caption=_caption(table, sort, view),
        columns=table.proper_names(view.sort, view.split),
    )


def _cells(count: int, cell: float, view: MontageView, most_rows: int | None = None) -> Cells:
    """Return the column and the row, counted from the top left, of each of `count` images in a block."""
    if view.shape == "circle" and count:
        across, down = nearest_offsets(count, cell).T
        return across - across.min(), down - down.min()
    if view.shape == "rectangle" and view.columns:
        columns = view.columns
    else:
        # Choosing the rows first leaves the last one nearly full.
        proportions = (view.proportions or WIDE) if view.shape == "rectangle" and most_rows is None else 1
        rows = max(1, round(math.sqrt(count * cell / proportions)))
        columns = max(1, math.ceil(count / min(rows, most_rows or rows)))
    down, across = np.divmod(np.arange(count), columns)
    return across, down


def _arrange(counts: list[int], names: list[str], cell: float, view: MontageView) -> tuple[list[Cells], list[Bounds]]:
    """Return the cells of each group, and the rectangle for its label, which is directly above the group.

    The groups are set in lines, like words in a paragraph. Several line lengths and limits on a group's rows are tried,
    and the combination that shows the images largest is used.
    """
    wide = view.proportions or WIDE
    page = math.sqrt(wide * sum(counts) * cell)
    spacing = (0.03 * page, 0.05 * page, 0.16 * page)
    lengths = page * np.linspace(0.6, 2.6, 41)
    if view.printed_width or heading_lines(names, 0.16 * _SCREEN_POINTS) > 1:  # long names need wider blocks
        points, length = view.printed_width or _SCREEN_POINTS, page * (1.1 if view.printed_width else 1.5)
        narrowest = max(points / max(points // 150, 2) - 12, 20)
        heading = LINE * heading_lines(names, narrowest) + 6
        spacing, lengths = (
            (10 * length / points, heading * length / points, narrowest * length / points),
            np.array([length]),
        )
    tallest = math.sqrt(max(counts) * cell)
    is_free = view.shape == "rectangle" and not view.columns
    limits = sorted({max(1, round(tallest * share)) for share in np.linspace(0.3, 1, 8)}) if is_free else [None]
    trials = []
    for limit in limits:
        cells = [_cells(count, cell, view, limit) for count in counts]
        sizes = [(float(across.max() + 1) * cell, float(down.max() + 1)) for across, down in cells]
        trials += [(*_set_lines(sizes, spacing, length, wide), cells) for length in lengths.tolist()]
    # A block that is wider than a fixed line would shrink the plot, and with it the room for the names.
    is_too_wide = [len(lengths) == 1 and max(room.right for room in rooms) > lengths[0] for _, rooms, _ in trials]
    _, rooms, cells = min(zip(is_too_wide, trials, strict=True), key=lambda pair: (pair[0], pair[1][0]))[1]
    return cells, rooms


def _set_lines(
    sizes: list[tuple[float, float]], spacing: tuple[float, float, float], length: float, wide: float
) -> tuple[float, list[Bounds]]:
    """Set blocks in lines of at most `length`. Returns the page width that they need, and their label rectangles."""
    gutter, heading, narrowest = spacing
    rooms: list[Bounds] = []
    left = top = depth = 0.0
    for width, height in sizes:
        width = max(width, narrowest)
        if left and left + width > length:
            left, top, depth = 0.0, top - depth - heading - gutter / 3, 0.0
        rooms.append(Bounds(left, left + width, top, top + heading))
        left, depth = left + width + gutter, max(depth, height)
    return max(max(room.right for room in rooms), (depth + heading - top) * wide), rooms


def _caption(table: Table, sort: Column, view: MontageView) -> str:
    first, last = {"number": ("low", "high"), "date": ("early", "late")}.get(sort.kind, ("A", "Z"))
    if view.descending:
        first, last = last, first
    name = sort.label.lower()
    caption = f"Sorted by {name}, {first} to {last}" + (" from the centre" if view.shape == "circle" else "")
    if missing := table.missing_count(sort.name):
        caption += f"; {missing:,} with no {name} come last"
    return caption
