"""The Placement of slices, which are drawn from their lattices and not from thumbnails."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...collection import Collection
from ...paint.surface import NO_LARGE_GLYPHS, STRETCH, Painter, Surface
from ...store.pyramids import JPEG_SIDES
from ...tables.table import Table
from ..placement import Placement
from .drawing import Lattice, draw_lattice

_MOST_ORIGINALS, _MOST_THUMBNAILS = 48, 2000  # the most images that are decoded to sharpen one window of slices
_SMALLEST_SHARPENED = 24


class Curve(NamedTuple):
    """How the spread of hue within slices falls as one collection is cut into more `parts` per image.

    `chosen` is the number of parts in use, and `spread` is its spread of hue.
    """

    name: str
    parts: list[int]
    spreads: list[float]
    chosen: int
    spread: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class SlicePlacement(Placement):
    """The positions of image slices in a plot.

    `lattices` holds, for each panel, an index from grid cells to slices for fast drawing. `curves` holds, for each
    collection, the data of the page's chart of hue spread against the number of slices.
    """

    lattices: tuple[Lattice, ...]
    curves: tuple[Curve, ...]

    @cached_property
    def sliced_sides(self) -> np.ndarray:
        """For each row of the table, the longer side of the pixels that its slices were cut from."""
        sheets = {lattice.first_row: lattice.slices.sheet for lattice in self.lattices}
        return np.concatenate([sheet.images[:, 1:].max(axis=1) for sheet in sheets.values()])

    def painter(self, surface: Surface, collection: Collection) -> Painter:
        return _SlicePainter(self, surface, collection)

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        values = {table.columns[name].label: slice_values[glyph] for name, slice_values in self.details.items()}
        return [f"{name} of the slice: {'near grey' if np.isnan(v) else f'{v:.3f}'}" for name, v in values.items()]

    def inspected(self, glyph: int) -> dict[str, object]:
        return {"crop": self.crop[glyph].tolist()}

    def summary(self) -> dict[str, Any]:
        return {"curves": [curve._asdict() for curve in self.curves]}

    def exported(self) -> dict[str, np.ndarray]:
        return dict(zip(("left", "top", "right", "bottom"), self.crop.T, strict=True))


@dataclass(frozen=True, eq=False)
class _SlicePainter:
    placement: SlicePlacement
    surface: Surface
    collection: Collection

    def draw_band(self, top: int, bottom: int) -> np.ndarray:
        surface, background = self.surface, np.array(self.surface.background, np.uint8)
        band = surface.pixels[top:bottom]
        for lattice in self.placement.lattices:
            draw_lattice(band, top, surface.viewport.transform, lattice, surface.faded, background)
        return NO_LARGE_GLYPHS

    def blurred(self) -> np.ndarray:
        """Return the visible slices that would be sharper if they were redrawn from a larger picture.

        Returns none if that would mean decoding too many images.
        """
        slices, viewport = self.placement, self.surface.viewport
        region, scale = viewport.region, viewport.transform[0]
        reach = max(max(lattice.cell) for lattice in slices.lattices)
        if reach * scale < _SMALLEST_SHARPENED:
            return NO_LARGE_GLYPHS
        near = np.flatnonzero((slices.x > region.left - reach) & (slices.x < region.right + reach))
        near = near[(slices.y[near] > region.bottom - reach) & (slices.y[near] < region.top + reach)]
        near = near[np.argsort(slices.rows[near])]
        centres = viewport.pixels(np.column_stack([slices.x[near], slices.y[near]]))
        sizes = np.column_stack([slices.width[near], slices.height[near]]) * scale
        starts, stops = (np.ceil(centres + side * sizes - 0.5).astype(np.int64) for side in (-0.5, 0.5))
        visible = ((stops > np.maximum(starts, 0)) & (starts < [viewport.width, viewport.height])).all(axis=1)
        rows, wanted = slices.rows[near], (sizes / (slices.crop[near, 2:] - slices.crop[near, :2])).max(axis=1)
        images = len(np.unique(rows[visible]))
        if images > _MOST_THUMBNAILS:
            return NO_LARGE_GLYPHS
        sides = np.minimum(2 ** np.ceil(np.log2(wanted)), self.collection.longer_sides[rows])
        sides = sides if images <= _MOST_ORIGINALS else np.minimum(sides, JPEG_SIDES[-1])
        gains = (np.minimum(sides, wanted) > STRETCH * slices.sliced_sides[rows]) & (self.collection.slots[rows] >= 0)
        return np.column_stack([near, starts, stops, sides.astype(np.int64)])[visible & gains]
