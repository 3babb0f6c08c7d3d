"""Arrange the panels of a split plot side by side, as small multiples."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...paint.viewport import Bounds
from ...wording import with_spaces
from ..placement import Label
from ..scales.axes import Axis

WIDE = 1.5
"""The default width of a plot divided by its height."""


@dataclass(frozen=True, eq=False)
class Panel:
    """One panel of a plot, in its own coordinates: glyphs are 1 high, and the bottom left corner is at (0, 0).

    `items` holds the caller's index of each glyph.
    """

    name: str
    items: np.ndarray
    x: np.ndarray
    y: np.ndarray
    width: float
    height: float
    axes: tuple[Axis, ...] = ()
    labels: tuple[Label, ...] = ()


@dataclass(frozen=True, eq=False)
class Page:
    """The glyphs of all the panels in the plot's coordinates, each with its panel's `scale`.

    `rooms` holds the rectangle of each panel.
    """

    items: np.ndarray
    x: np.ndarray
    y: np.ndarray
    scale: np.ndarray
    axes: tuple[Axis, ...]
    labels: tuple[Label, ...]
    rooms: list[Bounds]
    extent: Bounds


def members(codes: np.ndarray, count: int, order: np.ndarray | None = None) -> list[np.ndarray]:
    """Group the indices of `codes` by their value, and return an array of indices for each of the `count` values.

    Within a group, the indices follow `order`.
    """
    order = np.arange(len(codes)) if order is None else order
    if count == 1:
        return [order]
    order = order[np.argsort(codes[order].astype(np.int16), kind="stable")]
    return np.split(order, np.cumsum(np.bincount(codes, minlength=count))[:-1])


def set_panels(panels: list[Panel], *, shared: bool = True) -> Page:
    """Arrange panels on a page, as small multiples.

    With `shared` scales, only the outer panels label their axes. Narrower panels are enlarged to match the widest.
    """
    spans = [next((float(axis.places[-1]) for axis in p.axes if axis.direction == "x"), p.width) for p in panels]
    scales = [max(spans) / span for span in spans]
    width = max(panel.width * scale for panel, scale in zip(panels, scales, strict=True))
    height = max(panel.height * scale for panel, scale in zip(panels, scales, strict=True))

    def page_width(across: int) -> float:
        return max(across * width, WIDE * math.ceil(len(panels) / across) * height)

    across = min(range(1, len(panels) + 1), key=page_width)
    page, directions = page_width(across), {axis.direction for axis in panels[0].axes}
    heading = 0.04 * page if panels[0].name else 0
    inner_axes = "x" in directions and not shared
    gutter, below = (0.09 * page, 0.06 * page) if inner_axes else (0.03 * page, 0.01 * page)

    axes, labels, rooms = [], [], []
    for number, (panel, scale) in enumerate(zip(panels, scales, strict=True)):
        row, column = divmod(number, across)
        left, bottom = column * (width + gutter), -row * (height + heading + below)
        rooms.append(Bounds(left, left + panel.width * scale, bottom, bottom + panel.height * scale))
        if panel.name:
            room = Bounds(left, left + width, bottom + height, bottom + height + heading)
            labels.append(Label(f"{with_spaces(panel.name)} ({len(panel.items):,})", room))
        labels += [label._replace(room=label.room.moved(scale, left, bottom)) for label in panel.labels]
        is_inner = {"x": shared and number + across < len(panels), "y": shared and column > 0}
        axes += [
            replace(axis.moved(scale, left, bottom), labelled=not is_inner.get(axis.direction)) for axis in panel.axes
        ]
    placed = list(zip(panels, scales, rooms, strict=True))
    return Page(
        np.concatenate([panel.items for panel in panels]),
        np.concatenate([room.left + scale * panel.x for panel, scale, room in placed]),
        np.concatenate([room.bottom + scale * panel.y for panel, scale, room in placed]),
        np.repeat(scales, [len(panel.items) for panel in panels]),
        tuple(axes),
        tuple(labels),
        rooms,
        Bounds(0, across * (width + gutter) - gutter, rooms[-1].bottom, height + heading),
    )
