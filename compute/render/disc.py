"""Draw an anchored map: class regions and edges under the images, and words and marks over them."""

import cv2
import numpy as np

from ..images.resize import shrink
from ..layouts.palette import nth_colour
from ..layouts.placement import Disc, Placement
from .large_marks import draw_part
from .rules import CIRCLE, stroke
from .window import Colour, Viewport

_SHADES, _MOST_EDGES = 6, 20_000
_FOUR_PATCHES_FROM = 36  # points


def draw_regions(frame: np.ndarray, marks: Placement, disc: Disc, viewport: Viewport, background: Colour) -> None:
    """The surer the classifier is of a cell, the stronger its colour."""
    ink, rim = np.array(background, float), disc.radius * CIRCLE
    if disc.regions:
        cells, classes, confidences = disc.regions
        corners = viewport.pixels(cells)
        visible = ((corners.max(axis=1) >= 0) & (corners.min(axis=1) <= [viewport.width, viewport.height])).all(axis=1)
        corners = np.rint(corners[visible].clip(-(2**29), 2**29)).astype(np.int32)
        kinds = (classes * _SHADES + np.rint(confidences * (_SHADES - 1)).astype(int))[visible]
        tinted = frame.copy()
        for kind in np.unique(kinds).tolist():
            colour = ink + (0.08 + 0.3 * (kind % _SHADES) / (_SHADES - 1)) * (
                np.array(nth_colour(kind // _SHADES)) - ink
            )
            for cell in corners[kinds == kind]:
                cv2.fillConvexPoly(tinted, cell, colour.tolist())
        (x, y), reach = viewport.pixels(np.zeros(2)), disc.radius * viewport.transform[0]
        room = reach**2 - (np.arange(viewport.height) + 0.5 - y) ** 2
        inside = (np.arange(viewport.width) + 0.5 - x) ** 2 <= room[:, None]
        cv2.copyTo(tinted, inside.view(np.uint8), frame)
    faint = (ink + 0.3 * (128 - ink)).tolist()
    stroke(frame, np.stack([rim[:-1], rim[1:]], 1), viewport, faint, 1)
    if disc.shows_edges:
        images, words = (ends[:: 1 + len(ends) // _MOST_EDGES] for ends in np.nonzero(disc.weights))
        stroke(
            frame, np.stack([np.column_stack([marks.x, marks.y])[images], disc.anchors[words]], 1), viewport, faint, 0.5
        )


def draw_words_and_marks(frame: np.ndarray, marks: Placement, disc: Disc, viewport: Viewport) -> None:
    """The first class is outlined by a box, the second by an ellipse, and further ones by other polygons."""
    scale, limits = viewport.transform[0], [viewport.width, viewport.height] * 2
    centres = viewport.pixels(disc.anchors)
    boxes = np.rint(np.hstack([centres - disc.side * scale / 2, centres + disc.side * scale / 2])).astype(int)
    for picture, box, part in zip(disc.pictures, boxes.tolist(), boxes.clip(0, limits).tolist(), strict=True):
        if part[0] < part[2] and part[1] < part[3]:
            side = len(picture) if disc.side * viewport.points_per_unit >= _FOUR_PATCHES_FROM else len(picture) // 2
            pixels = shrink(picture[:side, :side], max(box[2] - box[0], 1))
            frame[part[1] : part[3], part[0] : part[2]] = draw_part(pixels, [0.0, 0.0, 1.0, 1.0], box, part)
    for number in np.unique(disc.marked[disc.marked >= 0]).tolist():
        own = np.flatnonzero(disc.marked == number)
        corners = (4, 36, 3, 6, 5)[number % 5]
        turns = 2 * np.pi * (np.arange(corners + 1) + 0.5 * (corners == 4)) / corners
        shape = np.column_stack([np.sin(turns), np.cos(turns)]) * (1.25 if corners > 4 else 1 / np.cos(np.pi / corners))
        halves = np.column_stack([marks.width[own], marks.height[own]]) / 2 + 1.5 / viewport.points_per_unit
        lines = np.column_stack([marks.x[own], marks.y[own]])[:, None] + halves[:, None] * shape
        segments = np.stack([lines[:, :-1], lines[:, 1:]], 2).reshape(-1, 2, 2)
        stroke(frame, segments, viewport, [255, 255, 255], 3.5)
        stroke(frame, segments, viewport, list(nth_colour(number)), 2)
