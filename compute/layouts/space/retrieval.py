"""Measure how well features retrieve images of the same category, and search for weights that do better."""

from dataclasses import dataclass

import numpy as np

from ...collection import Collection
from ...errors import InputError
from ...neighbours import squared_distances
from ..scales.ordering import group_codes
from ..similarity.weighted_features import WeightedFeatures
from .graph import NEAREST

_MOST_IMAGES = 3000
_FEWEST_IMAGES = 4 * NEAREST
_TRIED = (0, 0.25, 0.5, 0.75, 1)


@dataclass(frozen=True)
class Retrieval:
    """The precision at 10 of each feature `alone`, of the `current` weights and of the `suggested` weights.

    All are measured on `held_out` images, which were not used to choose the suggested weights.
    """

    held_out: int
    chance: float
    alone: dict[str, float]
    current: float
    suggested: dict[str, float]
    with_suggested: float


def retrieval(collection: Collection, column: str, weights: dict[str, float], *, normalised: bool = True) -> Retrieval:
    """Judge features by precision at 10 for a category, and fit their weights by coordinate search.

    Every feature in `weights` is a candidate, also at a weight of 0. An image's first tag is its category.
    """
    category = collection.table.column(column)
    rows, codes, names = group_codes(collection.table, category, len(collection.table) + 1)
    classes, spaces = (
        codes[np.diff(rows, prepend=-1) > 0],
        {n: WeightedFeatures(collection, {n: 1}, normalised=normalised) for n in weights},
    )
    usable = np.flatnonzero(classes < len(names))
    for space in spaces.values():
        usable = np.intersect1d(usable, space.rows)
    if len(usable) < _FEWEST_IMAGES or len(set(classes[usable].tolist())) < 2:
        raise InputError(
            f"Testing features needs at least {_FEWEST_IMAGES} images, with two or more values of “{category.label}”."
        )
    training, test = (
        _Trial({name: space.take(half) for name, space in spaces.items()}, classes[half])
        for half in np.array_split(np.random.default_rng(0).permutation(usable)[:_MOST_IMAGES], 2)
    )
    best = max([weights, *(dict.fromkeys(weights, 0.0) | {name: 1.0} for name in weights)], key=training.precision)
    for _ in range(2):
        for name in weights:
            best = max([best, *(best | {name: weight} for weight in _TRIED)], key=training.precision)
    alone = {name: test.precision({name: 1}) for name in weights}
    return Retrieval(len(test.same), test.chance, alone, test.precision(weights), best, test.precision(best))


class _Trial:
    """Measures the precision at 10 of any weights on one set of images, from precomputed distances."""

    def __init__(self, points: dict[str, np.ndarray], classes: np.ndarray) -> None:
        self._squares = {
            name: squared_distances(vectors, vectors).astype(np.float32) for name, vectors in points.items()
        }
        self._known: dict[frozenset[tuple[str, float]], float] = {}
        self.same = classes[:, None] == classes
        self.chance = float((self.same.sum() - len(classes)) / (self.same.size - len(classes)))

    def precision(self, weights: dict[str, float]) -> float:
        used = frozenset((name, weight) for name, weight in weights.items() if weight)
        if used and used not in self._known:
            squares = np.zeros(self.same.shape, np.float32)
            for name, weight in sorted(used):
                squares += np.float32(weight**2) * self._squares[name]
            np.fill_diagonal(squares, np.inf)
            nearest = np.argpartition(squares, NEAREST, axis=1)[:, :NEAREST]
            self._known[used] = float(np.take_along_axis(self.same, nearest, axis=1).mean())
        return self._known.get(used, 0.0)
