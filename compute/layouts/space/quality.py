"""Measure how faithfully a layout shows the true distances between the images."""

from dataclasses import dataclass

import numpy as np

from ...neighbours import pair_distances
from .graph import Graph


@dataclass(frozen=True)
class Quality:
    """A layout's stress over the graph's edges and over all pairs, and the fraction of neighbours that it keeps.

    `kept` is the fraction of each image's ten nearest neighbours in the layout that are also among its true ten
    nearest.
    """

    edge_stress: float | None
    stress: float | None
    kept: float | None

    def __str__(self) -> str:
        if self.stress is None or self.kept is None:
            return ""
        edges = "" if self.edge_stress is None else f" ({self.edge_stress:.2f} on links)"
        return f"Stress {self.stress:.2f}{edges} · {self.kept:.0%} of neighbours kept"


def quality(graph: Graph, places: np.ndarray) -> Quality:
    """Measure the stress and the kept neighbours of the vertices' (n, 2) `places`, on samples of the images."""
    from scipy.spatial import KDTree

    if len(graph) < 3:
        return Quality(None, None, None)
    queries, true = graph.sampled_neighbours
    layout_neighbours = KDTree(places).query(places[queries], true.shape[1] + 1)[1]
    others = np.take_along_axis(
        layout_neighbours, np.argsort(layout_neighbours == queries[:, None], axis=1, kind="stable"), axis=1
    )[:, :-1]
    # An image that ties with the tenth nearest is as good as it.
    reaches = _distances(graph, queries, true).max(axis=1, keepdims=True) + 1e-6 * graph.typical_distance
    kept = float((_distances(graph, queries, others) <= reaches).mean())
    return Quality(stress(places, graph.edges, graph.lengths), stress(places, *graph.sampled_pairs), kept)


def stress(places: np.ndarray, pairs: np.ndarray, distances: np.ndarray) -> float | None:
    """Return Kruskal's stress-1 for these pairs, after scaling the layout optimally. 0 is perfect."""
    lengths = np.hypot(*(places[pairs[:, 0]] - places[pairs[:, 1]]).T)
    both = float(lengths @ lengths) * float(distances @ distances)
    return max(1 - float(lengths @ distances) ** 2 / both, 0) ** 0.5 if both else None


def recall(graph: Graph, nearest: int | None) -> float:
    """Estimate the fraction of the true edges that an approximately built graph has, from a sample of images.

    An image's true edges lead to its `nearest` neighbours. If that is None, they lead to those of its ten nearest that
    are no further than the graph's longest edge.
    """
    queries, true = graph.sampled_neighbours
    distances = np.sort(_distances(graph, queries, true), axis=1)
    limits = (
        distances[:, min(nearest, true.shape[1]) - 1]
        if nearest
        else np.minimum(distances[:, -1], graph.lengths.max(initial=0))
    )
    reaches = np.full(len(graph), -1.0)
    reaches[queries] = limits
    has = sum(np.bincount(ends[graph.lengths <= reaches[ends]], minlength=len(graph)) for ends in graph.edges.T)
    wanted = np.minimum((distances <= reaches[queries, None]).sum(axis=1), nearest or true.shape[1])
    return float(np.minimum(np.asarray(has)[queries], wanted).sum() / wanted.sum()) if wanted.any() else 1.0


def _distances(graph: Graph, queries: np.ndarray, others: np.ndarray) -> np.ndarray:
    pairs = np.column_stack([np.repeat(queries, others.shape[1]), others.ravel()])
    return pair_distances(graph.points, pairs).reshape(others.shape)
