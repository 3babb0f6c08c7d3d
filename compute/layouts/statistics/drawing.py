"""Lay out the images of a statistical answer, with the summary that is drawn over them."""

import math
import textwrap
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ...paint.surface import Surface, outline, shade, stroke
from ...paint.viewport import Bounds
from ...statistics.answers import Answer, Factor
from ...statistics.groups import median
from ...statistics.report import in_sentence
from ...statistics.trends import smoothed
from ...tables.columns import Column
from ...tables.table import Table
from ...wording import counted, with_spaces
from ..grid.panels import WIDE, Page, Panel, members, set_panels
from ..grid.tiles import tiled
from ..placement import Label, Landmark, Placement
from ..scales.axes import Axis
from ..scales.rulers import Ruler
from ..scales.variables import numeric
from .asking import Data

_INK, _HALO, _MOST_PANELS = [255.0, 176.0, 0.0], [20.0, 20.0, 20.0], 8
_SECONDS_PER_YEAR = 365.2425 * 86_400
_LINE_POINTS, _NARROW, _NARROW_NAMES = 14, 260, 88  # in a plot under _NARROW points wide, names wrap sooner


class Region(NamedTuple):
    """A group's band or a table's cell, with the table rows that a click on it selects."""

    name: str
    bounds: Bounds
    rows: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class SummaryPlacement(Placement):
    """A Placement with `lines`, as (n, 2, 2) segments, and `bands`, as polygons, over its images."""

    answer: Answer
    regions: list[Region]
    lines: np.ndarray
    bands: list[np.ndarray]

    def draw_under(self, surface: Surface) -> None:
        if self.regions:
            outline(surface, [region.bounds for region in self.regions], 0.2)

    def draw_over(self, surface: Surface, pictures: Placement) -> None:
        for band in self.bands:
            shade(surface, band, _INK, 0.35)
        for colour, width in ((_HALO, 2.8), (_INK, 1.6)) if len(self.lines) else ():
            stroke(surface, self.lines, colour, width)

    def rows_of_group(self, group: int) -> np.ndarray:
        return self.regions[group].rows if 0 <= group < len(self.regions) else super().rows_of_group(group)

    def pick(self, x: float, y: float, scale: float, lit: np.ndarray) -> int | Landmark | None:
        if (glyph := self.glyph_at(x, y)) is not None or (group := self._region_at(x, y)) is None:
            return glyph
        return Landmark({"group": group}, Bounds(x, x, y, y), np.zeros((0, 2)), [self._invitation(group)])

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        group = self._region_at(self.x[glyph], self.y[glyph])
        return [] if group is None else [self._invitation(group), "Shift-click to see this image"]

    def inspected(self, glyph: int) -> dict[str, object]:
        return {"group": self._region_at(self.x[glyph], self.y[glyph])}

    def summary(self) -> dict[str, Any]:
        return {"answer": self.answer}

    def _region_at(self, x: float, y: float) -> int | None:
        boxes = (region.bounds for region in self.regions)
        return next(
            (n for n, box in enumerate(boxes) if box.left <= x <= box.right and box.bottom <= y <= box.top), None
        )

    def _invitation(self, group: int) -> str:
        return f"Click to select {counted(len(self.regions[group].rows), 'image')}: {self.regions[group].name}"


def lay_out(table: Table, data: Data, answer: Answer, points: float | None) -> SummaryPlacement:
    """Lay out the answer. If it was asked within a few levels, each gets a panel with a summary of its own."""
    assert data.y
    has_panels = data.kind != "table" and 1 < len(data.level_names) <= _MOST_PANELS
    names, codes = (
        (data.level_names, data.design.level_codes) if has_panels else ([""], np.zeros(len(data.rows), np.int64))
    )
    parts = members(codes, len(names), np.random.default_rng(0).permutation(len(data.rows)))
    make = {"groups": _strips, "trend": _scatter, "table": _cells}[data.kind]
    x, y, axes, width, height = make(data, max(map(len, parts)) // (3 if points and points < _NARROW else 1))
    if points and data.kind == "groups":  # in print, the names take much of the width, and the bands would be thin
        groups, room = axes[1].ruler.names, _NARROW_NAMES if points < _NARROW else None
        lines_of_name = max(len(textwrap.wrap(name, 12 if room else 18)) for name in groups)
        factor = max(_LINE_POINTS * np.clip(lines_of_name, 2, 4) * len(groups) * width / points / height, 1)
        axes = (axes[0].stretched(factor), replace(axes[1].stretched(factor), name_room=room))
        y, height = y * factor, height * factor
    panels = [
        Panel(name, items, x[items], y[items], width, height, axes) for name, items in zip(names, parts, strict=True)
    ]
    page = set_panels(panels, points=points)
    columns = (column.name for column in (data.y, data.by) if table.columns.get(column.name) == column)
    placement = tiled(
        table, data.rows, page, 1.0, "cropped" if data.kind == "table" else "whole", _caption(data), *columns
    )
    regions, lines, bands, labels = list[Region](), [np.zeros((0, 2, 2))], list[np.ndarray](), list(page.labels)
    for items, across, up in zip(parts, page.axes[::2], page.axes[1::2], strict=True):
        if data.kind == "groups":
            regions += _bands_of_groups(data, items, across, up, lines)
        elif data.kind == "table":
            regions += _table_cells(data, page, across, up, labels)
        else:
            _add_curve(data, items, across, up, lines, bands)
    return placement.extended(
        SummaryPlacement, labels=tuple(labels), answer=answer, regions=regions, lines=np.vstack(lines), bands=bands
    )


_Geometry = tuple[np.ndarray, np.ndarray, tuple[Axis, Axis], float, float]


def _width_for(count: int) -> float:
    return max(2.3 * math.sqrt(count), 16)


def _number_axis(column: Column, values: np.ndarray, direction: Any, length: float, depth: float) -> Axis:
    """Return an axis for the numbers. Dates come as years with fractions, which are labelled as dates."""
    if column.kind == "date":
        seconds = (values - 1970) * _SECONDS_PER_YEAR
        ruler = numeric(column, np.array([seconds.min(), seconds.max()])).ruler
    else:
        ruler = numeric(column, values).ruler
    return Axis(ruler, direction, np.array(ruler.span), np.array([0.5, length - 0.5]), depth)


def _places(axis: Axis, values: np.ndarray) -> np.ndarray:
    return axis.place((values - 1970) * _SECONDS_PER_YEAR if axis.ruler.form == "date" else values)


def _name_axis(column: Column, names: list[str], direction: Any, length: float, depth: float) -> Axis:
    """Return an axis of categories. A vertical one lists them from the top."""
    shown = tuple(map(with_spaces, names if direction == "x" else names[::-1]))
    ruler = Ruler(column.label, 0, len(names) - 1, "names", names=shown, grain=1)
    return Axis(ruler, direction, np.arange(len(names) + 1) - 0.5, np.linspace(0, length, len(names) + 1), depth)


def _strips(data: Data, count: int) -> _Geometry:
    assert data.y and isinstance(data.x, Factor) and isinstance(data.values, np.ndarray)
    groups, width = len(data.x.names), _width_for(count)
    band = float(np.clip(width / groups, 1.6, width / 3))
    across, up = (
        _number_axis(data.y, data.values, "x", width, band * groups),
        _name_axis(data.by, data.x.names, "y", band * groups, width),
    )
    jitter = np.random.default_rng(0).uniform(-0.5, 0.5, len(data.rows)) * (0.85 * band - 1)
    return (
        _places(across, data.values),
        band * (groups - data.x.codes - 0.5) + jitter,
        (across, up),
        width,
        band * groups,
    )


def _scatter(data: Data, count: int) -> _Geometry:
    assert data.y and isinstance(data.x, np.ndarray) and isinstance(data.values, np.ndarray)
    width, height = _width_for(count), _width_for(count) / WIDE
    across, up = (
        _number_axis(data.by, data.x, "x", width, height),
        _number_axis(data.y, data.values, "y", height, width),
    )
    return _places(across, data.x), _places(up, data.values), (across, up), width, height


def _cells(data: Data, _count: int) -> _Geometry:
    """Fill each cell from its bottom left corner with a block of its images, whose area is their count."""
    assert data.y and isinstance(data.x, Factor) and isinstance(data.values, Factor)
    down, along = len(data.x.names), len(data.values.names)
    cells = data.x.codes * along + data.values.codes
    counts, order = np.bincount(cells), np.argsort(cells, kind="stable")
    ranks = np.empty(len(cells), np.int64)
    ranks[order] = np.arange(len(cells)) - np.repeat(np.cumsum(counts) - counts, counts)
    shape = float(np.clip(1.2 * down / along, 0.7, 3))
    wide = np.ceil(np.sqrt(counts * shape)).astype(int)[cells]
    row, column = np.divmod(ranks, wide)
    cell_width, cell_height = 1.12 * max(wide.max(), 3), 1.4 * max(row.max() + 1, 2)
    axes = (
        _name_axis(data.y, data.values.names, "x", cell_width * along, cell_height * down),
        _name_axis(data.by, data.x.names, "y", cell_height * down, cell_width * along),
    )
    x = cell_width * (data.values.codes + 0.5) + column + 0.5 - np.minimum(wide, counts[cells]) / 2
    return x, cell_height * (down - 1 - data.x.codes) + row + 0.5, axes, cell_width * along, cell_height * down


def _bands_of_groups(data: Data, items: np.ndarray, across: Axis, up: Axis, lines: list[np.ndarray]) -> list[Region]:
    """Return a panel's bands, and add the median and the interval of each to `lines`."""
    assert isinstance(data.x, Factor) and isinstance(data.values, np.ndarray)
    left, edges, regions = across.origin[0], up.origin[1] + up.places[::-1], []
    for code, name in enumerate(data.x.names):
        if not len(own := items[data.x.codes[items] == code]):
            continue
        middle, low, high = left + _places(across, np.array(median(data.values[own], data.design.take(own).units)[:3]))
        y, reach = (edges[code] + edges[code + 1]) / 2, 0.36 * (edges[code] - edges[code + 1])
        lines.append(np.array([[[middle, y - reach], [middle, y + reach]]]))
        if not np.isnan(low):
            lines.append(
                np.array(
                    [[[low, y], [high, y]], *([[end, y - reach / 3], [end, y + reach / 3]] for end in (low, high))]
                )
            )
        regions.append(
            Region(with_spaces(name), Bounds(left, left + up.depth, edges[code + 1], edges[code]), data.rows[own])
        )
    return regions


def _table_cells(data: Data, page: Page, across: Axis, up: Axis, labels: list[Label]) -> list[Region]:
    """Return the cells that have images, and add the count and the share of its row of each to `labels`."""
    assert isinstance(data.x, Factor) and isinstance(data.values, Factor)
    lefts, tops, along, regions = (
        across.origin[0] + across.places,
        up.origin[1] + up.places[::-1],
        len(data.values.names),
        [],
    )
    totals, heights = np.bincount(data.x.codes), page.y[np.argsort(page.items)]
    for cell, own in enumerate(Factor(data.x.codes * along + data.values.codes, []).members):
        if len(own):
            row, column = divmod(cell, along)
            box = Bounds(lefts[column], lefts[column + 1], tops[row + 1], tops[row])
            regions.append(
                Region(with_spaces(f"{data.x.names[row]}, {data.values.names[column]}"), box, data.rows[own])
            )
            y = float(heights[own].max()) + 0.5 + 0.13 * box.height
            labels.append(
                Label(f"n={len(own)}, {len(own) / totals[row]:.0%}", box._replace(bottom=y, top=y), badge=True)
            )
    return regions


def _add_curve(
    data: Data, items: np.ndarray, across: Axis, up: Axis, lines: list[np.ndarray], bands: list[np.ndarray]
) -> None:
    assert isinstance(data.x, np.ndarray) and isinstance(data.values, np.ndarray)
    if curve := smoothed(data.x[items], data.values[items], data.design.take(items)):
        x = across.origin[0] + _places(across, curve.x)
        middle, low, high = (np.column_stack([x, up.origin[1] + _places(up, edge)]) for edge in curve[1:])
        lines.append(np.stack([middle[:-1], middle[1:]], axis=1))
        bands += [] if np.isnan(low).any() else [np.vstack([low, high[::-1]])]


def _caption(data: Data) -> str:
    assert data.y
    y, by = data.y.label, in_sentence(data.by.label)
    return {
        "groups": f"{y} by {by}. Lines show each group's median and its 95% interval",
        "trend": f"{y} against {by}. The curve is the smoothed mean, with its 95% band",
        "table": f"{y} by {by}. Each cell has its count and, if there is room, its share of the row",
    }[data.kind]
