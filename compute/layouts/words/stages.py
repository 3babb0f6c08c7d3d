"""The costly stages of building an anchored map. Each is cached on its inputs, so marking an image repeats none."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...caches import memoized
from ...collection import Collection
from ...errors import InputError
from .anchor_order import best_order, order_cost
from .classifier import Classifier
from .disc_packing import pack_discs
from .hierarchy import Dendrogram, build_dendrogram
from .vocabulary import Vocabulary, learn_vocabulary


@dataclass(frozen=True, eq=False)
class Bags:
    """The bag of visual words of each image: the table `rows` that have any patch, and their word `histograms`."""

    vocabulary: Vocabulary
    rows: np.ndarray
    histograms: np.ndarray

    @cached_property
    def tree(self) -> Dendrogram:
        return build_dendrogram(self.histograms)


@dataclass(frozen=True, eq=False)
class BipartiteGraph:
    """The graph between images and words, with the order of the words round the circle.

    `weights` is (images, words) after pruning. `costs` are those of the original order and of `order`.
    """

    bags: Bags
    weights: np.ndarray
    order: np.ndarray
    costs: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Arrangement:
    """The positions of an anchored map's words (`anchors`) and glyphs, in the unit disc.

    Glyph g shows image `leaders[g]`, and image i belongs to glyph `glyphs[i]`.
    """

    anchors: np.ndarray
    leaders: np.ndarray
    glyphs: np.ndarray
    places: np.ndarray
    radii: np.ndarray

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.glyphs)

    @cached_property
    def cells(self) -> np.ndarray:
        """The glyphs' Voronoi cells, as (glyphs, corners, 2). Each is padded by repeating its last corner."""
        from scipy.spatial import Voronoi

        diagram = Voronoi(np.vstack([self.places, [(-4, -4), (-4, 4), (4, -4), (4, 4.1)]]))
        regions = [diagram.regions[number] for number in diagram.point_region[: len(self.places)]]
        most = max(map(len, regions))
        return diagram.vertices[np.array([region + region[-1:] * (most - len(region)) for region in regions])]


@memoized(key=lambda source, *options: (source.content, options))
def vocabulary_of(source: Collection, descriptor: str, words: int, seed: int) -> Vocabulary:
    return learn_vocabulary(source, descriptor, words, seed)


@memoized(key=lambda collection, words: (collection.content, words))
def bags_of(collection: Collection, vocabulary: Vocabulary) -> Bags:
    histograms = vocabulary.histograms(collection)
    if not len(rows := np.flatnonzero(histograms.any(axis=1))):
        raise InputError("None of the images has any keypoints. Choose another descriptor.")
    return Bags(vocabulary, rows, histograms[rows])


@memoized()
def bipartite_of(bags: Bags, rarity: bool, further: float, q: float, seed: int) -> BipartiteGraph:
    """Link images to words, prune the weak links, and optimise the order of the words around the circle."""
    weights = prune(tf_idf(bags.histograms) if rarity else bags.histograms, further)
    order = best_order(weights > 0, q, seed)
    return BipartiteGraph(
        bags, weights, order, (order_cost(weights > 0, np.sort(order), q), order_cost(weights > 0, order, q))
    )


@memoized()
def arrangement_of(graph: BipartiteGraph, is_optimised: bool, steps: int, changes: tuple[int, ...]) -> Arrangement:
    """Group the images, and place each group among its words. `steps` and `changes` are as for `Dendrogram.cut`."""
    turns = 2 * np.pi * np.argsort(graph.order if is_optimised else np.sort(graph.order)) / len(graph.order)
    anchors, owners = np.column_stack([np.sin(turns), np.cos(turns)]), np.arange(len(graph.weights))
    if steps or changes:
        owners = graph.bags.tree.representatives(graph.bags.tree.cut(steps, changes))
    leaders, glyphs, counts = np.unique(owners, return_inverse=True, return_counts=True)
    weights = graph.weights[leaders]
    return Arrangement(
        anchors, leaders, glyphs, *pack_discs(weights @ anchors / weights.sum(axis=1, keepdims=True), counts)
    )


@memoized(key=lambda bags, marks: (bags, hashlib.sha256(marks).digest()))
def classifier_of(bags: Bags, marks: np.ndarray) -> Classifier:
    return Classifier(bags.histograms, marks)


def tf_idf(histograms: np.ndarray) -> np.ndarray:
    """Weigh (images, words) histograms by tf-idf, and bring each image's sum back to 1.

    A word's inverse document frequency is log((images + 1) / images that have it).
    """
    weighted = histograms * np.log((len(histograms) + 1) / np.maximum((histograms > 0).sum(axis=0), 1))
    return (weighted / weighted.sum(axis=1, keepdims=True)).astype(np.float32)


def bottleneck_weight(weights: np.ndarray) -> float:
    """Return the largest weight such that removing all lighter edges leaves the graph's parts connected.

    That is the weight of the lightest edge in a maximum spanning forest.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    images, words = np.nonzero(weights)
    levels, ranks = np.unique(-weights[images, words], return_inverse=True)
    graph = coo_array((ranks + 1.0, (images, len(weights) + words)), (sum(weights.shape),) * 2)
    return float(-levels[int(minimum_spanning_tree(graph).max()) - 1])


def prune(weights: np.ndarray, further: float = 0) -> np.ndarray:
    """Return the (images, words) weights with the light edges set to 0.

    With `further` at 0, this is the thesis's rule: edges lighter than `bottleneck_weight` are removed. At -1 every edge
    is kept, and at 1 only each image's heaviest.
    """
    levels = np.sort(weights[weights > 0])
    first = int(np.searchsorted(levels, bottleneck_weight(weights)))
    place = round(np.interp(further, [-1, 0, 1], [0, first, len(levels) - 1]))
    return weights * (weights >= np.minimum(levels[place], weights.max(axis=1, keepdims=True)))
