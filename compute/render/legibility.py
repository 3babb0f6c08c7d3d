"""Find the labels that a figure has no room for, and lay a plot out again so that a printed figure has."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ..layouts.placement import Placement
from ..layouts.plots import Plot
from ..layouts.scales.axes import Axis
from ..paint.viewport import Viewport
from ..wording import counted, listed
from .axis_guides import FEWEST_TICKS, round_axis, spoke, straight_axis
from .guides import headings, margins


def lost_labels(placement: Placement, viewport: Viewport) -> list[str]:
    """List what a reader would miss at this size: panels' names, categories' names, or the ticks of a numeric axis."""
    names = [label for label in placement.labels if not label.badge]
    shown = [" ".join(text.text for text in lines) for lines in headings(placement.labels, viewport)]
    unclear = sum(not text or ("…" in text and (len(text) < 14 or shown.count(text) > 1)) for text in shown)
    lost = [f"the names of {counted(unclear, 'panel')}" if len(names) > 1 else "its heading"] if unclear else []
    for axis in (axis for axis in placement.axes if axis.labelled):
        ticks = _tick_labels(axis, placement, viewport)
        if missed := max(len(axis.ruler.names) - len(set(ticks)), 0):
            lost.append(f"{missed:,} of the {len(axis.ruler.names):,} names of “{axis.ruler.title}”")
        elif not axis.ruler.names and len(ticks) < min(
            FEWEST_TICKS, len(axis.ticks(np.ptp(axis.places) * axis.stretch / 20))
        ):
            lost.append(f"enough ticks on “{axis.ruler.title}”")
    return list(dict.fromkeys(lost))


def describe_lost(lost: list[str]) -> str:
    advice = "Make the figure wider, or show fewer groups."
    return f"At this size there is no room for {listed(lost)}. {advice}" if lost else ""


def for_print(plot: Plot, points: float) -> Plot:
    """Lay the plot of a `GroupedView` out for a figure that is `points` wide."""
    view = plot.view
    placement, taken = plot.placement, -1.0
    for _ in range(3):  # the margins depend on the layout, as names may have to be turned
        if (needed := sum(margins(placement)[:2])) == taken:
            break
        taken = needed
        view = view.model_copy(update={"printed_width": max(points - taken, 20)})
        placement = view.place(plot.collection)
    return replace(plot, view=view, placement=placement)


def _tick_labels(axis: Axis, placement: Placement, viewport: Viewport) -> list[str]:
    if axis.direction in ("x", "y"):
        layer = straight_axis(axis, placement, viewport)
    else:
        layer = round_axis(axis, viewport) if axis.direction == "around" else spoke(axis, viewport)
    absence = axis.missing[1] if axis.missing else None
    ticks = groupby((text for text in layer.texts if text.size < 12), lambda text: text[0][:2])
    return [label for _, lines in ticks if (label := " ".join(line.text for line in lines)) != absence]
