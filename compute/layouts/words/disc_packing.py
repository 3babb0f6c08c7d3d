"""Place discs inside the unit disc, each as near to its target as overlap allows.

Springs from an image to its words, as strong as their weights, pull exactly as one spring to their weighted mean.
So the energy is the sum of squared distances to the targets.
"""

import math

import numpy as np

from ...compiled import compiled
from ..grid.cells import snap

_FILL, _LARGEST = 0.45, 0.16
_STEPS, _SWAPS = 240, 300


def pack_discs(targets: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the centres and radii of non-overlapping discs in the unit disc, each near its target.

    A disc's radius grows as the fourth root of its count, so that the smallest discs are still visible.
    """
    sizes = counts**0.25
    radii = np.minimum(sizes * math.sqrt(_FILL / (sizes**2).sum()), _LARGEST * sizes / sizes.max())
    # Piles would take springs very long to undo, so the start is a grid, put in order by swapping.
    reach = max(math.ceil(0.48 / math.sqrt(np.mean(radii**2))), 2)
    centres = np.arange(2 * reach) + 0.5 - reach
    inside = np.hypot(centres[:, None], centres) < reach - 0.3
    places = snap((targets + 1) * reach, inside) / reach - 1
    rng = np.random.default_rng(0)
    _swap(places, np.ascontiguousarray(targets), np.lexsort(places.T), _SWAPS * len(places), 2 * reach, rng)
    places += 0.2 * radii.min() * rng.uniform(-1, 1, places.shape)
    return places, radii * _relax(places, np.ascontiguousarray(targets), radii, _STEPS)


@compiled
def _swap(
    places: np.ndarray, targets: np.ndarray, holders: np.ndarray, tries: int, width: int, rng: np.random.Generator
) -> None:
    """Swap the positions of random pairs of discs whenever that brings them nearer to their targets.

    `holders` lists the disc at each grid position, row by row.
    """
    for attempt in range(tries):
        first = attempt % len(places)
        second = (first + int(rng.random() ** 3 * min(len(places), width * width / 4)) + 1) % len(places)
        i, j = holders[first], holders[second]
        x, y = places[i, 0] - places[j, 0], places[i, 1] - places[j, 1]
        if x * (targets[i, 0] - targets[j, 0]) + y * (targets[i, 1] - targets[j, 1]) < 0:
            places[i, 0], places[i, 1], places[j, 0], places[j, 1] = (
                places[j, 0],
                places[j, 1],
                places[i, 0],
                places[i, 1],
            )
            holders[first], holders[second] = j, i


@compiled
def _relax(places: np.ndarray, targets: np.ndarray, radii: np.ndarray, steps: int) -> float:
    """Push overlapping discs apart while the pull to their targets fades out.

    Returns the factor by which all radii must shrink so that no two discs overlap.
    """
    cells = max(1, int(0.95 / radii.max()))
    heads, following, share = np.empty((cells + 2, cells + 2), np.int64), np.empty(len(places), np.int64), 1.0
    for step in range(steps + 1):
        pull = 0.1 * max(1 - 1.6 * step / steps, 0)
        heads[:] = -1
        for i in range(len(places)):
            if step < steps:
                x, y = targets[i, 0] - places[i, 0], targets[i, 1] - places[i, 1]
                stride = pull * min(1, 0.3 * radii[i] / (math.sqrt(x * x + y * y) + 1e-12))
                places[i, 0], places[i, 1] = places[i, 0] + stride * x, places[i, 1] + stride * y
                inward = min(1, (1 - 1.05 * radii[i]) / (math.sqrt(places[i, 0] ** 2 + places[i, 1] ** 2) + 1e-12))
                places[i, 0], places[i, 1] = places[i, 0] * inward, places[i, 1] * inward
            column = 1 + min(max(int((places[i, 0] + 1) / 2 * cells), 0), cells - 1)
            row = 1 + min(max(int((places[i, 1] + 1) / 2 * cells), 0), cells - 1)
            for near in range(9):
                j = heads[column - 1 + near // 3, row - 1 + near % 3]
                while j >= 0:
                    x, y, needed = places[i, 0] - places[j, 0], places[i, 1] - places[j, 1], radii[i] + radii[j]
                    if x * x + y * y < needed * needed:
                        apart = math.sqrt(x * x + y * y) + 1e-12
                        if step == steps:
                            share = min(share, apart / needed)
                        else:
                            push = (needed - apart) / apart / needed
                            places[i, 0], places[i, 1] = (
                                places[i, 0] + push * radii[j] * x,
                                places[i, 1] + push * radii[j] * y,
                            )
                            places[j, 0], places[j, 1] = (
                                places[j, 0] - push * radii[i] * x,
                                places[j, 1] - push * radii[i] * y,
                            )
                    j = following[j]
            following[i], heads[column, row] = heads[column, row], i
    return share
