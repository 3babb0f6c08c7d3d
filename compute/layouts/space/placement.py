"""The Placement of a graph: a splat field, edges and dots, with pictures on as many vertices as have room."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...paint.surface import FADE, Surface, stroke
from ...paint.viewport import Margins
from ..placement import Placement
from ..thinning import ThinnedPlacement, draw_dots, spaced_out
from .drawing import draw_edges, paint_field, splat_field

_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
_SELECTED_DOT = (70, 145, 255)


class Style(NamedTuple):
    """How a graph is drawn: the smallest picture size in points, the spacing in picture sizes, and the edge opacity."""

    picture: float
    spacing: float
    edges: float


STYLES = {"current": Style(34, 0.62, 0.25), "earlier": Style(38, 1.6, 1)}


@dataclass(frozen=True, eq=False, kw_only=True)
class GraphPlacement(ThinnedPlacement):
    """A Placement whose first glyphs are a graph's vertices. Any further ones are images that lack a feature.

    Attributes:
        edges: (m, 2) vertices, of which one edge in `stride` is drawn.
        colours: (glyphs, 3) uint8 colours of the dots.
        heights, pinned: For each vertex, the height of its splat and whether it is pinned.
        sigma: The width of a splat.
        show, thumbnails: The view's options `show` and `pictures`.
    """

    edges: np.ndarray
    stride: int
    colours: np.ndarray
    heights: np.ndarray
    pinned: np.ndarray
    sigma: float
    show: str
    thumbnails: str
    style: Style

    @property
    def _side(self) -> float:
        """The longer side of a glyph, which is the same for all."""
        return float(max(self.width[0], self.height[0]))

    def neighbours(self, vertex: int) -> np.ndarray:
        return np.append(self.edges[self.edges[:, 0] == vertex, 1], self.edges[self.edges[:, 1] == vertex, 0])

    def margins(self) -> Margins:
        return Margins(20, 20, 34, 20)

    def panes(self) -> list[Placement]:
        if self.show != "both":
            return [self]
        return [replace(self, show="graph"), replace(self, show="field", legend=None)]

    def draw_under(self, surface: Surface) -> None:
        faded = surface.faded[self.rows]
        if self.show != "graph":
            self._draw_field(surface, faded)
        if self.show != "field":
            self._draw_graph(surface, faded)

    def pictures(self, scale: float, lit: np.ndarray) -> Placement:
        """Choose the vertices that get a picture at this zoom, so that the pictures do not crowd each other.

        Pinned vertices always get one. If there is a selection, only selected vertices get the others. The choice
        depends on the zoom but not on panning.
        """
        size = max(self.style.picture / scale, self._side)
        pinned = np.flatnonzero(self.pinned)
        order = np.random.default_rng(0).permutation(len(self))
        if lit.any() or self.thumbnails == "chosen":
            order = order[lit[order]]
        if len(pinned):
            order = np.append(pinned, order[~np.isin(order, pinned)])
        if self.thumbnails == "none" or self.show == "field":
            order = order[:0]
        # Selected, framed and full-size pictures may be close together, but must not overlap.
        is_close = lit.any() or size == self._side or (self.legend is not None and self.style.spacing < 1)
        apart = size * (min(max(self.style.spacing, 1.0), 1.1) if is_close else self.style.spacing)
        shown = order[spaced_out(self.x[order] / apart, self.y[order] / apart, len(pinned))][::-1]
        return self.enlarged(shown, size / self._side)

    def draw_over(self, surface: Surface, pictures: Placement) -> None:
        """Frame each picture in its legend colour, if there is a legend, and mark each pinned vertex."""
        if self.legend:
            halves = np.column_stack([pictures.width, pictures.height]) / 2
            corners = pictures.centres[:, None] + halves[:, None] * _SQUARE
            sides, colours = np.stack([corners[:, :-1], corners[:, 1:]], 2), self.colours[pictures.details["glyph"]]
            for colour in np.unique(colours, axis=0):
                stroke(surface, sides[(colours == colour).all(axis=1)].reshape(-1, 2, 2), colour.tolist(), 1.5)
        if len(pins := self.centres[np.flatnonzero(self.pinned)]):
            for radius, ink in ((5.5, (255, 255, 255)), (4, (225, 50, 50))):
                draw_dots(surface, pins, np.full((len(pins), 3), ink, np.uint8), np.ones(len(pins)), radius)

    def linked(self, glyph: int) -> np.ndarray:
        return self.centres[self.neighbours(glyph)]

    def _draw_field(self, surface: Surface, faded: np.ndarray) -> None:
        count, viewport = len(self.heights), surface.viewport
        heights = self.heights * ~faded[:count]
        if self.sigma:
            field, nodes = splat_field(self.x[:count], self.y[:count], heights, self.sigma)
            paint_field(surface.pixels, field, nodes, viewport, surface.background, tinted=self.show == "overlay")
        elif self.show == "field":
            ink = np.full((count, 3), 255 if surface.background[0] < 128 else 0, np.uint8)
            strengths = heights / max(self.heights.max(), 1e-30)
            draw_dots(surface, self.centres[:count], ink, strengths, 1.0)

    def _draw_graph(self, surface: Surface, faded: np.ndarray) -> None:
        centres, edges = self.centres, np.ascontiguousarray(self.edges[:: self.stride])
        side_in_points = surface.viewport.points_per_unit * self._side
        sparseness = side_in_points * math.sqrt(7 * len(self.heights) / max(len(edges), 1))
        strength = float(np.clip(0.06 * sparseness, 0.06, 0.4)) * (0.5 if self.show == "overlay" else 1)
        strength *= self.style.edges if self.thumbnails == "many" else 1
        draw_edges(surface, centres, edges, faded, strength, 5 * self._side)
        radius = float(np.clip(0.3 * side_in_points, 1, 4))
        draw_dots(surface, centres, self.colours, np.where(faded, 1 - FADE, 1.0), radius)
        if faded.any():  # a grey dot is too small to stand out by its strength alone
            ink = self.colours[~faded] if self.legend else np.full((np.sum(~faded), 3), _SELECTED_DOT, np.uint8)
            draw_dots(surface, centres[~faded], ink, np.ones(len(ink)), radius + 1)
