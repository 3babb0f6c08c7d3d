"""Cut a plot into map tiles at every zoom level, with its axes, its labels and the boxes used for hovering."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..layouts.placement import Placement
from ..layouts.plots import Plot
from ..paint.viewport import Bounds, Colour, Viewport
from ..render.composing import compose
from ..render.guides import guides, margins

TILE, _DENSITY = 512, 2  # double density, so that smooth zooming never enlarges a tile
_BLOCK = 4  # tiles are composed in square blocks of this many per side
_BORDER, _DOT_REACH = 0.08, 10
_WANTED_PIXELS, _MOST_TILES, _MOST_PLAIN_TILES, _DEEPEST = 60e6, 8000, 256, 10
_BOXES_IN_A_CELL = 2000


class TiledPlot:
    """A plot as a tile pyramid. Level 0 is one tile, and each further level is twice as wide.

    Up to level `whole`, every tile is drawn. From there to level `depth`, only the tiles that contain pictures are.
    """

    def __init__(self, plot: Plot, selected: np.ndarray | None, background: Colour) -> None:
        self.plot, self._selected, self._background = plot, selected, background
        bounds = plot.placement.bounds
        border = _BORDER * max(bounds.width, bounds.height)
        self._region = Bounds(bounds.left - border, bounds.right + border, bounds.bottom - border, bounds.top + border)
        self._side = max(self._region.width, self._region.height)
        self._lit = plot.chosen_rows(np.zeros(0) if selected is None else selected)[plot.placement.rows]
        self.tiles = [self._all_tiles(0)]
        self.whole = 0
        for level in range(1, self._wanted_depth() + 1):
            if len(tiles := self._all_tiles(level)) <= _MOST_PLAIN_TILES:
                self.whole = level
            else:  # an omitted tile falls back to the last complete level, which must be empty there
                boxes = self._boxes(self._pictures(self.whole), level, reach=3 * 2 ** (level - self.whole))
                tiles = np.unique(_cells_of(boxes, TILE)[:, 1:], axis=0)
            if not 0 < len(tiles) <= _MOST_TILES:
                break
            self.tiles.append(tiles)
        self.depth = len(self.tiles) - 1

    def description(self) -> dict[str, Any]:
        """Return the data that the viewer needs at the start. Other files use the deepest level's pixel positions."""
        placement = self.plot.placement
        return {
            "left": self._region.left,
            "top": self._region.top,
            "side": self._side,
            "extent": [self._region.width / self._side, self._region.height / self._side],
            "bounds": placement.bounds._asdict(),
            "margins": margins(placement)._asdict(),
            "whole": self.whole,
            "depth": self.depth,
            "cell": self._cell,
            "boxLevels": self._box_levels,
        }

    def draw(self, level: int, tiles: np.ndarray) -> Iterator[tuple[int, int, np.ndarray]]:
        """Yield the column, row and pixels of these tiles of a level."""
        for _, block in pd.DataFrame(tiles).groupby([tiles[:, 0] // _BLOCK, tiles[:, 1] // _BLOCK]):
            first, last = block.min().to_numpy(), block.max().to_numpy()
            viewport = self._viewport(level, *(TILE * first).tolist(), *(TILE * (last - first + 1)).tolist())
            frame = compose(self.plot, viewport, background=self._background, selected=self._selected, wait=True)
            for column, row in block.to_numpy().tolist():
                x, y = TILE * (np.array([column, row]) - first)
                yield column, row, frame.pixels[y : y + TILE, x : x + TILE]

    def guides(self, level: int) -> list[dict[str, Any]]:
        width, height = (math.ceil(self._scale(level) * side) for side in (self._region.width, self._region.height))
        return [vars(layer) for layer in guides(self.plot.placement, self._viewport(level, 0, 0, width, height))]

    def places(self, numbers: np.ndarray) -> list[list[int]]:
        """Return, for each image, the box of its first glyph and its number. `numbers` has one entry per table row."""
        placement = self.plot.placement
        order = placement.reading_order
        first = order[np.sort(np.unique(placement.rows[order], return_index=True)[1])]
        return list(np.column_stack([self._boxes(placement, self.depth), numbers[placement.rows]])[first].tolist())

    def cells(self, numbers: np.ndarray) -> Iterator[tuple[str, list[list[int]]]]:
        """Yield (name, boxes) for each cell of the hover grid. Boxes are as in `places`, bottommost glyph first."""
        placement, cells_per_side = self.plot.placement, math.ceil(TILE * 2**self.depth / self._cell)
        for level in sorted(set(self._box_levels)):
            pictures = self._pictures(level)
            boxes = np.column_stack([self._boxes(pictures, self.depth), numbers[pictures.rows]])
            if pictures is not placement:  # the remaining images are drawn as dots
                centres, reach = self._pixels(placement.centres, self.depth), _DOT_REACH * 2 ** (self.depth - level)
                dots = np.column_stack([centres - reach, centres + reach, numbers[placement.rows]])
                boxes = np.vstack([np.rint(dots).astype(int), boxes])
            cells = pd.DataFrame(_cells_of(boxes[:, :4], self._cell), columns=["box", "column", "row"])
            members = cells.groupby(["column", "row"]).indices
            for column, row in product(range(cells_per_side), repeat=2):
                box_indices = cells["box"].to_numpy()[members.get((column, row), [])]
                yield f"{level}-{column}-{row}", boxes[box_indices].tolist()

    @cached_property
    def _cell(self) -> int:
        return math.ceil(TILE * 2**self.depth / math.ceil(math.sqrt(len(self.plot.placement) / _BOXES_IN_A_CELL)))

    @cached_property
    def _box_levels(self) -> list[int]:
        """For each level, the level whose boxes apply to it. Only a graph shows different pictures at each zoom."""
        return [0 if self._pictures(0) is self.plot.placement else level for level in range(self.depth + 1)]

    def _wanted_depth(self) -> int:
        """Return the level at which a typical glyph reaches its full resolution.

        That resolution is capped at 512 pixels in a plot of few images, falling to 64 in a plot of many.
        """
        placement = self.plot.placement
        crop_fractions = np.maximum(*(placement.crop[:, 2:] - placement.crop[:, :2]).T)
        full_size = np.median(self.plot.collection.longer_sides[placement.rows] * crop_fractions)
        wanted = min(np.clip(math.sqrt(_WANTED_PIXELS / len(placement)), 64, 512), full_size)
        at_first = np.median(np.maximum(placement.width, placement.height)) * self._scale(0)
        return int(np.clip(math.ceil(math.log2(0.75 * wanted / at_first)), 2, _DEEPEST))

    def _scale(self, level: int) -> float:
        return float(TILE * 2**level / self._side)

    def _all_tiles(self, level: int) -> np.ndarray:
        counts = [math.ceil(2**level * side / self._side - 1e-9) for side in (self._region.width, self._region.height)]
        return np.indices(counts).reshape(2, -1).T

    def _pictures(self, level: int) -> Placement:
        return self.plot.placement.pictures(self._scale(level) / _DENSITY, self._lit)

    def _viewport(self, level: int, x: int, y: int, width: int, height: int) -> Viewport:
        region = Bounds(x, x + width, -y - height, -y).moved(
            1 / self._scale(level), self._region.left, self._region.top
        )
        return Viewport(region, width, height, _DENSITY)

    def _pixels(self, points: np.ndarray, level: int) -> np.ndarray:
        return self._viewport(level, 0, 0, TILE, TILE).pixels(points)

    def _boxes(self, placement: Placement, level: int, reach: float = 0) -> np.ndarray:
        centres = self._pixels(placement.centres, level)
        halves = np.column_stack([placement.width, placement.height]) * self._scale(level) / 2 + reach
        return np.rint(np.hstack([centres - halves, centres + halves])).astype(int)


def _cells_of(boxes: np.ndarray, side: int) -> np.ndarray:
    """Return a (box index, column, row) entry for each grid cell that each box touches."""
    first = boxes[:, :2].clip(0) // side
    spans = boxes[:, 2:].clip(0) // side - first + 1
    counts = spans.prod(axis=1)
    box = np.repeat(np.arange(len(boxes)), counts)
    steps = np.divmod(np.arange(len(box)) - np.repeat(counts.cumsum() - counts, counts), spans[box, 1])
    return np.column_stack([box, first[box] + np.column_stack(steps)])
