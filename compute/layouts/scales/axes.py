"""An axis, which maps the values of a Ruler to positions in a plot."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .rulers import Ruler, Tick


@dataclass(frozen=True, eq=False)
class Axis:
    """A Ruler together with its position in a plot.

    The ruler's `values` are at `places`, with linear interpolation between them. A place is a distance from `origin`:
    to the right for "x", and upwards for "y" and for the radial "spoke" of a polar plot. For "around", a place is a
    fraction of a turn, clockwise from the top.

    `depth` is how far the plot extends from the axis, or its radius. `missing` is the place and label of the images
    that have no value. An axis that is not `labelled` draws only grid lines, because a neighbouring panel has the
    labels. `points_per_unit` is the scale at which the plot will be printed, if it was laid out for that.
    `name_room` is the width in points for the names of categories, if it is to be less than usual.
    """

    ruler: Ruler
    direction: Literal["x", "y", "around", "spoke"]
    values: np.ndarray
    places: np.ndarray
    depth: float
    origin: tuple[float, float] = (0.0, 0.0)
    missing: Tick | None = None
    labelled: bool = True
    points_per_unit: float | None = None
    name_room: float | None = None

    @property
    def stretch(self) -> float:
        """The length in the plot of one unit of `places`. It is the circumference for an angular axis."""
        return 2 * np.pi * self.depth if self.direction == "around" else 1.0

    def place(self, values: np.ndarray) -> np.ndarray:
        return np.interp(values, self.values, self.places)

    def ticks(self, apart: float, start: float = -np.inf, stop: float = np.inf) -> list[Tick]:
        """Return the (place, label) of each tick between two places, with at least the length `apart` between ticks."""
        if stop < self.places[0] or start > self.places[-1]:
            return []
        if self.ruler.names:
            return [tick for tick in self._name_ticks(apart / self.stretch) if start <= tick[0] <= stop]
        low, high = np.interp([start, stop], self.places, self.values).tolist()
        ticks = self.ruler.ticks(low, high, apart / self.stretch * np.ptp(self.values) / np.ptp(self.places))
        return list(zip(self.place(np.array([v for v, _ in ticks])).tolist(), [text for _, text in ticks], strict=True))

    def _name_ticks(self, apart: float) -> list[Tick]:
        """Return the ticks of a categorical axis. If not all fit, the widest categories keep their labels."""
        edges = self.place(np.arange(len(self.ruler.names) + 1) - 0.5)
        middles, kept = (edges[1:] + edges[:-1]) / 2, list[int]()
        for number in np.argsort(-np.diff(edges).round(6), kind="stable").tolist():
            if (np.abs(middles[kept] - middles[number]) >= apart).all():
                kept.append(number)
        return [(float(middles[number]), self.ruler.names[number]) for number in sorted(kept)]

    def point(self, place: float) -> tuple[float, float]:
        """Return the (x, y) position in the plot of a place on this axis."""
        x, y = self.origin
        if self.direction == "around":
            return x + self.depth * float(np.sin(2 * np.pi * place)), y + self.depth * float(np.cos(2 * np.pi * place))
        return (x + place, y) if self.direction == "x" else (x, y + place)

    def stretched(self, factor: float) -> "Axis":
        """Return a copy of a straight axis for a panel that is `factor` times as tall."""
        if self.direction == "x":
            return replace(self, depth=self.depth * factor)
        return replace(
            self, places=self.places * factor, missing=self.missing and (self.missing[0] * factor, self.missing[1])
        )

    def moved(self, scale: float, left: float, bottom: float) -> "Axis":
        """Return a copy of the axis that is scaled, and then shifted by `left` and `bottom`."""
        along = 1 if self.direction == "around" else scale
        return replace(
            self,
            places=self.places * along,
            depth=self.depth * scale,
            origin=(left + self.origin[0] * scale, bottom + self.origin[1] * scale),
            missing=self.missing and (self.missing[0] * along, self.missing[1]),
        )


def around(ruler: Ruler, centre: float, radius: float, edges: np.ndarray | None = None) -> Axis:
    """Make the angular axis of a polar plot.

    Unless the values are cyclic or categories, the axis stops short of a full turn, so that its two ends stay apart.
    """
    values = np.array(ruler.span) if edges is None else edges
    places = np.linspace(0, 1 if ruler.unit == "hue" or ruler.is_discrete else 11 / 12, len(values))
    return Axis(ruler, "around", values, places, radius, (centre, centre))
