"""Combine weighted features and columns into one vector per image, for the views that arrange images by similarity."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ...analyses.features import Feature
from ...analyses.registry import COLOUR, EMBEDDING, get_feature, list_features, open_vectors
from ...collection import Collection
from ...errors import InputError
from ...options import Names, Option
from ...store.catalogue import Entry
from ..scales.variables import variable
from ..view import Proportions, View

_CHUNK = 4096


class WeightedFeatures:
    """The concatenation of several features and numeric columns, each multiplied by its weight.

    If `normalised`, each is first scaled so that the RMS distance between two images is 1. `rows` are the
    images that have every one of them.
    """

    def __init__(self, collection: Collection, weights: Mapping[str, float], *, normalised: bool = True) -> None:
        blocks = [feature_values(collection, name) for name in weights]
        self.rows = np.flatnonzero(np.all([is_known for is_known, _ in blocks], axis=0))
        if not len(self.rows):
            raise InputError(f"None of these images has a value for {' and '.join(weights)}. Choose other features.")
        self._takes = [take for _, take in blocks]
        rows = self.sample(4000, 0)
        self._means, self._gains = [], []
        for take, weight in zip(self._takes, weights.values(), strict=True):
            sample = take(rows)
            self._means.append(sample.mean(axis=0, dtype=np.float64).astype(sample.dtype))
            sample -= self._means[-1]
            spread = float(np.sqrt(2 * np.einsum("ij,ij->i", sample, sample).mean(dtype=np.float64)))
            is_constant = spread <= 1e-6 * float(np.abs(self._means[-1]).max()) * (sample.dtype == np.float32)
            self._gains.append(weight / spread if normalised and not is_constant else weight)

    def sample(self, count: int, seed: int) -> np.ndarray:
        """Return up to `count` random table rows that have all the features, in ascending order."""
        return np.sort(np.random.default_rng(seed).permutation(self.rows)[:count])

    def take(self, rows: np.ndarray) -> np.ndarray:
        """Return the weighted, mean-centred vectors of these table rows, as (rows, dimensions) float32."""
        points, start = np.empty((len(rows), sum(map(len, self._means))), np.float32), 0
        for take, mean, gain in zip(self._takes, self._means, self._gains, strict=True):
            for first in range(0, len(rows), _CHUNK):
                part = points[first : first + _CHUNK, start : start + len(mean)]
                np.multiply(take(rows[first : first + _CHUNK]) - mean, gain, out=part, casting="same_kind")
            start += len(mean)
        return points

    def chunks(self, rows: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield (slice of `rows`, vectors) in chunks, so that a large collection is never copied whole."""
        for start in range(0, len(rows), _CHUNK):
            yield slice(start, start + _CHUNK), self.take(rows[start : start + _CHUNK])


def feature_values(collection: Collection, name: str) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
    """Return a mask of the images that have a feature or column, and a function from rows to its values."""
    is_column = any(c.is_called(name) and c.kind in ("number", "date") for c in collection.table.columns.values())
    if name in list_features(collection.entry) or not is_column:
        vectors = open_vectors(collection, get_feature(collection.entry, name))
        return vectors.places >= 0, vectors.take
    column_values = variable(collection.table, name)[1]
    values = column_values.values[:, None]
    if column_values.ruler.unit == "hue" or column_values.ruler.is_discrete:  # cyclic values become points on a circle
        angles = 2 * np.pi * values / np.ptp(column_values.ruler.span)
        values = np.hstack([np.cos(angles), np.sin(angles)])
    if column_values.ruler.unit == "hue":
        values = np.nan_to_num(values)  # grey is the middle of the colour circle
    return ~np.isnan(values[:, 0]), values.__getitem__


def with_stand_in(collection: Collection, weights: Mapping[str, float]) -> tuple[dict[str, float], tuple[str, ...]]:
    """Replace the features that are not computed yet by the colour feature, which is always available.

    Returns the new weights, and the names of the features that were replaced.
    """
    features = list_features(collection.entry)
    awaited = tuple(
        name for name in weights if name in features and not open_vectors(collection, features[name]).is_ready
    )
    return {COLOUR if name in awaited else name: weight for name, weight in weights.items()}, awaited


def label_of(collection: Collection, name: str) -> str:
    """Return the display name of a feature or column."""
    return (list_features(collection.entry).get(name) or collection.table.column(name)).label


class SimilarityView(View):
    """The base class of views that arrange images by the similarity of chosen features."""

    reads_pixels: ClassVar[bool] = True
    travels: ClassVar[bool] = True

    features: Annotated[
        Names,
        Field(min_length=1),
        Option("Similarity by", "The features or numeric columns by which images are compared", "features"),
    ] = (EMBEDDING,)
    proportions: Proportions = None

    def needed_features(self, entry: Entry) -> list[Feature]:
        return [feature for name, feature in list_features(entry).items() if name in self.features]
