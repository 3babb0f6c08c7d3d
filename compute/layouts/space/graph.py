"""Build the graph that links similar images, and compute its projections and sampled distances."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ... import neighbours
from ...tasks.long_steps import long_step
from ..similarity.projections import pca, project

MOST_EDGES = 2_000_000
SIZE = 100.0
"""The intended RMS distance of the vertices from the centre of a layout, in layout units."""

_SAMPLED_PAIRS, _SAMPLED_IMAGES = 20_000, 300
NEAREST = 10


@dataclass(frozen=True, eq=False)
class Graph:
    """A graph of similar images.

    `points` are the weighted vectors, `edges` is (m, 2) and `lengths` their distances.
    """

    points: np.ndarray
    edges: np.ndarray
    lengths: np.ndarray
    _projections: dict[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.bincount(self.edges.ravel(), minlength=len(self))

    @cached_property
    def components(self) -> int:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        links = coo_array((np.ones(len(self.edges), bool), tuple(self.edges.T)), (len(self),) * 2)
        return int(connected_components(links, directed=False, return_labels=False))

    @cached_property
    def typical_distance(self) -> float:
        """The RMS distance between two images, or 1 if all are the same."""
        return math.sqrt(2 * float(np.einsum("ij,ij->i", self.points, self.points).mean(dtype=np.float64))) or 1.0

    @cached_property
    def plane(self) -> np.ndarray:
        """The points' first two principal components, as (n, 2), in the units of the feature distances."""
        return pca(self.points)

    def projection(self, method: str) -> np.ndarray:
        """Return the points projected to two dimensions by `method`, centred and scaled to layout units."""
        if method not in self._projections:
            places = self.plane if method == "pca" else project(self.points, method)
            places = places - places.mean(axis=0)
            self._projections[method] = places * (SIZE / (rms(places) or 1))
        return self._projections[method]

    @cached_property
    def sampled_pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """A random sample of pairs of images, or all pairs if they are few, and their distances."""
        if len(self) * (len(self) - 1) <= 2 * _SAMPLED_PAIRS:
            pairs = np.column_stack(np.triu_indices(len(self), 1))
        else:
            pairs = np.random.default_rng(0).integers(0, len(self), (_SAMPLED_PAIRS, 2))
            pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        return pairs, neighbours.pair_distances(self.points, pairs)

    @cached_property
    def sampled_neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """A random sample of images, and the indices of the exact ten nearest neighbours of each."""
        queries, count = np.random.default_rng(0).permutation(len(self))[:_SAMPLED_IMAGES], min(NEAREST, len(self) - 1)
        found = []
        for rows in np.array_split(queries, 1 + len(self) // 20_000):
            squares = neighbours.squared_distances(self.points[rows], self.points)
            squares[np.arange(len(rows)), rows] = np.inf
            found.append(np.argpartition(squares, count, axis=1)[:, :count].copy())
        return queries, np.vstack(found)


def rms(places: np.ndarray) -> float:
    """Return the root mean square distance of (n, 2) positions from the origin."""
    return math.sqrt((places**2).sum(axis=1).mean())


def make_graph(points: np.ndarray, *, nearest: int, edges: int | None = None, threshold: float | None = None) -> Graph:
    """Build a graph on the points, by the first of these rules that has a value.

    `threshold` links all pairs that are closer than it. `edges` links that many closest pairs. `nearest` links each
    point to that many nearest neighbours.
    """
    pairs = _links(points, nearest, edges, threshold)
    return Graph(points, pairs.astype(np.int32), neighbours.pair_distances(points, pairs))


@long_step(neighbours.FINDING, neighbours.takes_long)
def _links(points: np.ndarray, nearest: int, edges: int | None, threshold: float | None) -> np.ndarray:
    if threshold is not None or edges is not None:
        most = MOST_EDGES if threshold is not None or edges is None else min(edges, MOST_EDGES)
        return neighbours.closest_pairs(points, most, math.inf if threshold is None else threshold)
    targets = neighbours.nearest(points, max(1, min(nearest, len(points) - 1, MOST_EDGES // len(points))))
    sources = np.broadcast_to(np.arange(len(points))[:, None], targets.shape)
    keys = np.unique((np.minimum(sources, targets) * len(points) + np.maximum(sources, targets))[targets >= 0])
    return np.column_stack(np.divmod(keys, len(points)))
