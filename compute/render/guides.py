"""Lay out a plot's guides (axes, labels and legend) for one zoom, as text and lines of a constant, readable size."""

import colorsys
import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..layouts.placement import Label, Placement
from ..layouts.scales.axes import Axis
from ..layouts.scales.rulers import Tick
from ..paint.viewport import Bounds, Margins, Viewport
from .lettering import SLANT, Anchor, Layer, Line, Spot, Text, fitted, text_width

_TICK, _TITLE = 11, 12  # font sizes, in points like all lengths here
_LONGEST_NAME, _HUE_BAR, _PAGE, _LEGEND_LINE = 130, 7, 620, 17


def margins(placement: Placement) -> Margins:
    """Return the space, in points, that a plot's axes, labels and legend need around it."""
    needs = [Margins(30, 30, 6, 6) if any(label.badge for label in placement.labels) else Margins()]
    requested = placement.margins()
    needs.append(requested._replace(left=requested.left + _legend_width(placement)))
    for axis in placement.axes:
        depth = _depth(axis, placement.bounds)
        if axis.direction == "x":
            needs.append(Margins(depth if _is_slanted(axis, placement.bounds) else 20, 34, depth, 6))
        needs.append({"y": Margins(left=depth), "around": Margins(24, 24, 6, 6)}.get(axis.direction, Margins()))
    return Margins(*np.max(needs, axis=0).tolist())


def guides(placement: Placement, viewport: Viewport) -> list[Layer]:
    """Return the layers of text and lines for a plot's labels, legend and axes in this viewport."""
    labels = [*_headings(placement.labels, viewport), *_badges(placement.labels, viewport)]
    layers = [Layer(labels), *_legend(placement, viewport)]
    for axis in (axis for axis in placement.axes if axis.labelled):
        if axis.direction in ("x", "y"):
            layers.append(_straight_axis(axis, placement, viewport))
        else:
            layers.append(_round_axis(axis, viewport) if axis.direction == "around" else _spoke(axis, viewport))
    return layers


def visible_ticks(axis: Axis, viewport: Viewport, apart: float | None = None) -> list[Tick]:
    """Return an axis's ticks in the window and one window's length beyond it, so that panning finds them ready."""
    scale, region = viewport.points_per_unit, viewport.region
    apart = apart or {"x": 64, "y": 40, "around": 80, "spoke": 44}[axis.direction] * (
        1.3 if axis.ruler.form == "date" else 1
    )
    if axis.direction in ("around", "spoke"):
        return axis.ticks(max(apart / scale, axis.stretch / 72, axis.depth / 40))
    low, high = (region.left, region.right) if axis.direction == "x" else (region.bottom, region.top)
    start = axis.origin[axis.direction == "y"]
    return axis.ticks(apart / scale, 2 * low - high - start, 2 * high - low - start)


def legend_height(placement: Placement) -> float:
    return 40 + _LEGEND_LINE * len(placement.legend.entries) if placement.legend else 0


def _legend_width(placement: Placement) -> float:
    title, key = placement.legend or ("", ())
    return (
        34 + min(max(text_width(text, _TICK) for text in (title, *(name for name, _ in key))), _LONGEST_NAME)
        if key
        else 0
    )


def _legend(placement: Placement, viewport: Viewport) -> list[Layer]:
    if not placement.legend:
        return []
    (title, key), corner = placement.legend, Spot(viewport.region.left, viewport.region.top)
    texts, lines = (
        [
            Text(
                corner._replace(right=14, down=20),
                fitted(title, _LONGEST_NAME, _TITLE),
                "start",
                _TITLE,
                "text",
                plate=True,
            )
        ],
        [],
    )
    for number, (name, colour) in enumerate(key):
        swatch = corner._replace(right=14, down=40 + _LEGEND_LINE * number)
        lines.append(Line(swatch, swatch._replace(right=24), 10, f"#{bytes(colour).hex()}"))
        texts.append(Text(swatch._replace(right=31), fitted(name, _LONGEST_NAME, _TICK), "start", plate=True))
    return [Layer(texts, lines, "corner")]


def _is_slanted(axis: Axis, page: Bounds) -> bool:
    """Return whether an axis's category names must be slanted to fit.

    This is decided for the whole plot at a small window or print size, so that the margin is the same at every zoom.
    """
    names = axis.ruler.names
    band = float(_PAGE * np.diff(axis.places).min() / max(page.width, 1.5 * page.height))
    return axis.direction == "x" and band < 110 and any(text_width(name, _TICK) > band - 6 for name in names)


def _depth(axis: Axis, page: Bounds) -> float:
    """Return the distance in points from an axis line to the far side of its title."""
    bar = _HUE_BAR * (axis.ruler.unit == "hue")
    if axis.direction == "x" and not _is_slanted(axis, page):
        return 42 + bar
    texts = [
        *(axis.ruler.names or (text for _, text in axis.ticks(np.ptp(axis.places) / 12))),
        (axis.missing or (0, ""))[1],
    ]
    longest = min(max(text_width(text, _TICK) for text in texts) + 8 * (not axis.ruler.names), _LONGEST_NAME)
    return 32 + bar + longest if axis.direction == "y" else 40 + longest * math.sin(math.radians(SLANT))


def _straight_axis(axis: Axis, placement: Placement, viewport: Viewport) -> Layer:
    scale, region, is_x = viewport.points_per_unit, viewport.region, axis.direction == "x"
    depth, is_slanted = _depth(axis, placement.bounds), _is_slanted(axis, placement.bounds)
    out = 2 + _HUE_BAR * (axis.ruler.unit == "hue")

    def spot(place: float, away: float) -> Spot:
        return Spot(*axis.point(place), 0 if is_x else -away, away if is_x else 0)

    first, last = float(axis.places[0]), float(axis.places[-1])
    band = np.diff(axis.places).min() * scale
    room = max(band - 6, 40) if axis.ruler.names and is_x and not is_slanted else _LONGEST_NAME
    ticks = visible_ticks(axis, viewport, (20 if is_slanted else 40 if is_x else 13) if axis.ruler.names else None)
    if axis.missing:  # its label replaces any tick label that it would overlap
        place, text = axis.missing

        def clears(tick: Tick) -> bool:
            needed = (text_width(text, _TICK) + min(text_width(tick[1], _TICK), room)) / 2 + 6
            return (place - tick[0]) * scale > (needed if is_x and not is_slanted else 13)

        ticks = [*filter(clears, ticks), axis.missing]
    texts = [
        Text(
            spot(place, out + (12 if is_x else 7)),
            fitted(text, room, _TICK),
            "middle" if is_x and not is_slanted else "end",
            angle=SLANT * is_slanted,
        )
        for place, text in ticks
    ]
    low, high = np.array([region.left, region.right] if is_x else [region.bottom, region.top]) - axis.origin[not is_x]
    low, high = max(float(low), first), min(float(high), last)
    if (high - low) * scale > 40:
        title = fitted(axis.ruler.title, (high - low) * scale, _TITLE)
        texts.append(Text(spot((low + high) / 2, depth - 10), title, size=_TITLE, ink="text", angle=0 if is_x else 90))
    lines = [Line(spot(place, out), spot(place, out + 4)) for place, _ in ticks]
    if axis.ruler.unit == "hue":
        lines += [
            Line(spot(a, 2 + _HUE_BAR / 2), spot(b, 2 + _HUE_BAR / 2), _HUE_BAR, colour)
            for a, b, colour in _hue_steps(axis)
        ]
    else:
        lines.append(Line(spot(first, out), spot(last, out)))

    # This axis also serves the unlabelled axes that are in line with it.
    near = axis.origin[is_x]
    in_line = (
        o for o in placement.axes if o.direction == axis.direction and o.origin[not is_x] == axis.origin[not is_x]
    )
    far = max(other.origin[is_x] + other.depth for other in in_line if other is axis or not other.labelled)
    return Layer(texts, lines, "bottom" if is_x else "left", depth, near, far)


def _round_axis(axis: Axis, viewport: Viewport) -> Layer:
    bar, radius = _HUE_BAR * (axis.ruler.unit == "hue"), axis.depth * viewport.points_per_unit

    def spot(turn: float, away: float) -> Spot:
        return Spot(*axis.point(turn), away * math.sin(2 * math.pi * turn), -away * math.cos(2 * math.pi * turn))

    texts = []
    for turn, text in visible_ticks(axis, viewport, 40 if axis.ruler.names else None) if radius > 50 else ():
        side = math.sin(2 * math.pi * turn)
        if turn < 1 - 1e-6:
            room = 24 + radius * (1.14 - abs(side)) + 40 * (radius > 200)
            anchor: Anchor = "start" if side > 0.15 else "end" if side < -0.15 else "middle"
            texts.append(Text(spot(turn, bar + 11), fitted(text, min(room, _LONGEST_NAME), _TICK), anchor))
    steps = _hue_steps(axis) if bar else ()
    lines = [Line(spot(a, 1 + bar / 2), spot(b, 1 + bar / 2), min(bar, radius / 20), colour) for a, b, colour in steps]
    return Layer(texts + _corner_title(axis, "Around", viewport, 0), lines)


def _spoke(axis: Axis, viewport: Viewport) -> Layer:
    ticks = (
        visible_ticks(axis, viewport, 18 if axis.ruler.names else None)
        if axis.depth * viewport.points_per_unit > 90
        else []
    )
    texts = [
        Text(Spot(*axis.point(place)), fitted(text, _LONGEST_NAME, _TICK), ink="text", plate=True)
        for place, text in ticks
    ]
    return Layer(texts + _corner_title(axis, "Outwards", viewport, 17))


def _corner_title(axis: Axis, word: str, viewport: Viewport, down: float) -> list[Text]:
    radius, reach = axis.depth * viewport.points_per_unit, 1.1 * axis.depth
    spot = Spot(axis.origin[0] - reach, axis.origin[1] - reach, 0, down - 20)
    text = fitted(f"{word}: {axis.ruler.title}", 0.65 * radius, _TITLE)
    return [Text(spot, text, "start", _TITLE, "text")] if radius > 200 else []


def _hue_steps(axis: Axis) -> Iterator[tuple[float, float, str]]:
    """Yield the start, end and colour of each step of a hue bar. Each overlaps the next, so that no seam shows."""
    for start, stop in pairwise(np.linspace(0, 1, 121).tolist()):
        colour = "#" + bytes(round(255 * level) for level in colorsys.hsv_to_rgb((start + stop) / 2, 0.8, 0.95)).hex()
        first, last = axis.place(np.array([start, stop + 0.002])).tolist()
        yield first, last, colour


def _headings(labels: tuple[Label, ...], viewport: Viewport) -> Iterator[Text]:
    scale = viewport.points_per_unit
    for text, room, badge, _ in labels:
        if not badge and room.height * scale >= 11:
            size = float(np.clip(0.45 * room.height * scale, _TICK, 15))
            count = "".join(re.findall(r" \([\d,]+\)$", text))
            name = text.removesuffix(count)
            yield Text(
                Spot(room.left, room.bottom, 0, -0.75 * size),
                fitted(name, room.width * scale, size, count),
                "start",
                size,
                "text",
            )


def _badges(labels: tuple[Label, ...], viewport: Viewport) -> Iterator[Text]:
    """Yield the labels that are drawn on top of the plot.

    A label is omitted at this zoom if it would cover an earlier one, or if it does not fit even when cut at its first
    comma.
    """
    scale, taken = viewport.points_per_unit, np.zeros((0, 3))
    for name, room, *_ in (label for label in labels if label.badge and label.zooms[0] <= scale < label.zooms[1]):
        x, y = (room.left + room.right) / 2, (room.bottom + room.top) / 2
        for text in (fitted(text, 1.4 * _LONGEST_NAME, _TICK) for text in (name, name.partition(", ")[0])):
            box = np.array([x * scale, y * scale, text_width(text, _TICK) / 2 + 5])
            covers = (np.abs(taken[:, 0] - box[0]) < taken[:, 2] + box[2]) & (np.abs(taken[:, 1] - box[1]) < 17)
            if 2 * box[2] <= room.width * scale and not covers.any():
                taken = np.vstack([taken, box])
                yield Text(Spot(x, y), text, ink="text", plate=True)
                break
