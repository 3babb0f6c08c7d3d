"""Scatter plots of images: Cartesian and polar."""

import math
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ..library.collection import Collection, Table
from ..options import Option
from .axes import Axis, around
from .cells import snap
from .panels import WIDE, Panel, members, set_panels
from .placement import Bounds, Label, Placement
from .tiles import MoreTiles, tiled
from .variables import Variable, combine, facets, variable
from .view import Split, View

_PATCHES = 8  # along an axis, for finding where a plot is densest
_HOLE, _RIM = 0.1, 0.14  # as shares of a polar plot's radius: its empty middle, and the room for its labels

Snap = Annotated[bool, Option("Snap to a grid", "Move each image to the nearest free cell, so that none is hidden")]
ImageSize = Annotated[
    float, Field(ge=0.25, le=4), Option("Image size", "How large images are drawn", more=True, step=0.25)
]


class ScatterView(View):
    """Images placed by two measures or columns."""

    kind: ClassVar[str] = "scatter"

    x: Annotated[str, Option("Across", "The measure or column on the horizontal axis", "any")] = "brightness"
    y: Annotated[str, Option("Up", "The measure or column on the vertical axis", "any")] = "saturation"
    snap: Snap = False
    split: Split = None
    log_x: Annotated[bool, Option("Logarithmic across", "Give equal ratios equal room", more=True)] = False
    log_y: Annotated[bool, Option("Logarithmic up", "Give equal ratios equal room", more=True)] = False
    image_size: ImageSize = 1
    tiles: MoreTiles = "whole"

    def place(self, collection: Collection) -> Placement:
        return scatter(collection.table, self)


class PolarView(View):
    """Images placed by an angle and a distance from the centre."""

    kind: ClassVar[str] = "polar"

    angle: Annotated[str, Option("Around", "The measure or column that runs clockwise from the top", "any")] = "hue"
    radius: Annotated[str, Option("Outwards", "The measure or column that runs from the centre", "any")] = "saturation"
    snap: Snap = False
    split: Split = None
    log_radius: Annotated[bool, Option("Logarithmic outwards", "Give equal ratios equal room", more=True)] = False
    image_size: ImageSize = 1
    tiles: MoreTiles = "whole"

    def place(self, collection: Collection) -> Placement:
        return polar(collection.table, self)


def scatter(table: Table, view: ScatterView) -> Placement:
    rows, (x, y), groups, names = _marks(table, view.split, (view.x, view.log_x), (view.y, view.log_y))
    shares = np.column_stack([_shares(x, scattered=not view.snap), _shares(y, scattered=not view.snap)])
    lacks = np.isnan(shares)
    patches = [int(v.ruler.high - v.ruler.low) + 1 if v.ruler.form == "names" else _PATCHES for v in (x, y)]
    cells = _cell_count(shares, groups, patches, view)
    size = np.ceil([math.sqrt(cells * WIDE), math.sqrt(cells / WIDE)]).astype(int)

    # Images that lack a value stand in a strip beyond the end of that axis.
    strips, gap = np.max([_strip_widths(lacks[items], size) for items in groups], axis=0), math.ceil(0.025 * size[0])
    starts, lengths = np.where(lacks, size + gap, 0), np.where(lacks, strips, size)
    exact = 0.5 + np.where(lacks, np.random.default_rng(0).random(shares.shape), shares) * (lengths - 1)
    points, regions = exact.copy(), lacks @ [1, 2]
    for items in groups if view.snap else ():
        for part in filter(len, (items[regions[items] == region] for region in range(4))):
            points[part] = snap(exact[part], np.ones(lengths[part[0]], bool))

    whole = size + np.where(strips > 0, gap + strips, 0)

    def axis(n: int, of: Variable) -> Axis:
        missing = (float(size[n] + gap + strips[n] / 2), of.absence) if strips[n] else None
        ends = np.array([0.5, size[n] - 0.5])
        return Axis(of.ruler, "y" if n else "x", np.array(of.ruler.span), ends, float(whole[1 - n]), missing=missing)

    (across, up), (width, height), axes = (starts + points).T, whole.tolist(), (axis(0, x), axis(1, y))
    panels = [
        Panel(name, own, across[own], up[own], width, height, axes) for name, own in zip(names, groups, strict=True)
    ]
    moved = _how_far(np.where(lacks, 0, points - exact) / size, "an axis") if view.snap else ""
    caption = f"{y.column.label} against {x.column.label.lower()}{_account(x, y)}{moved}"
    return tiled(table, rows, set_panels(panels), 1.0, view.tiles, caption, view.x, view.y, view.split)


def polar(table: Table, view: PolarView) -> Placement:
    rows, (angle, radius), groups, names = _marks(
        table, view.split, (view.angle, False), (view.radius, view.log_radius)
    )
    turns = _shares(angle, scattered=not view.snap) * around(angle.ruler, 0, 1).places[-1]
    lengths = _HOLE + (1 - _HOLE) * _shares(radius, scattered=not view.snap)
    unit = lengths[:, None] * np.column_stack([np.sin(2 * np.pi * turns), np.cos(2 * np.pi * turns)])
    reach = math.ceil(math.sqrt(_cell_count((unit + 1) / 2, groups, [_PATCHES] * 2, view) / math.pi)) + 1
    exact, lacks = reach + unit * (reach - 0.75), np.isnan(unit[:, 0])
    points, centres = exact.copy(), np.arange(2 * reach) + 0.5 - reach
    for items in groups if view.snap else ():
        points[items[~lacks[items]]] = snap(exact[items[~lacks[items]]], np.hypot(centres[:, None], centres) < reach)
    moved = _how_far((points - exact)[~lacks] / reach, "the radius") if view.snap else ""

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
            labels.append(Label(f"{absence} ({len(apart):,})", Bounds(side, width, top, top + rim)))
        axes = (around(angle.ruler, side / 2, reach), spoke)
        panels.append(Panel(name, items, points[items, 0], points[items, 1], width, side, axes, tuple(labels)))
    caption = f"{angle.column.label} around, {radius.column.label.lower()} outwards{_account(angle, radius)}{moved}"
    return tiled(table, rows, set_panels(panels), 1.0, view.tiles, caption, view.angle, view.radius, view.split)


def _marks(
    table: Table, split: str | None, *axes: tuple[str, bool]
) -> tuple[np.ndarray, list[Variable], list[np.ndarray], list[str]]:
    """Rows, their variables, and each panel's marks and name. Marks are shuffled, so no folder is always on top."""
    found = [variable(table, name, log=log) for name, log in axes]
    panel_rows, codes, names = facets(table, split)
    rows, (in_panels, *in_axes) = combine(panel_rows, *(rows for rows, _ in found))
    groups = members(codes[in_panels], len(names), np.random.default_rng(0).permutation(len(rows)))
    return rows, [values.take(items) for (_, values), items in zip(found, in_axes, strict=True)], groups, names


def _shares(of: Variable, *, scattered: bool) -> np.ndarray:
    """From 0 to 1 along the axis. Categories can be scattered within their band, or they would make one line."""
    (low, high), values = of.ruler.span, of.values
    if scattered and of.ruler.is_discrete:
        values = values + np.random.default_rng(list(of.column.name.encode())).uniform(-0.33, 0.33, len(values))
    return (values - low) / (high - low)


def _cell_count(
    shares: np.ndarray, groups: list[np.ndarray], patches: list[int], view: ScatterView | PolarView
) -> float:
    """The area of a panel, in images: enough that its densest patch is about full, within limits."""
    known = ~np.isnan(shares).any(axis=1)
    patch = np.minimum(np.nan_to_num(shares) * patches, np.array(patches) - 1).astype(int) @ [patches[1], 1]
    peak = max(int(np.bincount(patch[items[known[items]]], minlength=1).max()) for items in groups)
    most = max(map(len, groups))
    if not view.snap:
        return max(np.clip(0.5 * peak * math.prod(patches), 1.5 * most, 2.5 * most), 200) / view.image_size**2
    return max(
        max(np.clip(1.1 * peak * math.prod(patches), 2 * most, 8 * most), 200) / view.image_size**2, 1.3 * most, 9
    )


def _strip_widths(lacks: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Wide enough to hold the images that lack each value and, within reason, for all to share their other one."""
    counts, corner = lacks.sum(axis=0), math.sqrt(1.3 * lacks.all(axis=1).sum())
    widths = np.maximum(1.6 * counts / size[::-1], np.minimum(np.sqrt(1.3 * counts), size / 8))
    return np.ceil(np.maximum(widths, corner)).astype(int)


def _account(first: Variable, second: Variable) -> str:
    return "".join(dict.fromkeys([first.account(), second.account()]))


def _how_far(shifts: np.ndarray, length: str) -> str:
    return f"; snapping moved images by up to {np.abs(shifts).max(initial=0):.0%} of {length}"
