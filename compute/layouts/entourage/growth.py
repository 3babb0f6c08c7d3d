"""Position the groups of an entourage plot, and grow each outwards from its empty centre cell, called its leader."""

import math

import numpy as np

from ..grid.cells import gather
from ..grid.islands import pack_islands
from ..grid.panels import WIDE

_PACKED = 0.8
_SEA = 2.0  # the least room between two islands, in cells


def leader_cells(points: np.ndarray, sizes: np.ndarray, spread: float, proportions: float | None) -> np.ndarray:
    """Return a distinct grid cell for each group's centre, as (k, 2) integers, from their projected `points`.

    At a `spread` of 0 the groups form one clump. At 0.8 they are separate islands that fill a page of these
    `proportions`. If `proportions` is None, the layout of library format 3 is used, whose islands are wider apart and
    need a spread of 1.
    """
    points = points - sizes @ points / sizes.sum()
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]  # rotate so that the longer axis is horizontal
    lengths, whole = np.hypot(*points.T), math.sqrt((sizes + 1).sum() / math.pi)
    usual = max(math.sqrt(np.mean(lengths**2)), 1e-12)
    clump = points * (0.9 * whole * np.tanh(lengths / usual) / np.maximum(lengths, 1e-12))[:, None]
    if proportions:
        islands, spread = pack_islands(points, sizes, proportions), spread / _PACKED
    else:
        islands = _islands(clump * [1.1 * WIDE, 0.95], np.sqrt((sizes + 1) / math.pi) + _SEA / 2 + 0.02 * whole)
    return _distinct_cells(islands * spread if spread > 1 else clump + spread * (islands - clump))


def binned_cells(points: np.ndarray, sizes: np.ndarray, spread: float) -> np.ndarray:
    """Return the groups' centre cells by binning the projection to a square grid, as the paper does.

    As `spread` goes from 0 to 1, the grid has from 0.25 to 6.25 cells per image.
    """
    side = math.sqrt(sizes.sum()) * (0.5 + 2 * spread)
    return _distinct_cells((points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-12) * side)


def _distinct_cells(wanted: np.ndarray) -> np.ndarray:
    """Round points to grid cells, moving any that collide to the nearest free cell."""
    return gather(np.rint(wanted).astype(np.int64), np.arange(len(wanted)))


def grow(leaders: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Grow the clusters round their leaders, and return each member's cell (Crockett's growing entourage).

    In each turn, that leader's next member takes the open cell nearest to it. The leaders' cells stay empty.
    """
    return gather(leaders, turns, leaders)


def _islands(homes: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Return centres for discs that are near their `homes` but do not overlap. Small discs move the most."""
    turns = 2.4 * np.arange(len(homes))
    # a small offset, so that identical points can separate
    points = homes + 0.1 * np.column_stack([np.cos(turns), np.sin(turns)])
    needed = radii[:, None] + radii
    np.fill_diagonal(needed, 0)
    yields = radii**2 / (radii[:, None] ** 2 + radii**2)
    for pull in np.linspace(0.1, -0.1, 160).clip(0):
        points += pull * (homes - points)
        distances = np.maximum(np.hypot(*(side[:, None] - side for side in points.T)), 1e-6)
        push = yields * np.maximum(needed / distances - 1, 0)
        points += points * push.sum(axis=1)[:, None] - push @ points
    distances = np.maximum(np.hypot(*(side[:, None] - side for side in points.T)), 1e-6)
    return points * np.clip((needed / distances).max(), 1, 2)


def borders(cells: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    """Return the cell edges that outline each cluster, in the format of `ClusterPlacement.borders`."""
    corner = cells.min(axis=0) - 1
    owners = np.full(cells.max(axis=0) - corner + 2, -1, np.int16)
    owners[tuple((cells - corner).T)] = numbers
    lines = []
    for step in np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]):
        ends = owners[tuple((cells - corner + step).T)] != numbers
        middles, along = cells[ends] + 0.47 * step, 0.5 * step[::-1]
        lines.append(np.column_stack([middles - along, middles + along, numbers[ends]]))
    return np.vstack(lines)
