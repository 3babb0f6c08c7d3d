"""Geometry types: rectangles in a plot's units, margins in points, and the viewport onto a plot."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

Colour = tuple[int, int, int]
Transform = tuple[float, float, float, float]
"""x scale, x offset, y scale and y offset, from a Placement's units to pixels."""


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


class Margins(NamedTuple):
    """The space, in points, that axes and labels need around a plot."""

    left: float = 0
    right: float = 0
    bottom: float = 0
    top: float = 0


@dataclass(frozen=True)
class Viewport:
    """A region of a Placement, and the size in pixels at which to draw it.

    `density` is the number of pixels per point. Text, lines and tick spacing are measured in points.
    """

    region: Bounds
    width: int
    height: int
    density: float = 1.0

    @property
    def transform(self) -> Transform:
        scale_x, scale_y = self.width / self.region.width, -self.height / self.region.height
        return scale_x, -self.region.left * scale_x, scale_y, -self.region.top * scale_y

    @property
    def points_per_unit(self) -> float:
        return self.width / self.region.width / self.density

    def pixels(self, points: np.ndarray) -> np.ndarray:
        """Convert (..., 2) positions in the plot to positions in the window."""
        scale_x, offset_x, scale_y, offset_y = self.transform
        return points * [scale_x, scale_y] + [offset_x, offset_y]
