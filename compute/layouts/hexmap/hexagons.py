"""The hexagonal grid of a search's map, and the Placement of the results on it."""

import math
from dataclasses import dataclass

import numpy as np

from ...tables.table import Table
from ..placement import Placement

ROW_HEIGHT = math.sqrt(3) / 2
_SAME = 1e-5


@dataclass(frozen=True, eq=False)
class Honeycomb:
    """The assignment of points to the cells of a hexagonal grid.

    Point i is in cell `cells[i]`. `filled` lists the cells that are not empty. For each of those, `seeds` holds its
    centre and `leaders` the index of the point that represents it.
    """

    cells: np.ndarray
    filled: np.ndarray
    seeds: np.ndarray
    leaders: np.ndarray


def grid_size(across: int) -> tuple[int, np.ndarray]:
    """Return the number of rows of a grid that is `across` cells wide, and the centre of its top right cell."""
    rows = max(2, round(across / 1.65 / ROW_HEIGHT))
    return rows, np.array([across - 0.5, (rows - 1) * ROW_HEIGHT])


def honeycomb(points: np.ndarray, across: int) -> Honeycomb:
    """Assign (n, 2) points to the nearest hexagonal cells. The point nearest to a cell's centre represents it."""
    from scipy.spatial import KDTree

    row, column = np.divmod(np.arange(grid_size(across)[0] * across), across)
    seeds = np.column_stack([column + row % 2 / 2, row * ROW_HEIGHT])
    gaps, cells = KDTree(seeds).query(points)
    nearest = np.full(len(seeds), np.inf)
    np.minimum.at(nearest, cells, gaps)
    best = np.flatnonzero(gaps == nearest[cells])
    filled, first = np.unique(cells[best], return_index=True)
    return Honeycomb(cells, filled, seeds[filled], best[first])


def fitted_plane(values: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the first two principal axes of `values` as (dimensions, 2), and the range to show along each.

    Returns None if all the values are the same.
    """
    centred = values - values[0]
    if max(centred.max(), -centred.min()) < _SAME:
        return None
    centred -= centred.mean(axis=0)
    plane = np.linalg.eigh((centred.T @ centred).astype(np.float64))[1][:, ::-1][:, :2]
    plane = plane * np.sign(plane[np.abs(plane).argmax(axis=0), [0, 1]])
    places = values @ plane
    # The range leaves out outliers, which would otherwise crowd the other results into one cell.
    usual, whole = np.percentile(places, [1, 99], axis=0), np.array([places.min(axis=0), places.max(axis=0)])
    return plane, np.where((np.ptp(usual, axis=0) > _SAME) & (len(values) > 100), usual, whole)


def spread_over(values: np.ndarray, plane: np.ndarray, ranges: np.ndarray, across: int) -> np.ndarray:
    """Project values onto the grid's coordinates. Values outside the ranges are clipped to the grid's edge.

    An axis along which nothing varies is centred.
    """
    lengths = ranges[1] - ranges[0]
    fractions = np.where(
        lengths > max(1e-3 * lengths.max(), 1e-12), (values @ plane - ranges[0]) / np.maximum(lengths, 1e-12), 0.5
    )
    return fractions.clip(0, 1) * grid_size(across)[1]


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultPlacement(Placement):
    """A Placement of a search's results.

    Its `details` have each result's `rank` and `why` it matched. On the map they also have `cell` and `count`.
    `is_weak` marks the glyphs of weak matches.
    """

    is_weak: np.ndarray

    def tooltip(self, glyph: int, table: Table) -> list[str]:
        size = self.group_size(glyph)
        lines = [f"{size:,} similar images. Click to open" if size > 1 else "", self._reason(glyph)]
        return [line for line in lines if line]

    def inspected(self, glyph: int) -> dict[str, object]:
        cell = int(self.details["cell"][glyph]) if "cell" in self.details else None
        return {"cell": cell, "note": self._reason(glyph)}

    def _reason(self, glyph: int) -> str:
        reason = self.details["why"][glyph]
        return (
            reason and f"Result {self.details['rank'][glyph]:,}{', a weak match' * bool(self.is_weak[glyph])}: {reason}"
        )
