"""Sort vectors into the cells of a grid, with similar ones side by side.

This is fast linear assignment sorting (Barthel, Hezel, Jung and Schall, 2023). The grid is blurred, small random sets
of nearby items are reassigned among their cells to match the blur, and that is repeated with an ever smaller radius.
"""

import cv2
import numpy as np

from ...compiled import compiled, subroutine
from ...neighbours import FINDING, nearest, takes_long
from ...progress import checkpoint
from ...tasks.long_steps import long_step
from .projections import pca

_SET, _DECAY, _LAST_ROUNDS = 12, 0.97, 12
_COMPARED, _SORTED, _MANY_DIMENSIONS = 64, 48, 16
_NEIGHBOURS, _ONE_SIDED, _DIFFUSIONS = 10, 0.13, 5
_SORTING, _MANY = "Sorting the images by similarity", 3000


@long_step(FINDING, takes_long)
def sorting_vectors(points: np.ndarray) -> np.ndarray:
    """Reduce centred (n, d) points to a few dimensions, and move each towards its nearest neighbours.

    That sharpens the borders between kinds of image. Neighbours that choose each other count most.
    """
    from scipy.sparse import csr_array

    vectors = pca(points, min(_COMPARED, max(points.shape[1], 2))).astype(np.float32)
    if points.shape[1] < _MANY_DIMENSIONS or len(points) <= 4 * _NEIGHBOURS:
        return vectors[:, :_SORTED]
    neighbours = nearest(_unit(vectors), _NEIGHBOURS)
    rows, ranks = np.nonzero(neighbours >= 0)
    links = csr_array((np.ones(len(rows), np.float32), (rows, neighbours[rows, ranks])), (len(points),) * 2)
    weights, vectors = links.multiply(links.T) + _ONE_SIDED * (links + links.T), vectors[:, :_SORTED]
    for _ in range(_DIFFUSIONS):
        vectors = (vectors + weights @ vectors / np.maximum(weights.sum(axis=1), 1e-9)[:, None]) / 2
    return _unit(vectors)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-20))


@long_step(_SORTING, lambda vectors, _cells: len(vectors) > _MANY)
def sort_grid(
    vectors: np.ndarray, cells: np.ndarray, *, groups: np.ndarray | None = None, radius: float, seed: int = 0
) -> np.ndarray:
    """Return the (n, 2) integer `cells`, permuted so that similar (n, d) `vectors` get nearby cells.

    Vector i starts in `cells[i]`, and moves only among the cells of its group. `radius` is that of the first blur.
    """
    corner, vectors = cells.min(axis=0), np.ascontiguousarray(vectors, np.float32)
    places = np.ascontiguousarray(cells - corner, np.int64)
    items = np.full(places.max(axis=0) + 1, -1, np.int64)
    items[tuple(places.T)] = np.arange(len(places))
    owners = np.zeros(len(places), np.int64) if groups is None else groups.astype(np.int64)
    padded, rng = np.vstack([vectors, np.zeros_like(vectors[:1])]), np.random.default_rng(seed)
    rounds = int(np.log(max(radius, 1)) / -np.log(_DECAY)) + _LAST_ROUNDS
    for done, step in enumerate(np.maximum(radius * _DECAY ** np.arange(rounds), 1).round().astype(int).tolist()):
        checkpoint(_SORTING, done, rounds)
        field, weights = (_blurred(grid, step) for grid in (padded[items], (items >= 0).astype(np.float32)))
        targets = field.reshape(*items.shape, -1) / np.maximum(weights, 1e-9)[..., None]
        _reassign(items, places, vectors, targets, owners, max(step, 2), rng)
    return np.asarray(places + corner)


def _blurred(field: np.ndarray, radius: int) -> np.ndarray:
    return cv2.blur(field, (2 * radius + 1,) * 2, borderType=cv2.BORDER_REFLECT)


@compiled
def _reassign(
    items: np.ndarray,
    places: np.ndarray,
    vectors: np.ndarray,
    targets: np.ndarray,
    owners: np.ndarray,
    reach: int,
    rng: np.random.Generator,
) -> None:
    """Run one round of sorting in place: reassign small random sets of nearby items among their own cells.

    Each item is in about one set. A set's members lie within `reach` cells of its first.
    """
    chosen, spots, costs = np.empty(_SET, np.int64), np.empty((_SET, 2), np.int64), np.empty((_SET, _SET))
    for _ in range(len(places) // _SET + 8):
        centre, count = int(rng.random() * len(places)), 0
        for _ in range(3 * _SET):
            x = places[centre, 0] + int(rng.random() * (2 * reach + 1)) - reach
            y = places[centre, 1] + int(rng.random() * (2 * reach + 1)) - reach
            item = items[x, y] if 0 <= x < items.shape[0] and 0 <= y < items.shape[1] and count < _SET else -1
            is_new = item >= 0 and owners[item] == owners[centre]
            for earlier in range(count):
                is_new = is_new and chosen[earlier] != item
            if is_new:
                chosen[count], spots[count, 0], spots[count, 1] = item, x, y
                count += 1
        # The squared lengths add the same to every assignment, so the products alone decide.
        for i in range(count):
            for j in range(count):
                costs[i, j] = -np.dot(vectors[chosen[i]], targets[spots[j, 0], spots[j, 1]])
        takers = _assign(costs, count)
        for j in range(count):
            item = chosen[takers[j]]
            items[spots[j, 0], spots[j, 1]], places[item, 0], places[item, 1] = item, spots[j, 0], spots[j, 1]


@subroutine
def _assign(costs: np.ndarray, count: int) -> np.ndarray:
    """Solve the assignment problem for the top left `count` x `count` costs, and return the row for each column.

    This is the Hungarian method. SciPy's cannot be called from compiled code, and calling it from Python is too slow.
    """
    row_prices, column_prices = np.zeros(count), np.zeros(count + 1)
    takers, before = np.full(count + 1, -1, np.int64), np.zeros(count, np.int64)
    slack, is_reached = np.empty(count), np.empty(count + 1, np.bool_)
    for row in range(count):
        column, takers[count] = count, row  # the last column is a spare one, from which the search starts
        slack[:], is_reached[:] = np.inf, False
        while takers[column] >= 0:
            is_reached[column] = True
            taker, least, nearest = takers[column], np.inf, 0
            for other in range(count):
                if not is_reached[other]:
                    reduced = costs[taker, other] - row_prices[taker] - column_prices[other]
                    if reduced < slack[other]:
                        slack[other], before[other] = reduced, column
                    if slack[other] < least:
                        least, nearest = slack[other], other
            for other in range(count + 1):
                if is_reached[other]:
                    row_prices[takers[other]] += least
                    column_prices[other] -= least
                else:
                    slack[other] -= least
            column = nearest
        while column != count:
            takers[column] = takers[before[column]]
            column = before[column]
    return takers
