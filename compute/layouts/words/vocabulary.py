"""Visual words: clusters of local descriptors, and how often each image has them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analyses.registry import descriptors, open_vectors, packing_of
from ...collection import Collection
from ...errors import InputError
from ...images.resize import resize
from ...neighbours import squared_distances
from ...progress import checkpoint
from ...store.pyramids import JPEG_SIDES
from ...tasks.long_steps import in_turn
from ..similarity.clustering import fit_centres

EXAMPLES, PATCH_SIDE = 12, 64
_SAMPLED_PATCHES, _SAMPLED_IMAGES, _CHUNK = 30_000, 2000, 256
_COUNTING, _MANY = "Counting each image's words", 5000


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """A codebook of visual words.

    `examples` has, for each word, its most typical patches in different images of `source`: row, x, y and side.
    """

    descriptor: str
    centres: np.ndarray
    source: Collection
    examples: list[np.ndarray]

    def __len__(self) -> int:
        return len(self.centres)

    def occurrences(self, collection: Collection, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return three arrays over all patches of these images: the index into `rows`, the position, and the word."""
        owners, places, vectors = _patches(collection, self.descriptor, rows)
        return owners, places, squared_distances(vectors, self.centres).argmin(axis=1)

    def histograms(self, collection: Collection) -> np.ndarray:
        """Return bags of words, as (images, words) float32.

        A row adds up to 1, or to 0 for an image with no patches.
        """
        counts = np.zeros((len(collection.table), len(self)), np.float32)
        with in_turn(_COUNTING, is_long=len(counts) > _MANY):
            for start in range(0, len(counts), _CHUNK):
                checkpoint(_COUNTING, start, len(counts))
                owners, _, words = self.occurrences(collection, np.arange(start, min(start + _CHUNK, len(counts))))
                np.add.at(counts, (start + owners, words), 1)
        return counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)

    def patches(self, word: int, count: int = EXAMPLES) -> list[np.ndarray]:
        """Return a word's most typical patches as square RGB arrays, cut from the thumbnails."""
        squares = []
        for row, x, y, side in self.examples[word][:count].tolist():
            slot = int(self.source.slots[int(row)])
            pixels = (
                self.source.thumbnails.read(slot, JPEG_SIDES[-1]) if slot >= 0 else np.full((1, 1, 3), 128, np.uint8)
            )
            (height, width), longer = pixels.shape[:2], max(pixels.shape)
            length = max(1, min(round(max(side, 0.08) * longer), width, height))
            left, top = (
                int(np.clip(at * size - length / 2, 0, size - length)) for at, size in ((x, width), (y, height))
            )
            squares.append(resize(pixels[top : top + length, left : left + length], (PATCH_SIDE, PATCH_SIDE)))
        return squares

    @cached_property
    def pictures(self) -> np.ndarray:
        """A picture for each word, which is a 2 x 2 grid of its four most typical patches."""
        fours = (np.resize(self.patches(word, 4), (2, 2, PATCH_SIDE, PATCH_SIDE, 3)) for word in range(len(self)))
        return np.array([four.transpose(0, 2, 1, 3, 4).reshape(2 * PATCH_SIDE, 2 * PATCH_SIDE, 3) for four in fours])


def learn_vocabulary(source: Collection, descriptor: str, words: int, seed: int) -> Vocabulary:
    """Learn a codebook by k-means on a sample of patches. There are fewer words if few patches differ."""
    rng = np.random.default_rng(seed)
    rows = np.sort(rng.permutation(len(source.table))[:_SAMPLED_IMAGES])
    owners, places, vectors = _patches(source, descriptor, rows)
    if not len(vectors):
        raise InputError("None of the images has any keypoints to learn words from. Choose another descriptor.")
    chosen = np.sort(rng.permutation(len(vectors))[:_SAMPLED_PATCHES])
    owners, places, vectors = rows[owners[chosen]], places[chosen], vectors[chosen]
    centres = fit_centres(vectors, words, seed)
    squares = squared_distances(vectors, centres)
    nearest, used, examples = squares.argmin(axis=1), [], []
    for word in np.unique(nearest).tolist():
        patches = np.flatnonzero(nearest == word)
        patches = patches[np.argsort(squares[patches, word], kind="stable")]
        patches = patches[np.sort(np.unique(owners[patches], return_index=True)[1])[:EXAMPLES]]
        used.append(word)
        examples.append(np.column_stack([owners[patches], places[patches]]))
    return Vocabulary(descriptor, centres[used], source, examples)


def _patches(collection: Collection, descriptor: str, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    stored = open_vectors(collection, descriptors()[descriptor])
    known = np.flatnonzero(stored.places[rows] >= 0)
    owners, places, vectors = packing_of(descriptor).unpack(stored.take(rows[known]))
    return known[owners], places, vectors
