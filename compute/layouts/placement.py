"""Which piece of which image goes where."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .axes import Axis
from .lattice import Lattice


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

    def moved(self, scale: float, x: float, y: float) -> "Bounds":
        return Bounds(x + scale * self.left, x + scale * self.right, y + scale * self.bottom, y + scale * self.top)


class Label(NamedTuple):
    """A heading that starts at the bottom left of its room, or a `badge` that lies over its middle."""

    text: str
    room: Bounds
    badge: bool = False


@dataclass(frozen=True, eq=False)
class Clusters:
    """`numbers` has an item for each mark. `borders` is (m, 5): x and y of a line's two ends, and its cluster."""

    numbers: np.ndarray
    names: list[str]
    borders: np.ndarray

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.numbers)


@dataclass(frozen=True, eq=False)
class Network:
    """Marks as the vertices of a graph. `colours` has an item for each mark; `heights` and `pinned` for each vertex.

    One in `stride` edges is drawn. `sigma` is the width of a splat. `show` and `pictures` are as in SpaceView.
    """

    edges: np.ndarray
    stride: int
    colours: np.ndarray
    heights: np.ndarray
    pinned: np.ndarray
    sigma: float
    show: str
    pictures: str

    def neighbours(self, mark: int) -> np.ndarray:
        return np.append(self.edges[self.edges[:, 0] == mark, 1], self.edges[self.edges[:, 1] == mark, 0])


@dataclass(frozen=True, eq=False)
class Disc:
    """An anchored map round the origin. Each word has an anchor, where its picture is drawn as a square of `side`.

    `weights` (marks, words) and `marked` (a class, or -1) are for the marks inside the disc, which come first.
    `regions` is their cells, classes and confidences.
    """

    radius: float
    anchors: np.ndarray
    side: float
    pictures: np.ndarray
    weights: np.ndarray
    shows_edges: bool
    marked: np.ndarray
    regions: tuple[np.ndarray, np.ndarray, np.ndarray] | None

    def word_at(self, x: float, y: float) -> int | None:
        return next(iter(np.flatnonzero(np.abs(self.anchors - [x, y]).max(axis=1) <= self.side / 2).tolist()), None)


@dataclass(frozen=True)
class Remarks:
    """`notes` are warnings. `awaited` names the features that a stand-in has been used for.

    `curves` gives, for each collection that was sliced, numbers of parts and the spread of hue that each leaves.
    """

    notes: tuple[str, ...] = ()
    awaited: tuple[str, ...] = ()
    curves: tuple["Curve", ...] = ()
    stand_in: str = "By colours for now."


class Curve(NamedTuple):
    name: str
    parts: list[int]
    spreads: list[float]
    chosen: int
    spread: float | None


@dataclass(frozen=True, eq=False)
class Placement:
    """Parallel arrays with an item for each mark. Later marks lie on top.

    `rows` (int64) index the collection's table. `x` and `y` are centres, and `width` and `height` sizes
    (float64). `crop` is (n, 4) float64: left, top, right and bottom of the piece, as shares of its image.
    `gap` is the share by which marks shrink once they are large enough on screen for a gap to show.
    `caption` says in words what the arrangement is, and `columns` names the columns behind it.
    `details` are further values of each mark, for its tooltip and for the exported layout. `extent` is the whole
    plot where that is more than its marks. Slices have `lattices`, by which they are drawn.
    Where marks stand for groups, `members` gives rows of the table and the mark of each.
    `legend` is a title, and names with their colours. `remarks` is what the page should say or show beside the plot.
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
    details: dict[str, np.ndarray] = field(default_factory=dict)
    axes: tuple[Axis, ...] = ()
    extent: Bounds | None = None
    clusters: Clusters | None = None
    lattices: tuple[Lattice, ...] = ()
    network: Network | None = None
    disc: Disc | None = None
    members: tuple[np.ndarray, np.ndarray] | None = None
    legend: tuple[str, tuple[tuple[str, tuple[int, ...]], ...]] | None = None
    remarks: Remarks = field(default_factory=Remarks)

    @classmethod
    def empty(cls) -> "Placement":
        return cls(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros((0, 4)))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def bounds(self) -> Bounds:
        if self.extent or not len(self):
            return self.extent or Bounds(0, 1, 0, 1)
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

    def linked(self, mark: int) -> np.ndarray:
        """(n, 2): the other ends of a mark's edges."""
        if self.disc and mark < len(self.disc.weights):
            return self.disc.anchors[self.disc.weights[mark] > 0]
        return np.column_stack([self.x, self.y])[self.network.neighbours(mark)] if self.network else np.zeros((0, 2))

    def rows_of(self, marks: np.ndarray) -> np.ndarray:
        """The rows that marks show, and those that they stand for."""
        others = self.members[0][np.isin(self.members[1], marks)] if self.members else np.zeros(0, np.int64)
        return np.append(self.rows[marks], others)

    def marks_within(self, polygon: np.ndarray) -> np.ndarray:
        """The marks whose centres lie inside an (m, 2) polygon."""
        from skimage.measure import points_in_poly

        if len(polygon) < 3:
            return np.zeros(0, np.int64)
        centres = np.column_stack([self.x, self.y])
        near = np.flatnonzero(((centres >= polygon.min(axis=0)) & (centres <= polygon.max(axis=0))).all(axis=1))
        return near[points_in_poly(centres[near], polygon)]
