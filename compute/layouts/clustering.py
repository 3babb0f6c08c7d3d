"""Groups of images in a space of chosen features."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..library.collection import Collection
from ..library.features import list_features, open_vectors
from .variables import variable

_SAMPLE, _CHUNK = 10_000, 4096


@dataclass(frozen=True, eq=False)
class Grouping:
    """An entry for each member: its row, its group and its distance from that group's centroid."""

    rows: np.ndarray
    numbers: np.ndarray
    distances: np.ndarray
    centroids: np.ndarray


class Space:
    """Features and numeric columns side by side. Several are each scaled to the same total variance.

    `rows` are the images that have every one of them.
    """

    def __init__(self, collection: Collection, names: tuple[str, ...]) -> None:
        blocks = [_block(collection, name) for name in names]
        self.rows = np.flatnonzero(np.all([is_known for is_known, _ in blocks], axis=0))
        if not len(self.rows):
            raise InputError(f"None of these images has a value for {' and '.join(names)}. Choose other features.")
        self._takes = [take for _, take in blocks]
        samples = [take(self.sample(2000, 0)) for take in self._takes]
        self._means = [sample.mean(axis=0, dtype=np.float64).astype(sample.dtype) for sample in samples]
        spreads = [float(np.sqrt(sample.var(axis=0, dtype=np.float64).sum())) for sample in samples]
        self._gains = [1 / spread if spread > 1e-9 and len(blocks) > 1 else 1.0 for spread in spreads]

    def sample(self, count: int, seed: int) -> np.ndarray:
        return np.sort(np.random.default_rng(seed).permutation(self.rows)[:count])

    def take(self, rows: np.ndarray) -> np.ndarray:
        parts = [
            (take(rows) - mean) * gain for take, mean, gain in zip(self._takes, self._means, self._gains, strict=True)
        ]
        return (parts[0] if len(parts) == 1 else np.hstack(parts)).astype(np.float32, copy=False)

    def chunks(self, rows: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """A piece at a time, so that a large collection's vectors are never copied whole."""
        for start in range(0, len(rows), _CHUNK):
            yield slice(start, start + _CHUNK), self.take(rows[start : start + _CHUNK])


def k_means(space: Space, count: int, seed: int) -> Grouping:
    """At most `count` groups, the largest first. The centres are fitted to a sample of 10,000 images."""
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    sample = space.take(space.sample(_SAMPLE, seed))
    count = min(count, len({hash(vector.tobytes()) for vector in sample}))
    # More threads would add their sums up in varying order, and the result would not be repeatable.
    with threadpool_limits(2, "openmp"):
        centres = KMeans(count, n_init=1, max_iter=100, random_state=seed).fit(sample).cluster_centers_
    lengths = (centres**2).sum(axis=1)
    found = np.concatenate([(lengths - 2 * chunk @ centres.T).argmin(axis=1) for _, chunk in space.chunks(space.rows)])
    ranks = np.argsort(np.argsort(-np.bincount(found), kind="stable"))
    return measured(space, space.rows, ranks[found])


def measured(space: Space, rows: np.ndarray, numbers: np.ndarray) -> Grouping:
    """Find the centroids of given groups, none of them empty, and each member's distance."""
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


def _block(collection: Collection, name: str) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """Which images have a feature or column, and how to get its values."""
    features = list_features(collection.entry)
    if name in features:
        vectors = open_vectors(collection, features[name])
        return vectors.places >= 0, vectors.take
    if not any(c.is_called(name) and c.kind in ("number", "date") for c in collection.table.columns.values()):
        raise InputError(f"There is no feature “{name}”. Choose from {', '.join(features)}, or a column of numbers.")
    found = variable(collection.table, name)[1]
    values = found.values[:, None]
    if found.ruler.unit == "hue" or found.ruler.is_discrete:  # these come round again
        angles = 2 * np.pi * values / np.ptp(found.ruler.span)
        values = np.hstack([np.cos(angles), np.sin(angles)])
    if found.ruler.unit == "hue":
        values = np.nan_to_num(values)  # grey is the middle of the colour circle
    return ~np.isnan(values[:, 0]), values.__getitem__
