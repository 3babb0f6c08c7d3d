"""Scatter plots of images: Cartesian and polar."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...collection import Collection
from ...options import Option
from ...paint.viewport import Bounds
from ...tables.table import Table
from ..grid.cells import snap
from ..grid.panels import WIDE, Panel, members, set_panels
from ..grid.tiles import MoreTiles, tiled
from ..grouped_view import GroupedView
from ..placement import Label, Placement
from ..scales.axes import Axis, around
from ..scales.variables import Variable, combine, facets, variable
from ..view import Split

_PATCHES = 8  # the number of bins along an axis, for finding where a plot is most crowded
_HOLE, _RIM = 0.1, 0.14  # the empty centre of a polar plot and the space for its labels, as fractions of its radius

Snap = Annotated[bool, Option("Snap to a grid", "Move each image to the nearest free cell, so that none is hidden")]
ImageSize = Annotated[
    float, Field(ge=0.25, le=4), Option("Image size", "How large images are drawn", more=True, step=0.25)
]


class ScatterView(GroupedView):
    """Images placed by two measures or columns."""

    kind: ClassVar[str] = "scatter"
    travels: ClassVar[bool] = True

    x: Annotated[str, Option("X axis", "The column on the horizontal axis", "any")] = "brightness"
    y: Annotated[str, Option("Y axis", "The column on the vertical axis", "any")] = "saturation"
    snap: Snap = False
    split: Split = None
    log_x: Annotated[bool, Option("Log scale (X)", "Use a logarithmic X axis", more=True)] = False
    log_y: Annotated[bool, Option("Log scale (Y)", "Use a logarithmic Y axis", more=True)] = False
    image_size: ImageSize = 1
    tiles: MoreTiles = "whole"

    def place(self, collection: Collection) -> Placement:
        return scatter(collection.table, self)


class PolarView(GroupedView):
    """Images placed by an angle and a distance from the centre."""

    kind: ClassVar[str] = "polar"
    travels: ClassVar[bool] = True

    angle: Annotated[str, Option("Angle", "The column that runs clockwise from the top", "any")] = "hue"
    radius: Annotated[str, Option("Radius", "The column that runs outwards from the centre", "any")] = "saturation"
    snap: Snap = False
    split: Split = None
    log_radius: Annotated[bool, Option("Log scale (radius)", "Use a logarithmic radius", more=True)] = False
    image_size: ImageSize = 1
    tiles: MoreTiles = "whole"

    def place(self, collection: Collection) -> Placement:
        return polar(collection.table, self)


def scatter(table: Table, view: ScatterView) -> Placement:
    """Lay out a scatter plot of the table's images, with a panel for each value of the view's split."""
    rows, (x, y), groups, names = _glyphs(table, view, (view.x, view.log_x), (view.y, view.log_y))
    fractions = np.column_stack([_fractions(x, scattered=not view.snap), _fractions(y, scattered=not view.snap)])
    counts = [len(v.ruler.names) or 1 for v in (x, y)]
    patches = [len(v.ruler.names) or _PATCHES for v in (x, y)]
    cells = _cell_count(fractions, groups, patches, view)
    size = [math.sqrt(cells * WIDE), math.sqrt(cells / WIDE)]

    # An axis is a row of bands: one for each category or one for all numbers, and a last one for missing values.
    bands = np.where(np.isnan(fractions), counts, _bin_indices(fractions, counts))
    widths = [
        np.append(np.full(count, math.ceil(length / count)), 0) for count, length in zip(counts, size, strict=True)
    ]
    for items in groups:
        _widen(widths, fractions[items], bands[items], [bool(v.ruler.names) and view.snap for v in (x, y)])
    gap = math.ceil(0.025 * size[0])
    starts = [
        np.append(0, np.cumsum(band_widths[:-1])) + gap * (np.arange(len(band_widths)) == len(band_widths) - 1)
        for band_widths in widths
    ]
    corners, lengths = (np.column_stack([both[0][bands[:, 0]], both[1][bands[:, 1]]]) for both in (starts, widths))
    within = np.where(np.isnan(fractions), np.random.default_rng(0).random(fractions.shape), fractions * counts - bands)
    exact = 0.5 + within * (lengths - 1)
    points, regions = exact.copy(), bands @ [counts[1] + 1, 1]
    for items in groups if view.snap else ():
        distinct, codes = np.unique(regions[items], return_inverse=True)
        for part in members(codes, len(distinct)):
            points[items[part]] = snap(exact[items[part]], np.ones(lengths[items[part[0]]], bool))

    width, height = (
        float(start[-1] + band_widths[-1] - gap * (band_widths[-1] == 0))
        for start, band_widths in zip(starts, widths, strict=True)
    )
    axes = (_axis(x, "x", starts[0], widths[0], height), _axis(y, "y", starts[1], widths[1], width))
    x_positions, y_positions = (corners + points).T
    panels = [
        Panel(name, items, x_positions[items], y_positions[items], width, height, axes)
        for name, items in zip(names, groups, strict=True)
    ]
    is_exact = ~np.isnan(fractions) & [not x.ruler.names, not y.ruler.names]
    moved = _snapping_note(is_exact * (points - exact) / lengths, "an axis") if view.snap else ""
    caption = f"{y.column.label} against {x.column.label.lower()}{_missing_note(x, y)}{moved}"
    placement = tiled(
        table, rows, set_panels(panels, points=view.printed_width), 1.0, view.tiles, caption, view.x, view.y, view.split
    )
    return _read_along(placement, groups, x_positions, y_positions)


def _read_along(placement: Placement, groups: list[np.ndarray], first: np.ndarray, second: np.ndarray) -> Placement:
    """Set the order in which Next visits the glyphs: panel by panel, by `first` and then by `second`."""
    items, panels = np.concatenate(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return replace(placement, step_keys=(second[items], first[items], panels))


def _widen(widths: list[np.ndarray], fractions: np.ndarray, bands: np.ndarray, snapped_names: list[bool]) -> None:
    """Widen the bands of missing values and of snapped categories until each of their images has a cell.

    `widths` is changed in place. A band gets about the side of a square that would hold its most crowded part.
    """
    for n, band_widths in enumerate(widths):
        other = widths[1 - n]
        is_scale = not snapped_names[1 - n]
        along = (
            np.where(np.isnan(fractions[:, 1 - n]), _PATCHES, _bin_indices(fractions[:, 1 - n], _PATCHES))
            if is_scale
            else bands[:, 1 - n]
        )
        crowds = np.zeros((len(band_widths), max(_PATCHES, len(other)) + 1))
        np.add.at(crowds, (bands[:, n], along), 1)
        wanted = np.sqrt(crowds.max(axis=1))
        if is_scale:
            wanted = np.maximum(wanted, 1.3 * crowds[:, :_PATCHES].sum(axis=1) / other[:-1].sum())
        elastic = slice(None) if snapped_names[n] else slice(-1, None)
        band_widths[elastic] = np.maximum(band_widths, np.ceil(wanted) + snapped_names[n] * (wanted > 2))[elastic]


def _axis(
    values_on_axis: Variable, direction: Literal["x", "y"], starts: np.ndarray, widths: np.ndarray, depth: float
) -> Axis:
    missing = (float(starts[-1] + widths[-1] / 2), values_on_axis.absence) if widths[-1] else None
    places = np.append(0.0, np.cumsum(widths[:-1])) if values_on_axis.ruler.names else np.array([0.5, widths[0] - 0.5])
    return Axis(
        values_on_axis.ruler,
        direction,
        np.linspace(*values_on_axis.ruler.span, len(places)),
        places,
        depth,
        missing=missing,
    )


def polar(table: Table, view: PolarView) -> Placement:
    """Lay out a polar plot of the table's images, with a panel for each value of the view's split."""
    rows, (angle, radius), groups, names = _glyphs(table, view, (view.angle, False), (view.radius, view.log_radius))
    turns = _fractions(angle, scattered=not view.snap) * around(angle.ruler, 0, 1).places[-1]
    lengths = _HOLE + (1 - _HOLE) * _fractions(radius, scattered=not view.snap)
    unit = lengths[:, None] * np.column_stack([np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns)])
    reach = math.ceil(math.sqrt(_cell_count((unit + 1) / 2, groups, [_PATCHES] * 2, view) / math.pi)) + 1
    exact, lacks = reach + unit * (reach - 0.75), np.isnan(unit[:, 0])
    points, centres = exact.copy(), np.arange(2 * reach) + 0.5 - reach
    for items in groups if view.snap else ():
        points[items[~lacks[items]]] = snap(exact[items[~lacks[items]]], np.hypot(centres[:, None], centres) < reach)
    moved = _snapping_note((points - exact)[~lacks] / reach, "the radius") if view.snap else ""

    # Images that lack either value stand in a block beside the disc.
    rim = _RIM * reach * (1 + (len(groups) > 1))
    side, most = 2 * (reach + rim), max(int(lacks[items].sum()) for items in groups)
    across = max(math.ceil(most / (1.5 * reach)), min(most, reach // 3))
    width = side + (max(across, 0.6 * reach) if most else 0)
    ends = np.array([_HOLE, 1]) * (reach - 0.75)
    spoke = Axis(radius.ruler, "spoke", np.array(radius.ruler.span), ends, reach, (side / 2, side / 2))
    absence = "Grey" if angle.absence == "grey" and not radius.missing.any() else "No value"
    points += rim
    panels = []
    for name, items in zip(names, groups, strict=True):
        apart, labels = items[lacks[items]], []
        if len(apart):
            down, right = np.divmod(np.arange(len(apart)), across)
            top = rim + down[-1] + 1
            points[apart[np.argsort(radius.values[apart])]] = np.column_stack([side + right + 0.5, top - down - 0.5])
            labels.append(
                Label(absence + (f" ({len(apart):,})" if len(groups) == 1 else ""), Bounds(side, width, top, top + rim))
            )
        axes = (around(angle.ruler, side / 2, reach), spoke)
        panels.append(Panel(name, items, points[items, 0], points[items, 1], width, side, axes, tuple(labels)))
    caption = (
        f"{angle.column.label} as angle, {radius.column.label.lower()} as radius{_missing_note(angle, radius)}{moved}"
    )
    placement = tiled(
        table,
        rows,
        set_panels(panels, points=view.printed_width),
        1.0,
        view.tiles,
        caption,
        view.angle,
        view.radius,
        view.split,
    )
    return _read_along(placement, groups, turns, lengths)


def _glyphs(
    table: Table, view: ScatterView | PolarView, *axes: tuple[str, bool]
) -> tuple[np.ndarray, list[Variable], list[np.ndarray], list[str]]:
    """Return each glyph's table row, a Variable for each axis, the glyphs of each panel, and the panels' names.

    The glyphs are shuffled, so that no folder is always on top.
    """
    variables = [variable(table, name, log=log, rule=view.grouping) for name, log in axes]
    panel_rows, codes, names = facets(table, view.split, view.grouping)
    rows, (in_panels, *in_axes) = combine(panel_rows, *(rows for rows, _ in variables))
    groups = members(codes[in_panels], len(names), np.random.default_rng(0).permutation(len(rows)))
    return rows, [values.take(items) for (_, values), items in zip(variables, in_axes, strict=True)], groups, names


def _fractions(values_on_axis: Variable, *, scattered: bool) -> np.ndarray:
    """Return each value's position along its axis, as a fraction from 0 to 1.

    With `scattered`, the values of a category are jittered within its band, so that they do not form a single line.
    """
    (low, high), values = values_on_axis.ruler.span, values_on_axis.values
    if scattered and values_on_axis.ruler.is_discrete:
        values = values + np.random.default_rng(list(values_on_axis.column.name.encode())).uniform(
            -0.33, 0.33, len(values)
        )
    return (values - low) / (high - low)


def _cell_count(
    fractions: np.ndarray, groups: list[np.ndarray], patches: list[int], view: ScatterView | PolarView
) -> float:
    """Return the area of a panel, in images. It is chosen so that the most crowded part is about full."""
    known = ~np.isnan(fractions).any(axis=1)
    patch = _bin_indices(fractions, patches) @ [patches[1], 1]
    peak = max(int(np.bincount(patch[items[known[items]]], minlength=1).max()) for items in groups)
    most = max(map(len, groups))
    if not view.snap:
        return max(np.clip(0.5 * peak * math.prod(patches), 1.5 * most, 2.5 * most), 200) / view.image_size**2
    return max(
        max(np.clip(1.1 * peak * math.prod(patches), 2 * most, 8 * most), 200) / view.image_size**2, 1.3 * most, 9
    )


def _bin_indices(fractions: np.ndarray, counts: int | list[int]) -> np.ndarray:
    """Return the bin index of each fraction in [0, 1], for `counts` equally wide bins. NaN goes in the first bin."""
    return np.minimum(np.nan_to_num(fractions) * counts, np.array(counts) - 1).astype(int)


def _missing_note(first: Variable, second: Variable) -> str:
    """Return the end of the caption, which counts the images that have no value on either axis."""
    return "".join(dict.fromkeys([first.account(), second.account()]))


def _snapping_note(shifts: np.ndarray, length: str) -> str:
    """Return the end of the caption, which says how far snapping moved the images."""
    furthest = np.abs(shifts).max(initial=0)
    return f"; snapping moved images by up to {max(furthest, 0.01):.0%} of {length}" if furthest else ""
