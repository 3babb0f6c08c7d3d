"""The Placement of an anchored map: images inside an ellipse, words around it, and the classifier's regions behind."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from ...images.resize import shrink
from ...paint.pictures import draw_part
from ...paint.surface import CIRCLE, FADE, Cells, Surface, rgba, stroke
from ...paint.viewport import Bounds
from ...tables.table import Table
from ..placement import Landmark, Placement
from ..scales.palette import nth_colour
from ..thinning import ThinnedPlacement, draw_dots, spaced_out

RADIUS = 100.0
_SHADES, _MOST_EDGES = 6, 20_000
_FOUR_PATCHES_FROM = 36  # points
_SMALLEST_PICTURE, _ENLARGED_PICTURE = 28, 36
"""Pictures whose longer side is under the first size, in points, are enlarged to the second."""
_SPACING = 0.88  # between enlarged pictures, in their longer sides, so that two may overlap slightly
_DOT_GREY = 140
_CLASS_CORNERS = (4, 36, 3, 6, 5)  # a box, an ellipse, and then other polygons


class Regions(NamedTuple):
    """The decision regions: for each glyph in the disc, its Voronoi cell's corners, its class and the confidence."""

    cells: np.ndarray
    classes: np.ndarray
    confidences: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class AnchoredPlacement(ThinnedPlacement):
    """A Placement whose first glyphs lie inside an ellipse. Any further ones are images with no words.

    Attributes:
        semi_axes: Half the width and half the height of the ellipse that holds the images.
        enlarges: Whether pictures that are too small to recognise are enlarged, which turns others into dots.
        anchors: (words, 2) centres of the words' pictures, which are squares of `anchor_side`.
        word_pictures: (words, side, side, 3) uint8, each of four patches.
        weights: (glyphs in the disc, words) weights of the edges.
        marked: For each glyph in the disc, the class that its image is marked as, or -1.
    """

    semi_axes: np.ndarray
    enlarges: bool
    anchors: np.ndarray
    anchor_side: float
    word_pictures: np.ndarray
    weights: np.ndarray
    shows_edges: bool
    marked: np.ndarray
    regions: Regions | None

    def draw_under(self, surface: Surface) -> None:
        if self.regions:
            _draw_regions(surface, self.regions, self.semi_axes)
        faint = [level + 0.3 * (128 - level) for level in surface.background]
        rim = self.semi_axes * CIRCLE
        stroke(surface, np.stack([rim[:-1], rim[1:]], 1), faint, 1)
        if self.shows_edges:
            glyphs, words = (ends[:: 1 + len(ends) // _MOST_EDGES] for ends in np.nonzero(self.weights))
            edges = np.stack([self.centres[glyphs], self.anchors[words]], 1)
            stroke(surface, edges, faint, 0.5)
        if self._is_thinned(surface.viewport.points_per_unit):
            self._draw_dots(surface)

    def pictures(self, scale: float, lit: np.ndarray) -> Placement:
        """Choose the glyphs that get a picture at this zoom. Selected and marked images and large groups go first."""
        if not self._is_thinned(scale):
            return self.enlarged(np.arange(len(self)), 1)
        size, sides = _ENLARGED_PICTURE / scale, np.maximum(self.width, self.height)
        x, y = self.x / (_SPACING * size), self.y / (_SPACING * size)
        order = np.lexsort([x, y, -self.details["count"], self._marks < 0, ~lit])  # row by row packs most tightly
        shown = order[spaced_out(x[order], y[order], 0)][::-1]
        return self.enlarged(shown, np.maximum(size / sides[shown], 1))

    def draw_over(self, surface: Surface, pictures: Placement) -> None:
        self._draw_words(surface)
        marks = self._marks[pictures.details["glyph"]]
        for number in np.unique(marks[marks >= 0]).tolist():
            _outline_class(surface, pictures, np.flatnonzero(marks == number), number)

    def pick(self, x: float, y: float, scale: float, lit: np.ndarray) -> int | Landmark | None:
        words = np.flatnonzero(np.abs(self.anchors - [x, y]).max(axis=1) <= self.anchor_side / 2)
        if not len(words):
            return super().pick(x, y, scale, lit)
        word = int(words[0])
        box = Bounds(-0.5, 0.5, -0.5, 0.5).moved(self.anchor_side, *self.anchors[word].tolist())
        glyphs = np.flatnonzero(self.weights[:, word])
        return Landmark(
            {"word": word}, box, self.centres[glyphs], [f"Word {word + 1}", f"Linked to {len(glyphs):,} images"]
        )

    def linked(self, glyph: int) -> np.ndarray:
        return self.anchors[self.weights[glyph] > 0] if glyph < len(self.weights) else np.zeros((0, 2))

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        size = self.group_size(glyph)
        lines = [f"A group of {size:,} images. Click to split"] if size > 1 else []
        if self.regions and glyph < len(self.weights):
            lines.append(f"{self.details['predicted'][glyph]}, confidence {self.details['confidence'][glyph]:.2f}")
        return lines

    @property
    def _marks(self) -> np.ndarray:
        """The marked class of every glyph, including those outside the ellipse. It is -1 where there is no mark."""
        return np.pad(self.marked, (0, len(self) - len(self.marked)), constant_values=-1)

    def _is_thinned(self, scale: float) -> bool:
        return self.enlarges and float(np.median(np.maximum(self.width, self.height))) * scale < _SMALLEST_PICTURE

    def _draw_dots(self, surface: Surface) -> None:
        """Draw a dot for every image: a grey one, or a larger one in the colour of the class that it is marked as."""
        strengths = np.where(surface.faded[self.rows], 1 - FADE, 1.0)
        draw_dots(surface, self.centres, np.full((len(self), 3), _DOT_GREY, np.uint8), strengths, 1.5)
        if len(marked := np.flatnonzero(self.marked >= 0)):
            colours = np.array([nth_colour(number) for number in self.marked[marked]], np.uint8)
            draw_dots(surface, self.centres[marked], colours, strengths[marked], 3)

    def _draw_words(self, surface: Surface) -> None:
        viewport = surface.viewport
        centres, reach = viewport.pixels(self.anchors), self.anchor_side * viewport.transform[0] / 2
        boxes = np.rint(np.hstack([centres - reach, centres + reach])).astype(int)
        visible = boxes.clip(0, [viewport.width, viewport.height] * 2)
        has_room = self.anchor_side * viewport.points_per_unit >= _FOUR_PATCHES_FROM
        for picture, box, part in zip(self.word_pictures, boxes.tolist(), visible.tolist(), strict=True):
            left, top, right, bottom = part
            if left < right and top < bottom:
                side = len(picture) if has_room else len(picture) // 2
                pixels = shrink(picture[:side, :side], max(box[2] - box[0], 1))
                surface.pixels[top:bottom, left:right] = draw_part(pixels, [0.0, 0.0, 1.0, 1.0], box, part)


def _outline_class(surface: Surface, pictures: Placement, marked: np.ndarray, number: int) -> None:
    """Draw the shape of class `number`, in its colour on white, around each of the `marked` pictures."""
    corners = _CLASS_CORNERS[number % len(_CLASS_CORNERS)]
    angles = 2 * np.pi * (np.arange(corners + 1) + (0.5 if corners == 4 else 0)) / corners
    shape = np.column_stack([np.sin(angles), np.cos(angles)])
    shape *= 1.25 if corners > 4 else 1 / np.cos(np.pi / corners)
    halves = np.column_stack([pictures.width, pictures.height])[marked] / 2 + 1.5 / surface.viewport.points_per_unit
    lines = pictures.centres[marked, None] + halves[:, None] * shape
    segments = np.stack([lines[:, :-1], lines[:, 1:]], 2).reshape(-1, 2, 2)
    stroke(surface, segments, [255, 255, 255], 3.5)
    stroke(surface, segments, list(nth_colour(number)), 2)


def _draw_regions(surface: Surface, regions: Regions, semi_axes: np.ndarray) -> None:
    """Fill each image's Voronoi cell with its class's colour, more strongly where the classifier is more certain."""
    viewport, background = surface.viewport, np.array(surface.background, float)
    tints = np.array([nth_colour(number) for number in range(regions.classes.max() + 1)])[regions.classes] - background
    shades = np.rint(regions.confidences * (_SHADES - 1)) / (_SHADES - 1)
    colours = background + (0.08 + 0.3 * shades[:, None]) * tints
    if surface.shapes is not None:
        surface.shapes.append(Cells(regions.cells, rgba(colours), semi_axes))
        return
    corners = viewport.pixels(regions.cells)
    visible = ((corners.max(axis=1) >= 0) & (corners.min(axis=1) <= [viewport.width, viewport.height])).all(axis=1)
    corners = np.rint(corners[visible].clip(-(2**29), 2**29)).astype(np.int32)
    tinted = surface.pixels.copy()
    for cell, colour in zip(corners, colours[visible].tolist(), strict=True):
        cv2.fillConvexPoly(tinted, cell, colour)
    (x, y), (reach_x, reach_y) = viewport.pixels(np.zeros(2)), semi_axes * viewport.transform[0]
    room = 1 - ((np.arange(viewport.height) + 0.5 - y) / reach_y) ** 2
    inside = ((np.arange(viewport.width) + 0.5 - x) / reach_x) ** 2 <= room[:, None]
    cv2.copyTo(tinted, inside.view(np.uint8), surface.pixels)
