"""The surface that a frame is drawn on, line drawing, and the shapes that are recorded for vector figures.

Positions are in the plot's units, widths and radii are in points, and colours are rows of RGBA from 0 to 1.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import cv2
import numpy as np
from numpy.typing import ArrayLike

from .viewport import Bounds, Colour, Viewport

STRETCH = 1.15
"""The factor by which a thumbnail may be enlarged before the next size is used. The blur is not visible."""

FADE = 0.8
"""The fraction by which a glyph outside the selection is blended into the background."""

NO_LARGE_GLYPHS = np.zeros((0, 6), np.int64)
"""An empty array of large glyphs. Each row is (glyph, left, top, right, bottom, image side needed), in pixels."""
CIRCLE = np.column_stack([np.sin(np.linspace(0, 2 * np.pi, 361)), np.cos(np.linspace(0, 2 * np.pi, 361))])


class Strokes(NamedTuple):
    segments: np.ndarray
    colours: np.ndarray
    width: float


class Dots(NamedTuple):
    centres: np.ndarray
    colours: np.ndarray
    radius: float


class Cells(NamedTuple):
    """Filled polygons, clipped to a disc of `radius` units around the origin."""

    corners: np.ndarray
    colours: np.ndarray
    semi_axes: np.ndarray


Shape = Strokes | Dots | Cells


def rgba(colours: ArrayLike, strengths: ArrayLike = 1.0) -> np.ndarray:
    """Combine one or more colours from 0 to 255 with one or more opacities."""
    levels = np.atleast_2d(np.asarray(colours)) / 255
    return np.column_stack(np.broadcast_arrays(*levels.T, strengths)).clip(0, 1)


@dataclass(frozen=True, eq=False)
class Surface:
    """The target that a layer draws on. `pixels` is (height, width, 3) uint8.

    `faded` has one boolean per table row. `share` is the fraction of the glyphs to draw, which is below 1 only while a
    plot's growth is being replayed. If `shapes` is a list, lines, dots and cells are appended to it instead of being
    painted.
    """

    pixels: np.ndarray
    viewport: Viewport
    background: Colour
    faded: np.ndarray
    share: float = 1.0
    shapes: list[Shape] | None = None


class Painter(Protocol):
    """Draws the glyphs of a Placement onto a Surface, using only pixels that are quick to access."""

    def draw_band(self, top: int, bottom: int) -> np.ndarray:
        """Draw these lines of the frame. Return the large glyphs that were skipped as they need a larger picture."""

    def blurred(self) -> np.ndarray:
        """Return the large glyphs that `draw_band` does draw, but that would be sharper with a larger picture."""


def stroke(surface: Surface, segments: np.ndarray, colour: list[float], width: float) -> None:
    """Draw (n, 2, 2) line segments that are given in the plot's units.

    The segments are clipped to the window first, because a deep zoom would overflow OpenCV's integers.
    """
    if surface.shapes is not None:
        surface.shapes.append(Strokes(segments, rgba(colour), width))
        return
    frame, viewport = surface.pixels, surface.viewport
    thickness = max(1, round(width * viewport.density))
    ends, limits = viewport.pixels(segments) - 0.5, np.array([viewport.width, viewport.height]) + thickness
    ends = ends[((ends.max(axis=1) > -thickness) & (ends.min(axis=1) < limits)).all(axis=1)]
    start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    crossings = (np.array([[-thickness - 1] * 2, limits + 1])[:, None] - start) / np.where(step == 0, 1e-12, step)
    enter, leave = crossings.min(axis=0).max(axis=1).clip(0), crossings.max(axis=0).min(axis=1).clip(None, 1)
    ends = np.stack([start + enter[:, None] * step, start + leave[:, None] * step], 1)[enter <= leave]
    is_square = (step[enter <= leave] == 0).any(axis=1)
    # Horizontal and vertical lines are crisper, and much faster, when snapped to whole pixels.
    for chosen, kind, bits in ((is_square, cv2.LINE_8, 0), (~is_square, cv2.LINE_AA, 4)):
        if chosen.any():
            cv2.polylines(frame, np.rint(ends[chosen] * 2**bits).astype(np.int32), False, colour, thickness, kind, bits)


def shade(surface: Surface, corners: np.ndarray, colour: list[float], opacity: float) -> None:
    """Fill a polygon, whose (n, 2) corners are in the plot's units, with a translucent colour."""
    if surface.shapes is not None:
        surface.shapes.append(Cells(corners[None], rgba(colour, opacity), np.full(2, 2 * np.abs(corners).max())))
        return
    points = np.rint(16 * (surface.viewport.pixels(corners) - 0.5).clip(-1e6, 1e6)).astype(np.int32)
    filled = cv2.fillPoly(surface.pixels.copy(), [points], colour, cv2.LINE_AA, 4)
    cv2.addWeighted(filled, opacity, surface.pixels, 1 - opacity, 0, surface.pixels)


def outline(surface: Surface, boxes: list[Bounds], contrast: float) -> None:
    """Draw rectangles in a grey that is the fraction `contrast` of the way from the background to its opposite."""
    corners = np.array(boxes)[:, [[0, 2], [1, 2], [1, 3], [0, 3], [0, 2]]]
    colour = [level + contrast * (255 * (level < 128) - level) for level in surface.background]
    stroke(surface, np.stack([corners[:, :-1], corners[:, 1:]], axis=2).reshape(-1, 2, 2), colour, 1)
