"""The Placement, which is the result of every layout: it says which piece of which image is drawn where."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..collection import Collection
from ..paint.surface import Painter, Surface
from ..paint.viewport import Bounds, Margins
from ..tables.table import Table
from .scales.axes import Axis

Extended = TypeVar("Extended", bound="Placement")


class Label(NamedTuple):
    """A piece of text in a plot.

    It starts at the bottom left of the rectangle `room`, or is centred if it is a `badge`.

    A badge is shown only while the zoom, in points per layout unit, is between the two `zooms`.
    """

    text: str
    room: Bounds
    badge: bool = False
    zooms: tuple[float, float] = (0, np.inf)


class Legend(NamedTuple):
    """A plot's legend: its title, and a name and an RGB colour for each entry."""

    title: str
    entries: tuple[tuple[str, tuple[int, ...]], ...]


class Groups(NamedTuple):
    """The images that glyphs represent without showing them: each one's table row, and the index of its glyph."""

    rows: np.ndarray
    glyphs: np.ndarray


class Landmark(NamedTuple):
    """An item other than an image that the user can point at, such as a visual word.

    `identity` is sent to the page when it is clicked, `linked` holds the points to draw lines to, and `lines` is its
    tooltip.
    """

    identity: dict[str, int]
    bounds: Bounds
    linked: np.ndarray
    lines: list[str]


@dataclass(frozen=True)
class Remarks:
    """The messages to show with a plot.

    `notes` are warnings. `awaited` names the analyses that are not computed yet, and `stand_in` says what is shown
    meanwhile. If `is_improving`, the plot is drawn again as their results arrive, and `first` holds the ids of the
    images that it needs most.
    """

    notes: tuple[str, ...] = ()
    awaited: tuple[str, ...] = ()
    stand_in: str = "Preview, arranged by colour."
    is_improving: bool = False
    first: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Placement:
    """The positions of a plot's glyphs, as parallel arrays. A glyph is an image, or a piece of one, as it is drawn.

    Later glyphs lie on top. A view that draws more than its images, or hit-tests them differently, returns a
    subclass that overrides the methods from `margins` on. In those, `scale` is the zoom in points per layout unit, and
    `lit` is a boolean mask of the selected glyphs.

    Attributes:
        rows: (n,) int64 rows of the collection's table.
        x, y, width, height: (n,) float64 centres and sizes. As in a chart, y grows upwards.
        crop: (n, 4) float64 left, top, right and bottom of each piece, as fractions of its image.
        gap: The fraction by which glyphs shrink, once they are large enough on screen for a gap to show.
        caption: What the arrangement is, in words.
        columns: The columns that the layout is based on, which tooltips show.
        details: Further values of each glyph, for the exported layout.
        extent: The bounds of the whole plot, if it is larger than its glyphs and labels.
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

    def extended(self, kind: type["Extended"], **more: Any) -> "Extended":
        """Return the same placement as a subclass, with `more` fields, which may also replace some."""
        return kind(**{item.name: getattr(self, item.name) for item in fields(self)} | more)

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
        """The glyph indices in the order in which Next and Previous visit them."""
        return np.lexsort(self.step_keys) if self.step_keys else np.arange(len(self))

    @cached_property
    def reach(self) -> float:
        """The longest side of any glyph, in layout units."""
        return float(max(self.width.max(initial=0), self.height.max(initial=0)))

    def glyph_bounds(self, glyph: int) -> Bounds:
        x, y = float(self.x[glyph]), float(self.y[glyph])
        reach_x, reach_y = (float(size[glyph]) / 2 for size in (self.width, self.height))
        return Bounds(x - reach_x, x + reach_x, y - reach_y, y + reach_y)

    def glyph_at(self, x: float, y: float) -> int | None:
        """Return the index of the topmost glyph that contains a point, or None."""
        near = np.flatnonzero((self.x >= x - self.reach) & (self.x <= x + self.reach))
        within_x, within_y = (
            abs(self.x[near] - x) <= self.width[near] / 2,
            abs(self.y[near] - y) <= self.height[near] / 2,
        )
        hits = near[within_x & within_y]
        return int(hits[-1]) if len(hits) else None

    def glyphs_near(self, region: Bounds) -> np.ndarray:
        """Return the indices of the glyphs that may overlap a region. It can include some that do not."""
        margin = self.reach / 2
        within_x = (self.x >= region.left - margin) & (self.x <= region.right + margin)
        return np.flatnonzero(within_x & (self.y >= region.bottom - margin) & (self.y <= region.top + margin))

    def glyphs_within(self, polygon: np.ndarray) -> np.ndarray:
        """Return the glyphs whose centres lie inside an (m, 2) polygon."""
        from skimage.measure import points_in_poly

        if len(polygon) < 3:
            return np.zeros(0, np.int64)
        centres = self.centres
        near = np.flatnonzero(((centres >= polygon.min(axis=0)) & (centres <= polygon.max(axis=0))).all(axis=1))
        return near[points_in_poly(centres[near], polygon)]

    def rows_of(self, glyphs: np.ndarray) -> np.ndarray:
        """Return the table rows that these glyphs show, and the rows of the grouped images that they represent."""
        others = self.groups.rows[np.isin(self.groups.glyphs, glyphs)] if self.groups else np.zeros(0, np.int64)
        return np.append(self.rows[glyphs], others)

    def rows_of_group(self, group: int) -> np.ndarray:
        """Return the table rows that a click selects, for the `group` that `inspected` or a Landmark has named."""
        return np.zeros(0, np.int64)

    def group_size(self, glyph: int) -> int:
        """Return the number of images that a glyph represents, which is 1 unless it shows a group."""
        return max(int(np.count_nonzero(self.groups.glyphs == glyph)), 1) if self.groups else 1

    def margins(self) -> Margins:
        """Return the extra space that this view's drawing needs around the plot, not counting a legend."""
        return Margins()

    def panes(self) -> list["Placement"]:
        """Return the placements that an exported figure shows side by side. Most views have only one."""
        return [self]

    def draw_under(self, surface: Surface) -> None:
        """Draw the view's background layer, such as lines or regions. By default there is none."""

    def pictures(self, scale: float, lit: np.ndarray) -> "Placement":
        """Return the glyphs that are drawn as pictures at this zoom."""
        return self

    def painter(self, surface: Surface, collection: Collection) -> Painter | None:
        """Return an object that draws the glyphs, or None to draw them from the thumbnails as usual."""
        return None

    def draw_over(self, surface: Surface, pictures: "Placement") -> None:
        """Draw the view's foreground layer, such as outlines, over the `pictures`. By default there is none."""

    def pick(self, x: float, y: float, scale: float, lit: np.ndarray) -> int | Landmark | None:
        """Return the glyph or the landmark that the pointer is on."""
        return self.glyph_at(x, y)

    def outline(self, glyph: int, scale: float, lit: np.ndarray) -> Bounds:
        """Return a glyph's rectangle as it is drawn at this zoom."""
        return self.glyph_bounds(glyph)

    def linked(self, glyph: int) -> np.ndarray:
        """Return the (m, 2) points to draw lines to while the pointer is over a glyph."""
        return np.zeros((0, 2))

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        """Return the lines that the view adds to a glyph's tooltip."""
        return []

    def inspected(self, glyph: int) -> dict[str, object]:
        """Return extra values for the inspector when a glyph is clicked, such as a slice's crop."""
        return {}

    def summary(self) -> dict[str, Any]:
        """Return JSON data about the whole plot for the view's page, such as the list of groups."""
        return {}

    def exported(self) -> dict[str, np.ndarray]:
        """Return extra columns for the layout's CSV export. They come after the sizes and before `details`."""
        return {}
