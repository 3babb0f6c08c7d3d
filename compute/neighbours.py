"""Find nearest neighbours and close pairs among many points, computing one block of distances at a time."""

import math
from collections.abc import Iterator

import numpy as np

from .compiled import compiled
from .progress import checkpoint

Block = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The row indices, the column indices, and the matrix of squared distances between those points."""

_BLOCK = 1024
_EXACT_WORK = 2.5e11  # points squared times dimensions: about three seconds
# The approximate search multiplies whole blocks, whereas faiss scans for each query. To find the ten nearest of 100,000
# embeddings at a recall of 0.92, it took 36 s on two cores, faiss's HNSW took 74 s, and faiss's IVF took over 300 s.
_PROBED = 12
FINDING = "Finding each image's neighbours"


def is_exact(points: np.ndarray) -> bool:
    """Return whether there are few enough points to search exactly instead of approximately."""
    return len(points) ** 2 * (points.shape[1] + 60) <= _EXACT_WORK


def takes_long(points: np.ndarray, *_: object) -> bool:
    """Return whether finding neighbours among these points takes about half a second or more."""
    return len(points) ** 2 * (points.shape[1] + 60) > _EXACT_WORK / 6


def nearest(points: np.ndarray, count: int) -> np.ndarray:
    """Return the indices of each point's nearest neighbours as (n, count), nearest first, padded with -1."""
    indices, distances = np.full((len(points), count), -1, np.int64), np.full((len(points), count), np.inf)
    exact = is_exact(points)
    for rows, columns, squares in _distance_blocks(points):
        _keep_nearest(rows, columns, squares, exact and rows[0] != columns[0], indices, distances)
    return indices


def nearest_to(queries: np.ndarray, points: np.ndarray, count: int) -> np.ndarray:
    """Return the indices of the points nearest to each query (exact), as (queries, count), padded with -1."""
    indices, distances = np.full((len(queries), count), -1, np.int64), np.full((len(queries), count), np.inf)
    for start in range(0, len(queries), _BLOCK):
        rows = np.arange(start, min(start + _BLOCK, len(queries)))
        for other in range(0, len(points), _BLOCK):
            squares = squared_distances(queries[rows], points[other : other + _BLOCK])
            # Number the points after the queries, because equal indices are skipped as being the same point.
            _keep_nearest(rows, len(queries) + other + np.arange(squares.shape[1]), squares, False, indices, distances)
    return np.maximum(indices - len(queries), -1)


def closest_pairs(points: np.ndarray, most: int, below: float = math.inf) -> np.ndarray:
    """Return up to `most` closest pairs of points whose distance is less than `below`, as (m, 2) indices."""
    keys, squares, bound, exact = np.zeros(0, np.int64), np.zeros(0), below**2 * (1 + 1e-4), is_exact(points)
    noise = np.finfo(_precision(points)).eps * 16 * float(np.einsum("ij,ij->", points, points)) / len(points)

    def tighten() -> None:
        nonlocal keys, squares, bound
        keys, first = np.unique(keys, return_index=True)
        squares = squares[first]
        if len(keys) > most:
            # Rounding would break ties in favour of whole groups. This breaks them pair by pair.
            kept = np.argpartition(squares * (squares > noise) + noise * (keys * 0.6180339887 % 1), most)[:most]
            keys, squares = keys[kept], squares[kept]
            bound = min(bound, squares.max(initial=0))

    for rows, columns, block in _distance_blocks(points):
        i, j = np.divmod(np.flatnonzero(block <= bound + 2 * noise), len(columns))
        wanted = rows[i] < columns[j] if exact else rows[i] != columns[j]
        first, second = rows[i[wanted]], columns[j[wanted]]
        keys = np.append(keys, np.minimum(first, second) * len(points) + np.maximum(first, second))
        squares = np.append(squares, block[i[wanted], j[wanted]])
        if len(keys) > 2 * most:
            tighten()
    tighten()
    pairs = np.column_stack(np.divmod(np.sort(keys), len(points)))
    return pairs[pair_distances(points, pairs) < below]


def pair_distances(points: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    distances = np.empty(len(pairs))
    _measure_pairs(points, np.ascontiguousarray(pairs, np.int64), distances)
    return distances


def squared_distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    first, second = (points.astype(_precision(points), copy=False) for points in (first, second))
    squares = first @ second.T
    squares *= -2
    squares += np.einsum("ij,ij->i", first, first)[:, None]
    squares += np.einsum("ij,ij->i", second, second)
    return squares


def _precision(points: np.ndarray) -> type[np.floating]:
    """Choose the float type in which to compute distances.

    In few dimensions neighbours are very close, and single precision would not tell them apart.
    """
    return np.float64 if points.shape[1] <= 64 else np.float32


def _distance_blocks(points: np.ndarray) -> Iterator[Block]:
    """Yield blocks of distances: all pairs if the search is exact, or else each point with its nearest clusters."""
    numbers = np.arange(len(points))
    if is_exact(points):
        for start in range(0, len(points), _BLOCK):
            checkpoint(FINDING, len(points) - (len(points) - start) ** 2 // len(points), len(points))
            for other in range(start, len(points), _BLOCK):
                rows, columns = slice(start, start + _BLOCK), slice(other, other + _BLOCK)
                yield numbers[rows], numbers[columns], squared_distances(points[rows], points[columns])
        return
    centres = _coarse_centres(points)
    probed = min(_PROBED, len(centres))
    probes = np.vstack(
        [
            np.argsort(squared_distances(points[n : n + _BLOCK], centres))[:, :probed].copy()
            for n in range(0, len(points), _BLOCK)
        ]
    )
    for group in range(len(centres)):
        checkpoint(FINDING, group, len(centres))
        members, queries = np.flatnonzero(probes[:, 0] == group), np.flatnonzero(probes == group) // probed
        if len(members) > 8 * _BLOCK:  # these are near-duplicates, so a subset is as good as all
            members = members[:: len(members) // (4 * _BLOCK)]
        member_points = points[members]
        for start in range(0, len(queries) * bool(len(members)), _BLOCK):
            yield (
                queries[start : start + _BLOCK],
                members,
                squared_distances(points[queries[start : start + _BLOCK]], member_points),
            )


def _coarse_centres(points: np.ndarray) -> np.ndarray:
    """Fit the coarse quantiser with a few rounds of k-means on a sample. Its clusters need only be compact."""
    count = math.isqrt(len(points))
    sample = points[np.random.default_rng(0).permutation(len(points))[: 40 * count]]
    centres = sample[:count].copy()
    for _ in range(6):
        groups = squared_distances(sample, centres).argmin(axis=1)
        for group in np.unique(groups):
            centres[group] = sample[groups == group].mean(axis=0)
    return centres


@compiled
def _keep_nearest(
    rows: np.ndarray,
    columns: np.ndarray,
    squares: np.ndarray,
    both_ways: bool,
    indices: np.ndarray,
    distances: np.ndarray,
) -> None:
    last = indices.shape[1] - 1
    limits = np.empty(len(columns))
    for j in range(len(columns)):
        limits[j] = distances[columns[j], last] if both_ways else -np.inf
    for i in range(len(rows)):
        limit = distances[rows[i], last]
        for j in range(len(columns)):
            square = squares[i, j]
            if (square >= limit and square >= limits[j]) or rows[i] == columns[j]:
                continue
            for point, other, worst in ((rows[i], columns[j], limit), (columns[j], rows[i], limits[j])):
                if square < worst:
                    place = last
                    while place and distances[point, place - 1] > square:
                        distances[point, place], indices[point, place] = (
                            distances[point, place - 1],
                            indices[point, place - 1],
                        )
                        place -= 1
                    distances[point, place], indices[point, place] = square, other
            limit, limits[j] = distances[rows[i], last], distances[columns[j], last] if both_ways else -np.inf


@compiled
def _measure_pairs(points: np.ndarray, pairs: np.ndarray, distances: np.ndarray) -> None:
    gap = np.empty(points.shape[1], np.float32)
    for n in range(len(pairs)):
        first, second = points[pairs[n, 0]], points[pairs[n, 1]]
        for dimension in range(len(gap)):
            gap[dimension] = first[dimension] - second[dimension]
        distances[n] = math.sqrt(np.dot(gap, gap))
