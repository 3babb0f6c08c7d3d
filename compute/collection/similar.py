"""Find the images that are most similar to a given image."""

import numpy as np

from ..analyses.features import Feature
from ..analyses.registry import COLOUR, EMBEDDING, Vectors, get_feature, open_vectors
from ..caches import memoized
from . import Collection

_MOST_HISTOGRAMS, _SHORTLIST = 200_000, 20_000


def best_vectors(collection: Collection) -> Vectors:
    """Return the embedding once it has been computed, and the colour histograms until then."""
    vectors = open_vectors(collection, get_feature(collection.entry, EMBEDDING))
    return vectors if vectors.is_ready else open_vectors(collection, get_feature(collection.entry, COLOUR))


def similar_images(collection: Collection, row: int, count: int) -> tuple[np.ndarray, Feature]:
    """Return the rows most similar to `row`, excluding hidden copies, and the feature used to compare them.

    Colour histograms for a million images take 500 MB, so in a large collection only the images nearest in mean colour
    are compared.
    """
    has_content = open_vectors(collection, get_feature(collection.entry, EMBEDDING)).is_ready
    rows = np.arange(len(collection.table))
    if len(rows) > _MOST_HISTOGRAMS and not has_content:
        colours = collection.mean_colours()
        colours -= colours[row].copy()
        distances = np.einsum("ij,ij->i", colours, colours)
        distances[row] = -1
        rows = np.sort(np.argpartition(distances, _SHORTLIST)[:_SHORTLIST])
        collection, row = collection.subset(rows), int(np.searchsorted(rows, row))
    vectors = best_vectors(collection)
    return rows[most_similar(vectors, row, count, collection.hidden)], vectors.feature


def most_similar(vectors: Vectors, row: int, count: int, without: np.ndarray) -> np.ndarray:
    """Return the rows nearest to `row` by cosine similarity (exact), nearest first. `without` masks rows to skip."""
    if vectors.places[row] < 0:
        return np.zeros(0, np.int64)
    others = np.flatnonzero((vectors.places >= 0) & ~without & (np.arange(len(vectors.places)) != row))
    cosines = cosine_similarities(vectors, vectors.stored[vectors.places[row]])[others]
    return others[np.argsort(-cosines, kind="stable")[:count]]


def cosine_similarities(vectors: Vectors, vector: np.ndarray) -> np.ndarray:
    """Return the cosine similarity of each image to `vector`, or -2 for an image without a vector."""
    cosines = vectors.stored @ vector / _lengths(vectors) / max(float(np.linalg.norm(vector)), 1e-12)
    return np.append(cosines, -2)[vectors.places]


@memoized()
def _lengths(vectors: Vectors) -> np.ndarray:
    return np.maximum(np.sqrt(np.einsum("ij,ij->i", vectors.stored, vectors.stored)), 1e-12)
