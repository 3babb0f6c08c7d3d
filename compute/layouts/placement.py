"""Which piece of which image goes where."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..collection import Collection
from ..paint.surface import Painter, Surface
from ..paint.viewport import Bounds, Margins
from ..tables.table import Table
from .scales.axes import Axis


class Label(NamedTuple):
    """A heading that starts at the bottom left of its room, or a `badge` that lies over its middle.

    A badge shows only between two `zooms`, in points per unit.
    """

    text: str
    room: Bounds
    badge: bool = False
    zooms: tuple[float, float] = (0, np.inf)


class Legend(NamedTuple):
    """A title, and names with their RGB colours."""

    title: str
    entries: tuple[tuple[str, tuple[int, ...]], ...]


class Groups(NamedTuple):
    """Where a glyph stands for several images: each member's row of the table, and its glyph."""

    rows: np.ndarray
    glyphs: np.ndarray


class Landmark(NamedTuple):
    """Something other than an image that the pointer can find, such as a visual word. `identity` goes to the page."""

    identity: dict[str, int]
    bounds: Bounds
    linked: np.ndarray
    lines: list[str]


@dataclass(frozen=True)
class Remarks:
    """What to say beside a plot. `notes` are warnings, and `awaited` the analyses that it waits for."""

    notes: tuple[str, ...] = ()
    awaited: tuple[str, ...] = ()
    stand_in: str = "By colours for now."


@dataclass(frozen=True, eq=False)
class Placement:
    """Parallel arrays with an item for each glyph: an image, or a piece of one, as it is drawn. Later ones lie on top.

    A view that draws more than its images, or finds them in another way, returns a subclass that overrides the
    methods from `margins` on. In those, `scale` is points per unit and `lit` says which glyphs are selected.

    Attributes:
        rows: (n,) int64 rows of the collection's table.
        x, y, width, height: (n,) float64 centres and sizes. As in a chart, y grows upwards.
        crop: (n, 4) float64 left, top, right and bottom of each piece, as shares of its image.
        gap: The share by which glyphs shrink, once they are large enough on screen for a gap to show.
        caption: What the arrangement is, in words.
        columns: The columns behind it, which tooltips show.
        details: Further values of each glyph, for the exported layout.
        extent: The whole plot, where that is more than its glyphs and labels.
        step_keys: Sort keys with a value for each glyph, the main one last, that give the `reading_order`.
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
    groups: Groups | None = None
    legend: Legend | None = None
    remarks: Remarks = field(default_factory=Remarks)
    step_keys: tuple[np.ndarray, ...] = ()

    @staticmethod
    def empty() -> "Placement":
        return Placement(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0), np.zeros((0, 4)))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def centres(self) -> np.ndarray:
        return np.column_stack([self.x, self.y])

    @cached_property
    def bounds(self) -> Bounds:
        if self.extent or not len(self):
            return self.extent or Bounds(0, 1, 0, 1)
        glyphs = Bounds(
            float((self.x - self.width / 2).min()),
            float((self.x + self.width / 2).max()),
            float((self.y - self.height / 2).min()),
            float((self.y + self.height / 2).max()),
        )
        lefts, rights, bottoms, tops = zip(glyphs, *(label.room for label in self.labels), strict=True)
        return Bounds(min(lefts), max(rights), min(bottoms), max(tops))

    @cached_property
    def reading_order(self) -> np.ndarray:
        """The glyphs in the order in which Next and Previous visit them. With no `step_keys`, that is their own."""
        return np.lexsort(self.step_keys) if self.step_keys else np.arange(len(self))

    @cached_property
    def reach(self) -> float:
        """The longest side of any glyph."""
        return float(max(self.width.max(initial=0), self.height.max(initial=0)))

    def glyph_bounds(self, glyph: int) -> Bounds:
        x, y = float(self.x[glyph]), float(self.y[glyph])
        reach_x, reach_y = (float(size[glyph]) / 2 for size in (self.width, self.height))
        return Bounds(x - reach_x, x + reach_x, y - reach_y, y + reach_y)

    def glyph_at(self, x: float, y: float) -> int | None:
        """Return the topmost glyph whose rectangle holds a point."""
        near = np.flatnonzero((self.x >= x - self.reach) & (self.x <= x + self.reach))
        is_across, is_up = abs(self.x[near] - x) <= self.width[near] / 2, abs(self.y[near] - y) <= self.height[near] / 2
        hits = near[is_across & is_up]
        return int(hits[-1]) if len(hits) else None

    def glyphs_near(self, region: Bounds) -> np.ndarray:
        """Return the glyphs that may reach into a region."""
        margin = self.reach / 2
        is_across = (self.x >= region.left - margin) & (self.x <= region.right + margin)
        return np.flatnonzero(is_across & (self.y >= region.bottom - margin) & (self.y <= region.top + margin))

    def glyphs_within(self, polygon: np.ndarray) -> np.ndarray:
        """Return the glyphs whose centres lie inside an (m, 2) polygon."""
        from skimage.measure import points_in_poly

        if len(polygon) < 3:
            return np.zeros(0, np.int64)
        centres = self.centres
        near = np.flatnonzero(((centres >= polygon.min(axis=0)) & (centres <= polygon.max(axis=0))).all(axis=1))
        return near[points_in_poly(centres[near], polygon)]

    def rows_of(self, glyphs: np.ndarray) -> np.ndarray:
        """Return the rows that these glyphs show, and those that they stand for."""
        others = self.groups.rows[np.isin(self.groups.glyphs, glyphs)] if self.groups else np.zeros(0, np.int64)
        return np.append(self.rows[glyphs], others)

    def group_size(self, glyph: int) -> int:
        """Count the images that a glyph stands for."""
        return max(int(np.count_nonzero(self.groups.glyphs == glyph)), 1) if self.groups else 1

    def margins(self) -> Margins:
        """Return the room that the view's own layers need round the plot, beyond any legend."""
        return Margins()

    def panes(self) -> list["Placement"]:
        """Return what an exported picture shows side by side."""
        return [self]

    def draw_under(self, surface: Surface) -> None:
        """Draw what lies under the images."""

    def pictures(self, scale: float, lit: np.ndarray) -> "Placement":
        """Return the glyphs that are drawn as pictures at this zoom."""
        return self

    def painter(self, surface: Surface, collection: Collection) -> Painter | None:
        """Return what draws the glyphs, if they do not come from the thumbnails."""
        return None

    def draw_over(self, surface: Surface, pictures: "Placement") -> None:
        """Draw what lies over the images."""

    def pick(self, x: float, y: float, scale: float, lit: np.ndarray) -> int | Landmark | None:
        """Return the glyph or the landmark that the pointer is on."""
        return self.glyph_at(x, y)

    def outline(self, glyph: int, scale: float, lit: np.ndarray) -> Bounds:
        """Return a glyph's rectangle as it is drawn at this zoom."""
        return self.glyph_bounds(glyph)

    def linked(self, glyph: int) -> np.ndarray:
        """Return (m, 2) points to which lines lead from a hovered glyph."""
        return np.zeros((0, 2))

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        """Return the lines that the view adds to a glyph's tooltip."""
        return []

    def inspected(self, glyph: int) -> dict[str, object]:
        """Return what the page must know of a clicked glyph, beyond its image."""
        return {}

    def summary(self) -> dict[str, Any]:
        """Return what the view's own page shows of the whole plot, as JSON."""
        return {}

    def exported(self) -> dict[str, np.ndarray]:
        """Return the columns of the exported layout that come between the sizes and `details`."""
        return {}
