"""Arrange the panels of a split plot side by side, as small multiples."""

import math
import textwrap
from dataclasses import dataclass, replace

import numpy as np

from ...paint.viewport import Bounds
from ...wording import with_spaces
from ..placement import Label
from ..scales.axes import Axis

WIDE = 1.5
"""The default width of a plot divided by its height."""

LINE = 13
"""The height of a line of text, in points."""

_LETTER, _MOST_LINES, _SCREEN_POINTS = 6.6, 3, 850
_NARROWEST, _NARROWEST_POLAR, _LOWEST, _GUTTER = 92, 190, 50, 24  # in a printed figure, in points


@dataclass(frozen=True, eq=False)
class Panel:
    """One panel of a plot, in its own coordinates: glyphs are 1 high, and the bottom left corner is at (0, 0).

    `items` holds the caller's index of each glyph. If it `can_stretch`, its rows may be moved apart in print.
    """

    name: str
    items: np.ndarray
    x: np.ndarray
    y: np.ndarray
    width: float
    height: float
    axes: tuple[Axis, ...] = ()
    labels: tuple[Label, ...] = ()
    can_stretch: bool = True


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


def heading_lines(names: list[str], points: float) -> int:
    """Estimate how many lines the longest of these panels' names needs, with its count, in a width of `points`."""
    letters = max(int(points / _LETTER), 4)
    wide = (name + "x" * sum(letter >= "\u2e80" for letter in name) + " (000)" for name in map(with_spaces, names))
    return min(max(len(textwrap.wrap(name[:400], letters)) for name in wide), _MOST_LINES)


def set_panels(panels: list[Panel], *, shared: bool = True, points: float | None = None) -> Page:
    """Arrange panels on a page, as small multiples.

    With `shared` scales, only the outer panels label their axes. Narrower panels are enlarged to match the widest.
    For a printed figure that is `points` wide, there are only as many panels in a row as have room for their text.
    """
    if points:
        panels = _tall_enough(panels, points / _across_in_print(panels, points) - _GUTTER)
    spans = [next((float(axis.places[-1]) for axis in p.axes if axis.direction == "x"), p.width) for p in panels]
    scales = [max(spans) / span for span in spans]
    width = max(panel.width * scale for panel, scale in zip(panels, scales, strict=True))
    height = max(panel.height * scale for panel, scale in zip(panels, scales, strict=True))

    def page_width(across: int) -> float:
        return max(across * width, WIDE * math.ceil(len(panels) / across) * height)

    across = _across_in_print(panels, points) if points else min(range(1, len(panels) + 1), key=page_width)
    page, inner_axes = page_width(across), not shared and any(axis.direction == "x" for axis in panels[0].axes)
    gutter, below = (0.09 * page, 0.06 * page) if inner_axes else (0.03 * page, 0.01 * page)
    per_unit = _SCREEN_POINTS / page
    if points:
        gutter_points = _GUTTER + 40 * inner_axes
        per_unit = (points - (across - 1) * gutter_points) / (across * width)
        gutter, below = gutter_points / per_unit, (8 + 40 * inner_axes) / per_unit
    heading = 0.0
    if panels[0].name:
        lines = heading_lines([panel.name for panel in panels], width * per_unit)
        heading = max((LINE * lines + 5) / per_unit, 0 if points else 0.04 * page)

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
            replace(
                axis.moved(scale, left, bottom),
                labelled=not is_inner.get(axis.direction),
                points_per_unit=points and per_unit,
            )
            for axis in panel.axes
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


def _across_in_print(panels: list[Panel], points: float) -> int:
    names = max((len(axis.ruler.names) for axis in panels[0].axes if axis.direction == "x"), default=0)
    is_polar = any(axis.direction == "around" for axis in panels[0].axes)
    spare = max(
        panel.width / next((a.places[-1] for a in panel.axes if a.direction == "x"), panel.width) for panel in panels
    )
    narrowest = spare * max(_NARROWEST_POLAR if is_polar else _NARROWEST, LINE * names)
    return int(np.clip((points + _GUTTER) // (narrowest + _GUTTER), 1, math.ceil(math.sqrt(len(panels)))))


def _tall_enough(panels: list[Panel], points: float) -> list[Panel]:
    """Stretch panels that are `points` wide upwards until their vertical axis has room for its labels."""
    if not panels[0].can_stretch or not (axis := next((a for a in panels[0].axes if a.direction == "y"), None)):
        return panels
    needed = (LINE + 1) / np.diff(axis.places).min() if axis.ruler.names else _LOWEST / np.ptp(axis.places)
    factor = float(np.clip(needed * panels[0].width / max(points, 1), 1, 8))
    return [
        replace(
            panel, y=panel.y * factor, height=panel.height * factor, axes=tuple(a.stretched(factor) for a in panel.axes)
        )
        for panel in panels
    ]
