"""Cluster images by k-means on their weighted features."""

from dataclasses import dataclass

import numpy as np

from ...tasks.long_steps import long_step
from .weighted_features import WeightedFeatures

_SAMPLE, _MUCH_WORK = 10_000, 4e7  # _MUCH_WORK takes about half a second


@dataclass(frozen=True, eq=False)
class Grouping:
    """The result of clustering: each member's table row, cluster index and distance from its cluster's centroid."""

    rows: np.ndarray
    numbers: np.ndarray
    distances: np.ndarray
    centroids: np.ndarray


def usual_count(images: int) -> int:
    """Choose the number of groups by the rule of thumb √(n/2)."""
    return max(round((images / 2) ** 0.5), 1)


def k_means(space: WeightedFeatures, count: int, seed: int) -> Grouping:
    """Cluster by k-means into at most `count` groups, the largest first. The centres are fitted to 10,000 images."""
    centres = fit_centres(space.take(space.sample(_SAMPLE, seed)), count, seed)
    lengths = (centres**2).sum(axis=1)
    assigned = np.concatenate(
        [(lengths - 2 * chunk @ centres.T).argmin(axis=1) for _, chunk in space.chunks(space.rows)]
    )
    ranks = np.argsort(np.argsort(-np.bincount(assigned), kind="stable"))
    return measured(space, space.rows, ranks[assigned])


@long_step("Finding groups", lambda sample, count, _seed: sample.size * count > _MUCH_WORK)
def fit_centres(sample: np.ndarray, count: int, seed: int) -> np.ndarray:
    """Return `count` k-means centres for the sample, or fewer if it has fewer distinct points."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    count = min(count, len({hash(vector.tobytes()) for vector in sample}))
    # More threads would add their sums up in varying order, and the result would not be repeatable.
    with threadpool_limits(2, "openmp"):
        return np.asarray(KMeans(count, n_init=1, max_iter=100, random_state=seed).fit(sample).cluster_centers_)


def measured(space: WeightedFeatures, rows: np.ndarray, numbers: np.ndarray) -> Grouping:
    """Return the Grouping for given cluster indices, by computing centroids and distances. No cluster may be empty."""
    from scipy.sparse import csr_array

    sizes = np.bincount(numbers)
    sums = sum(
        csr_array((np.ones(len(chunk)), (numbers[part], np.arange(len(chunk)))), (len(sizes), len(chunk))) @ chunk
        for part, chunk in space.chunks(rows)
    )
    centroids = (sums / sizes[:, None]).astype(np.float32)
    gaps = (chunk - centroids[numbers[part]] for part, chunk in space.chunks(rows))
    return Grouping(
        rows, numbers, np.concatenate([np.sqrt(np.einsum("ij,ij->i", gap, gap)) for gap in gaps]), centroids
    )
