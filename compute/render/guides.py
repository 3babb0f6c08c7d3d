"""Lay out a plot's guides (axes, labels and legend) for one zoom, as text and lines of a constant, readable size."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..layouts.grid.panels import LINE
from ..layouts.placement import Label, Placement
from ..paint.viewport import Margins, Viewport
from .abbreviating import told_apart, wrapped
from .axis_guides import LONGEST_NAME, TICK, TITLE, depth_of, round_axis, slant_of, spoke, straight_axis
from .lettering import SLANT, Layer, Line, Spot, Text, fitted, text_width

_LEGEND_LINE = 17


def margins(placement: Placement) -> Margins:
    """Return the space, in points, that a plot's axes, labels and legend need around it."""
    needs = [Margins(30, 30, 6, 6) if any(label.badge for label in placement.labels) else Margins()]
    requested = placement.margins()
    needs.append(requested._replace(left=requested.left + _legend_width(placement)))
    for axis in placement.axes:
        depth = depth_of(axis, placement.bounds)
        if axis.direction == "x":
            needs.append(Margins(depth if slant_of(axis, placement.bounds) == SLANT else 20, 34, depth, 6))
        needs.append({"y": Margins(left=depth), "around": Margins(24, 24, 6, 6)}.get(axis.direction, Margins()))
    return Margins(*np.max(needs, axis=0).tolist())


def guides(placement: Placement, viewport: Viewport) -> list[Layer]:
    """Return the layers of text and lines for a plot's labels, legend and axes in this viewport."""
    labels = [*chain(*headings(placement.labels, viewport)), *_badges(placement.labels, viewport)]
    layers = [Layer(labels), *_legend(placement, viewport)]
    for axis in (axis for axis in placement.axes if axis.labelled):
        if axis.direction in ("x", "y"):
            layers.append(straight_axis(axis, placement, viewport))
        else:
            layers.append(round_axis(axis, viewport) if axis.direction == "around" else spoke(axis, viewport))
    return layers


def legend_height(placement: Placement) -> float:
    return 40 + _LEGEND_LINE * len(placement.legend.entries) if placement.legend else 0


def _legend_width(placement: Placement) -> float:
    title, key = placement.legend or ("", ())
    return (
        34 + min(max(text_width(text, TICK) for text in (title, *(name for name, _ in key))), LONGEST_NAME)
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
                fitted(title, LONGEST_NAME, TITLE),
                "start",
                TITLE,
                "text",
                plate=True,
            )
        ],
        [],
    )
    names = told_apart([name for name, _ in key], LONGEST_NAME, TICK)
    for number, (name, (_, colour)) in enumerate(zip(names, key, strict=True)):
        swatch = corner._replace(right=14, down=40 + _LEGEND_LINE * number)
        lines.append(Line(swatch, swatch._replace(right=24), 10, f"#{bytes(colour).hex()}"))
        texts.append(Text(swatch._replace(right=31), name, "start", plate=True))
    return [Layer(texts, lines, "corner")]


def headings(labels: tuple[Label, ...], viewport: Viewport) -> Iterator[list[Text]]:
    """Yield the lines of each panel's name, as many as there is room for. A count is left out before a name is cut."""
    scale, titles = viewport.points_per_unit, [label for label in labels if not label.badge]
    names = [re.sub(r" \([\d,]+\)$", "", label.text) for label in titles]
    for (text, room, *_), name in zip(titles, names, strict=True):
        width, height = room.width * scale, room.height * scale
        if height < TICK:
            yield []
            continue
        size = float(np.clip(0.45 * height, TICK, 15))
        size = size if text_width(text, size) <= width else TICK
        most = max(int(height // LINE), 1)
        lines = next((lines for form in (text, name) if len(lines := wrapped(form, width, size)) <= most), None)
        for share in np.linspace(1, 0.3, 8).tolist() if lines is None else ():
            lines = wrapped(told_apart(names, share * most * width, size)[names.index(name)], width, size)
            if len(lines) <= most:
                break
        lines = (lines or [])[:most]
        spots = (Spot(room.left, room.bottom, 0, -0.75 * size - LINE * above) for above in reversed(range(len(lines))))
        yield [Text(spot, line, "start", size, "text") for spot, line in zip(spots, lines, strict=True)]


def _badges(labels: tuple[Label, ...], viewport: Viewport) -> Iterator[Text]:
    """Yield the labels that are drawn on top of the plot.

    A label is omitted at this zoom if it would cover an earlier one, or if it does not fit even when cut at its first
    comma.
    """
    scale, taken = viewport.points_per_unit, np.zeros((0, 3))
    for name, room, *_ in (label for label in labels if label.badge and label.zooms[0] <= scale < label.zooms[1]):
        x, y = (room.left + room.right) / 2, (room.bottom + room.top) / 2
        for text in (fitted(text, 1.4 * LONGEST_NAME, TICK) for text in (name, name.partition(", ")[0])):
            box = np.array([x * scale, y * scale, text_width(text, TICK) / 2 + 5])
            covers = (np.abs(taken[:, 0] - box[0]) < taken[:, 2] + box[2]) & (np.abs(taken[:, 1] - box[1]) < 17)
            if 2 * box[2] <= room.width * scale and not covers.any():
                taken = np.vstack([taken, box])
                yield Text(Spot(x, y), text, ink="text", plate=True)
                break
