"""Choose an axis's ticks for one zoom, and lay out its labels, lines and title."""

import colorsys
import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..layouts.placement import Placement
from ..layouts.scales.axes import Axis
from ..layouts.scales.rulers import Tick
from ..paint.viewport import Bounds, Viewport
from .abbreviating import told_apart, wrapped
from .lettering import SLANT, Anchor, Layer, Line, Spot, Text, fitted, text_width

TICK, TITLE = 11, 12  # font sizes, in points like all lengths here
FEWEST_TICKS = 3
LONGEST_NAME, _HUE_BAR, _PAGE, _LINE = 130, 7, 620, 12.5


def visible_ticks(axis: Axis, viewport: Viewport, apart: float | None = None) -> list[Tick]:
    """Return an axis's ticks in the window and one window's length beyond it, so that panning finds them ready."""
    scale, region = viewport.points_per_unit, viewport.region
    apart = apart or {"x": 64, "y": 40, "around": 80, "spoke": 44}[axis.direction] * (
        1.3 if axis.ruler.form == "date" else 1
    )
    if axis.direction in ("around", "spoke"):
        apart = max(apart / scale, axis.stretch / 72, axis.depth / 40)
        return axis.ticks(apart) if axis.ruler.names else _at_least_three(axis, apart, scale) or axis.ticks(apart)
    if not axis.ruler.names and (ticks := _at_least_three(axis, apart / scale, scale)):
        return ticks
    low, high = (region.left, region.right) if axis.direction == "x" else (region.bottom, region.top)
    start = axis.origin[axis.direction == "y"]
    return axis.ticks(apart / scale, 2 * low - high - start, 2 * high - low - start)


def _at_least_three(axis: Axis, apart: float, scale: float) -> list[Tick]:
    """Return closer ticks for an axis that would have fewer than three, or nothing if it needs or fits none."""
    if (
        np.ptp(axis.places) * axis.stretch > 12 * apart
        or len(_clear_ticks(axis, axis.ticks(apart), scale)) >= FEWEST_TICKS
    ):
        return []
    for closer in apart / 1.3 ** np.arange(1, 12):
        ticks = axis.ticks(float(closer))
        for step in range(1, len(ticks) // 2 + 1):
            for first in range(step):
                if len(kept := _clear_ticks(axis, ticks[first::step], scale)) >= FEWEST_TICKS and _fit(
                    axis, kept, scale
                ):
                    return kept
    return []


def _fit(axis: Axis, ticks: list[Tick], scale: float) -> bool:
    def needed(one: str, other: str) -> float:
        is_level = axis.direction in ("x", "around")
        return (text_width(one, TICK) + text_width(other, TICK)) / 2 + 4 if is_level else TICK + 1

    return all((b - a) * axis.stretch * scale >= needed(one, other) for (a, one), (b, other) in pairwise(ticks))


def _clear_ticks(axis: Axis, ticks: list[Tick], scale: float) -> list[Tick]:
    """Leave out the numeric ticks whose labels would touch that of the missing values, or the start of a circle."""
    if axis.direction == "around":
        return [tick for tick in ticks if tick[0] < 1 - 1e-6]
    return [tick for tick in ticks if not axis.missing or _fit(axis, [tick, axis.missing], scale)]


def slant_of(axis: Axis, page: Bounds) -> float:
    """Return the angle by which an axis's category names must be turned to fit, in degrees.

    This is decided for the whole plot at a small window or print size, so that the margin is the same at every zoom.
    """
    band = float(np.diff(axis.places).min() * (axis.points_per_unit or _PAGE / max(page.width, 1.5 * page.height)))
    if axis.direction != "x" or band >= 110 or all(text_width(name, TICK) <= band - 6 for name in axis.ruler.names):
        return 0
    return 90 if axis.points_per_unit and band < 22 else SLANT


def depth_of(axis: Axis, page: Bounds) -> float:
    """Return the distance in points from an axis line to the far side of its title."""
    bar = _HUE_BAR * (axis.ruler.unit == "hue")
    if axis.direction == "x" and not slant_of(axis, page):
        return 42 + bar
    texts = [
        *(axis.ruler.names or (text for _, text in axis.ticks(np.ptp(axis.places) / 12))),
        (axis.missing or (0, ""))[1],
    ]
    longest = min(max(text_width(text, TICK) for text in texts) + 8 * (not axis.ruler.names), _name_room(axis))
    return 32 + bar + longest if axis.direction == "y" else 40 + longest * math.sin(math.radians(slant_of(axis, page)))


def straight_axis(axis: Axis, placement: Placement, viewport: Viewport) -> Layer:
    scale, region, is_x = viewport.points_per_unit, viewport.region, axis.direction == "x"
    depth, slant = depth_of(axis, placement.bounds), slant_of(axis, placement.bounds)
    out = 2 + _HUE_BAR * (axis.ruler.unit == "hue")

    def spot(place: float, away: float) -> Spot:
        return Spot(*axis.point(place), 0 if is_x else -away, away if is_x else 0)

    first, last = float(axis.places[0]), float(axis.places[-1])
    band = np.diff(axis.places).min() * scale
    is_level = is_x and not slant
    room = max(band - 6, 20) if axis.ruler.names and is_level else _name_room(axis)
    apart = min(band, 40) - 0.01 if is_level and band >= 14 else 40 if is_level else 20 if slant == SLANT else TICK
    ticks = visible_ticks(axis, viewport, apart if axis.ruler.names else None)
    if axis.ruler.names:
        short = dict(zip(axis.ruler.names, told_apart(axis.ruler.names, room, TICK), strict=True))
        ticks = [(place, short[name] if is_x else _in_lines(name, room, band) or short[name]) for place, name in ticks]
    if axis.missing:  # its label replaces any tick label that it would overlap
        last_place = axis.missing[0]
        clear = (
            _clear_ticks(axis, ticks, scale) if is_level else [t for t in ticks if (last_place - t[0]) * scale > TICK]
        )
        ticks = [*clear, axis.missing]
    texts = []
    for place, text in ticks:
        x, y, right, down = spot(place, out + (12 if is_x and slant < 90 else 7))
        for number, line in enumerate(text.split("\n")):
            at = Spot(x, y, right, down + _LINE * (number - text.count("\n") / 2))
            texts.append(Text(at, line, "middle" if is_level else "end", angle=slant))
    # Panels share one title, which is centred on all of them.
    sharing = [
        o for o in placement.axes if o.labelled and (o.direction, o.ruler.title) == (axis.direction, axis.ruler.title)
    ]
    if axis is min(sharing, key=lambda other: (other.origin[is_x], other.origin[not is_x])):
        start, ends = axis.origin[not is_x], [o.origin[not is_x] + o.places[end] for o in sharing for end in (0, -1)]
        low, high = (region.left, region.right) if is_x else (region.bottom, region.top)
        low, high = max(low, float(min(ends))) - start, min(high, float(max(ends))) - start
        if (high - low) * scale > 40:
            title = fitted(axis.ruler.title, (high - low) * scale + 40, TITLE)
            texts.append(
                Text(spot((low + high) / 2, depth - 10), title, size=TITLE, ink="text", angle=0 if is_x else 90)
            )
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


def _name_room(axis: Axis) -> float:
    return axis.name_room or LONGEST_NAME


def _in_lines(name: str, room: float, band: float) -> str:
    """Return a name broken between its words into lines that fit its band, or "" if that is not possible."""
    lines = wrapped(name, room, TICK)
    return "\n".join(lines) if len(lines) * _LINE <= band - 2 and " ".join(lines) == name else ""


def round_axis(axis: Axis, viewport: Viewport) -> Layer:
    bar, radius = _HUE_BAR * (axis.ruler.unit == "hue"), axis.depth * viewport.points_per_unit

    def spot(turn: float, away: float) -> Spot:
        return Spot(*axis.point(turn), away * math.sin(2 * math.pi * turn), -away * math.cos(2 * math.pi * turn))

    texts = []
    for turn, text in visible_ticks(axis, viewport, 40 if axis.ruler.names else None) if radius > 50 else ():
        side = math.sin(2 * math.pi * turn)
        if turn < 1 - 1e-6:
            room = 24 + radius * (1.14 - abs(side)) + 40 * (radius > 200)
            anchor: Anchor = "start" if side > 0.15 else "end" if side < -0.15 else "middle"
            texts.append(Text(spot(turn, bar + 11), fitted(text, min(room, LONGEST_NAME), TICK), anchor))
    steps = _hue_steps(axis) if bar else ()
    lines = [Line(spot(a, 1 + bar / 2), spot(b, 1 + bar / 2), min(bar, radius / 20), colour) for a, b, colour in steps]
    return Layer(texts + _corner_title(axis, "Around", viewport, 0), lines)


def spoke(axis: Axis, viewport: Viewport) -> Layer:
    ticks = (
        visible_ticks(axis, viewport, 18 if axis.ruler.names else None)
        if axis.depth * viewport.points_per_unit > 50
        else []
    )
    texts = [
        Text(Spot(*axis.point(place)), fitted(text, LONGEST_NAME, TICK), ink="text", plate=True)
        for place, text in ticks
    ]
    return Layer(texts + _corner_title(axis, "Outwards", viewport, 17))


def _corner_title(axis: Axis, word: str, viewport: Viewport, down: float) -> list[Text]:
    radius, reach = axis.depth * viewport.points_per_unit, 1.1 * axis.depth
    spot = Spot(axis.origin[0] - reach, axis.origin[1] - reach, 0, down - 20)
    text = fitted(f"{word}: {axis.ruler.title}", 0.65 * radius, TITLE)
    return [Text(spot, text, "start", TITLE, "text")] if radius > 200 else []


def _hue_steps(axis: Axis) -> Iterator[tuple[float, float, str]]:
    """Yield the start, end and colour of each step of a hue bar. Each overlaps the next, so that no seam shows."""
    for start, stop in pairwise(np.linspace(0, 1, 121).tolist()):
        colour = "#" + bytes(round(255 * level) for level in colorsys.hsv_to_rgb((start + stop) / 2, 0.8, 0.95)).hex()
        first, last = axis.place(np.array([start, stop + 0.002])).tolist()
        yield first, last, colour
