"""Which piece of which image goes where."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Bounds(NamedTuple):
    """A rectangle in a Placement's units. As in a chart, y grows upwards."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom


class Label(NamedTuple):
    """A caption that starts at the bottom left of its room."""

    text: str
    room: Bounds


@dataclass(frozen=True, eq=False)
class Placement:
    """Parallel arrays with an item for each mark. Later marks lie on top.

    `rows` (int64) index the collection's table. `x` and `y` are centres, and `width` and `height` sizes
    (float64). `crop` is (n, 4) float64: left, top, right and bottom of the piece, as shares of its image.
    `gap` is the share by which marks shrink once they are large enough on screen for a gap to show.
    `caption` says in words what the arrangement is, and `columns` names the columns behind it.
    """

    rows: np.ndarray
    x: np.ndarray
    y: np.ndarray
    width: np.ndarray
    height: np.ndarray
    crop: np.ndarray
    gap: float = 0.0
    labels: tuple[Label, ...] = ()
    caption: str = ""
    columns: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def bounds(self) -> Bounds:
        if not len(self):
            return Bounds(0, 1, 0, 1)
        marks = Bounds(
            float((self.x - self.width / 2).min()),
            float((self.x + self.width / 2).max()),
            float((self.y - self.height / 2).min()),
            float((self.y + self.height / 2).max()),
        )
        lefts, rights, bottoms, tops = zip(marks, *(label.room for label in self.labels), strict=True)
        return Bounds(min(lefts), max(rights), min(bottoms), max(tops))

    def mark_bounds(self, mark: int) -> Bounds:
        x, y = float(self.x[mark]), float(self.y[mark])
        reach_x, reach_y = (float(size[mark]) / 2 for size in (self.width, self.height))
        return Bounds(x - reach_x, x + reach_x, y - reach_y, y + reach_y)

    def mark_at(self, x: float, y: float) -> int | None:
        """The topmost mark under a point."""
        hits = np.flatnonzero((np.abs(self.x - x) <= self.width / 2) & (np.abs(self.y - y) <= self.height / 2))
        return int(hits[-1]) if len(hits) else None

    def marks_within(self, polygon: np.ndarray) -> np.ndarray:
        """The marks whose centres lie inside an (m, 2) polygon."""
        from skimage.measure import points_in_poly

        centres = np.column_stack([self.x, self.y])
        near = np.flatnonzero(((centres >= polygon.min(axis=0)) & (centres <= polygon.max(axis=0))).all(axis=1))
        return near[points_in_poly(centres[near], polygon)]
