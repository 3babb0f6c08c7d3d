"""Keep pictures large enough to recognise in a crowded plot, by drawing some of the images as dots."""

import math
from dataclasses import dataclass

import numpy as np

from ..compiled import compiled
from ..paint.surface import Dots, Surface, rgba
from ..paint.viewport import Bounds
from .placement import Landmark, Placement

_POINTER_REACH = 7  # in points


@dataclass(frozen=True, eq=False)
class ThinnedPlacement(Placement):
    """A Placement that draws enlarged pictures for as many glyphs as have room, and dots for the others.

    A subclass overrides `pictures`, and builds its result with `enlarged`.
    """

    def enlarged(self, glyphs: np.ndarray, factors: np.ndarray | float) -> Placement:
        """Return a Placement of these glyphs, each enlarged by its factor. Its `details["glyph"]` lists them."""
        x, y, width, height = (values[glyphs] for values in (self.x, self.y, self.width, self.height))
        return Placement(
            self.rows[glyphs], x, y, width * factors, height * factors, self.crop[glyphs], details={"glyph": glyphs}
        )

    def pick(self, x: float, y: float, scale: float, lit: np.ndarray) -> int | Landmark | None:
        """Return the glyph whose picture is under a point, or else the one with the nearest dot within reach."""
        pictures = self.pictures(scale, lit)
        if (hit := pictures.glyph_at(x, y)) is not None:
            return int(pictures.details["glyph"][hit])
        distances = np.hypot(self.x - x, self.y - y) * scale
        return int(distances.argmin()) if distances.min() <= _POINTER_REACH else None

    def outline(self, glyph: int, scale: float, lit: np.ndarray) -> Bounds:
        """Return the rectangle of a glyph's picture at this zoom, or a small square around its dot."""
        pictures = self.pictures(scale, lit)
        if len(matches := np.flatnonzero(pictures.details["glyph"] == glyph)):
            return pictures.glyph_bounds(int(matches[0]))
        return Bounds(-3, 3, -3, 3).moved(1 / scale, float(self.x[glyph]), float(self.y[glyph]))


@compiled
def spaced_out(x: np.ndarray, y: np.ndarray, forced: int) -> np.ndarray:
    """Choose points greedily so that no two are within 1 of each other in both x and y. Returns a boolean mask.

    Points are tried in order, and the first `forced` are always chosen. The lookup grid wraps around after 256 cells,
    so the guarantee holds within any window of that size.
    """
    taken, owners = np.zeros(len(x), np.bool_), np.full((256, 256), -1, np.int64)
    for n in range(len(x)):
        column, row, is_free = math.floor(x[n]), math.floor(y[n]), True
        for i in range(column - 1, column + 2):
            for j in range(row - 1, row + 2):
                other = owners[i & 255, j & 255]
                if other >= 0 and abs(x[other] - x[n]) < 1 and abs(y[other] - y[n]) < 1:
                    is_free = False
        if is_free or n < forced:
            taken[n], owners[column & 255, row & 255] = True, n
    return taken


def draw_dots(surface: Surface, centres: np.ndarray, colours: np.ndarray, strengths: np.ndarray, radius: float) -> None:
    """Draw a dot of `radius` points at each centre. `colours` is (n, 3) uint8, and `strengths` their opacities."""
    if surface.shapes is None:
        _draw_dots(
            surface.pixels, surface.viewport.pixels(centres), colours, strengths, radius * surface.viewport.density
        )
    else:
        surface.shapes.append(Dots(centres, rgba(colours, strengths), radius))


@compiled
def _draw_dots(
    frame: np.ndarray, places: np.ndarray, colours: np.ndarray, strengths: np.ndarray, radius: float
) -> None:
    for dot in range(len(places)):
        x, y = places[dot, 0], places[dot, 1]
        for line in range(max(int(y - radius - 0.5), 0), min(int(y + radius + 1.5), frame.shape[0])):
            for column in range(max(int(x - radius - 0.5), 0), min(int(x + radius + 1.5), frame.shape[1])):
                share = strengths[dot] * min(
                    radius + 0.5 - math.sqrt((column + 0.5 - x) ** 2 + (line + 0.5 - y) ** 2), 1
                )
                if share > 0:
                    for channel in range(3):
                        frame[line, column, channel] = (
                            frame[line, column, channel] * (1 - share) + colours[dot, channel] * share + 0.5
                        )
