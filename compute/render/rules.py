"""Lines that are part of the picture: grid lines under the marks, and cluster outlines over them."""

import colorsys

import cv2
import numpy as np

from ..layouts.axes import Axis
from .guides import visible_ticks
from .window import Colour, Viewport

_GRID_CONTRAST = 0.11
CIRCLE = np.column_stack([np.sin(np.linspace(0, 2 * np.pi, 361)), np.cos(np.linspace(0, 2 * np.pi, 361))])


def draw_grid(frame: np.ndarray, axes: tuple[Axis, ...], viewport: Viewport, background: Colour) -> None:
    lines = [line for axis in axes for line in _grid_lines(axis, viewport)]
    if lines:
        colour = [level + _GRID_CONTRAST * (255 * (level < 128) - level) for level in background]
        stroke(frame, np.concatenate([np.stack([line[:-1], line[1:]], 1) for line in lines]), viewport, colour, 1)


def draw_borders(frame: np.ndarray, borders: np.ndarray, viewport: Viewport) -> None:
    """Neighbouring numbers get hues far apart."""
    width = float(np.clip(viewport.points_per_unit / 8, 1, 3))
    for number in np.unique(borders[:, 4]):
        colour = [255 * level for level in colorsys.hls_to_rgb(0.382 * number % 1, 0.58, 0.9)]
        stroke(frame, borders[borders[:, 4] == number, :4].reshape(-1, 2, 2), viewport, colour, width)


def _grid_lines(axis: Axis, viewport: Viewport) -> list[np.ndarray]:
    origin = np.array(axis.origin)
    rim = [origin + axis.depth * CIRCLE] if axis.direction == "around" else []
    if axis.ruler.form == "names":
        return rim
    places = [place for place, _ in visible_ticks(axis, viewport)]
    if axis.direction == "spoke":
        return [origin + place * CIRCLE for place in places]
    ends = np.array([axis.point(place) for place in places])
    if axis.direction == "around":
        return rim + [np.array([origin, end]) for end in ends]
    return [
        np.array([end, end + (np.array([0, 1]) if axis.direction == "x" else np.array([1, 0])) * axis.depth])
        for end in ends
    ]


def stroke(frame: np.ndarray, segments: np.ndarray, viewport: Viewport, colour: list[float], width: float) -> None:
    """`segments` is (n, 2, 2). They are cut to the window first, as a deep zoom would overflow OpenCV's integers."""
    thickness = max(1, round(width * viewport.density))
    ends, limits = viewport.pixels(segments) - 0.5, np.array([viewport.width, viewport.height]) + thickness
    ends = ends[((ends.max(axis=1) > -thickness) & (ends.min(axis=1) < limits)).all(axis=1)]
    start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    crossings = (np.array([[-thickness - 1] * 2, limits + 1])[:, None] - start) / np.where(step == 0, 1e-12, step)
    enter, leave = crossings.min(axis=0).max(axis=1).clip(0), crossings.max(axis=0).min(axis=1).clip(None, 1)
    ends = np.stack([start + enter[:, None] * step, start + leave[:, None] * step], 1)[enter <= leave]
    is_square = (step[enter <= leave] == 0).any(axis=1)
    # Level and upright lines are crisper, and far quicker, on whole pixels.
    for chosen, kind, bits in ((is_square, cv2.LINE_8, 0), (~is_square, cv2.LINE_AA, 4)):
        if chosen.any():
            cv2.polylines(frame, np.rint(ends[chosen] * 2**bits).astype(np.int32), False, colour, thickness, kind, bits)
