"""Hierarchical clustering of images, in which a merged group is represented by the image of its larger part."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...compiled import compiled
from ...progress import checkpoint
from ...tasks.long_steps import long_step

_MERGING, _MANY, _TURNS = "Grouping similar images", 5000, 500


class Fork(NamedTuple):
    """One merge in a drawn dendrogram. `left` and `right` are the (position, similarity) of its two branches."""

    step: int
    similarity: float
    left: tuple[float, float]
    right: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """A dendrogram, as the list of its merges.

    In step s, image `joiners[s]` and its group join image `keepers[s]`, at a similarity that never rises.
    """

    keepers: np.ndarray
    joiners: np.ndarray
    similarities: np.ndarray

    def cut(self, steps: int, changes: Iterable[int] = ()) -> np.ndarray:
        """Return a boolean mask of the merges that apply: the first `steps`, adjusted by the user's `changes`.

        A change s > 0 applies merge s - 1 and all the merges that it builds on. A change -s undoes that merge and all
        the merges that build on it.
        """
        taken = np.arange(len(self.keepers)) < steps
        for change in (change for change in changes if 0 < abs(change) <= len(taken)):
            step = abs(change) - 1
            images = {int(self.keepers[step]), int(self.joiners[step])}
            taken[step] = change > 0
            for other in range(step - 1, -1, -1) if change > 0 else range(step + 1, len(taken)):
                pair = int(self.keepers[other]), int(self.joiners[other])
                if not images.isdisjoint(pair):
                    taken[other] = change > 0
                    images.update(pair)
        return taken

    def representatives(self, taken: np.ndarray) -> np.ndarray:
        """Return, for each image, the image that represents its group after the `taken` merges."""
        leaders = np.arange(len(self.keepers) + 1)
        leaders[self.joiners[taken]] = self.keepers[taken]
        while (leaders != leaders[leaders]).any():
            leaders = leaders[leaders]
        return leaders

    def top(self, most: int) -> tuple[list[int], list[int], list[Fork]]:
        """Return the top `most` branches from left to right: their images, their sizes, and the forks."""
        first = max(len(self.keepers) + 1 - most, 0)
        sizes = np.bincount(self.representatives(self.cut(first)))
        leaves = [int(self.keepers[-1])] if len(self.keepers) else [0]
        for step in range(len(self.keepers) - 1, first - 1, -1):
            leaves.insert(leaves.index(self.keepers[step]) + 1, int(self.joiners[step]))
        tips, forks = {image: (float(place), 1.0) for place, image in enumerate(leaves)}, []
        for step in range(first, len(self.keepers)):
            forks.append(
                fork := Fork(step, float(self.similarities[step]), tips[self.keepers[step]], tips[self.joiners[step]])
            )
            tips[int(self.keepers[step])] = (fork.left[0] + fork.right[0]) / 2, fork.similarity
        return leaves, sizes[leaves].tolist(), forks

    def change_for(self, taken: np.ndarray, image: int, *, split: bool) -> int | None:
        """Find the merge to undo (`split`) or to apply so that an image's group splits, or joins its sibling.

        `taken` is the mask of merges that apply now. The result is in the form that `cut` takes as a change, or None.
        """
        merges = np.flatnonzero(((self.keepers == image) | (self.joiners == image)) & (taken == split))
        return None if not len(merges) else -int(merges[-1] + 1) if split else int(merges[0] + 1)


def build_dendrogram(weights: np.ndarray) -> Dendrogram:
    """Cluster agglomeratively by the weighted Jaccard index (Gao, equation 4.2). No row of `weights` may be all 0."""
    steps = _merges(weights)
    return Dendrogram(steps[0].astype(np.int64), steps[1].astype(np.int64), steps[2].clip(0, 1))


@long_step(_MERGING, lambda weights: len(weights) > _MANY)
def _merges(weights: np.ndarray) -> np.ndarray:
    count, by_word, totals = len(weights), np.ascontiguousarray(weights.T, np.float32), weights.sum(1, np.float32)
    groups = np.ones(count, np.int64), np.full(count, -1, np.int64), np.full(count, 2, np.float32)
    steps, step, turn = np.empty((3, count - 1)), 0, 0
    while step < count - 1:
        checkpoint(_MERGING, min(turn, count) + step, 2 * count)
        step, turn = _merge(by_word, totals, groups, steps, step, turn), turn + _TURNS
    return steps


@compiled
def _merge(
    by_word: np.ndarray,
    totals: np.ndarray,
    groups: tuple[np.ndarray, np.ndarray, np.ndarray],
    steps: np.ndarray,
    step: int,
    first_turn: int,
) -> int:
    """Record further merges in `steps`, the most similar pair first, for _TURNS turns. Returns the next `step`.

    Each image caches its most similar partner, and searches again only if that partner has since been merged.
    """
    count, (sizes, partners, bests) = len(totals), groups
    shared = np.empty(count, np.float32)
    for turn in range(first_turn, first_turn + _TURNS):
        if step == count - 1:
            break
        image = turn if turn < count else int(bests.argmax())
        partner = partners[image]
        if partner >= 0 and sizes[partner]:
            keeps = sizes[image] > sizes[partner] or (sizes[image] == sizes[partner] and image < partner)
            keeper, joiner = (image, partner) if keeps else (partner, image)
            steps[0, step], steps[1, step], steps[2, step] = keeper, joiner, bests[image]
            sizes[keeper], sizes[joiner], bests[joiner], step = sizes[keeper] + sizes[joiner], 0, -1, step + 1
            continue
        shared[:] = 0
        for word in range(len(by_word)):
            weight, others = by_word[word, image], by_word[word]
            if weight > 0:
                for other in range(count):
                    shared[other] += others[other] if others[other] < weight else weight
        for other in range(count):
            similarity = shared[other] / (totals[image] + totals[other] - shared[other])
            shared[other] = similarity if sizes[other] else -1
        shared[image] = -1
        partners[image] = shared.argmax()
        bests[image] = shared[partners[image]]
    return step
