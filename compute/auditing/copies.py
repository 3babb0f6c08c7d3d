"""Find related files: choose candidate pairs by their vectors, and then compare each pair on its pixels."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..audits.candidates import likely_pairs
from ..audits.matching import Match
from ..audits.misfits import NEIGHBOURS
from ..neighbours import nearest, nearest_to
from ..progress import Progress
from .comparing import Pair, compare_pairs
from .files import Files

_MOST_CANDIDATES, _LEAST_CANDIDATES, _CANDIDATES_IN_ALL = 20, 3, 300_000
_LEAST_COSINE, _LEAST_OUTLINE_COSINE, _ALIKE_COSINE = 0.4, 0.95, 0.95
_ROUNDS = 4
_ENOUGH_SIMILAR = 6


class Related(NamedTuple):
    """The related pairs of a collection's files, and each file's nearest neighbours (none in a quick audit)."""

    matches: dict[Pair, Match]
    neighbours: np.ndarray


def find_related(files: Files, progress: Progress) -> Related:
    """Compare the files that may be copies. Not every pair of a set of copies is compared, only enough to link them.

    Many copies of one picture fill up each other's neighbour lists, so the neighbour search is repeated for large sets.
    """
    from scipy.cluster.hierarchy import DisjointSet

    progress("Finding similar images", 0, 0)
    all_files, count, vectors = np.arange(len(files.rows)), _candidate_count(files), files.vectors
    linked, matches, similar = DisjointSet(all_files.tolist()), dict[Pair, Match](), Counter[int]()

    def is_settled(one: int, other: int) -> bool:
        # Every pair in a stack of forms is similar. After a few such pairs, the farther ones will not be copies either.
        return linked.connected(one, other) or min(similar[one], similar[other]) >= _ENOUGH_SIMILAR

    def compare_all(pairs: np.ndarray) -> None:
        for pair, match in compare_pairs(pairs, (files.picture, files.picture), progress, is_settled):
            matches[pair] = match
            linked.merge(*pair) if match.is_copy else similar.update(pair)

    pairs = likely_pairs(files.outlines, all_files, nearest(files.outlines, 2), _LEAST_OUTLINE_COSINE)
    if vectors is None:
        compare_all(pairs)
        return Related(matches, np.empty((len(all_files), 0), np.int64))
    progress("Finding similar images", 0, 0)
    neighbours, firsts = nearest(vectors, _MOST_CANDIDATES), all_files
    pairs = np.vstack([pairs, likely_pairs(vectors, all_files, neighbours[:, :count], _LEAST_COSINE)])
    for _ in range(_ROUNDS):
        compare_all(pairs)
        earlier, firsts = firsts, _firsts(linked, len(all_files))
        if (earlier == firsts).all():
            break
        leaders, grown = np.unique(firsts), np.unique(firsts[firsts != earlier])
        crowded = grown[np.bincount(firsts)[grown] > count // 2 + 1]
        neighbours[crowded] = _nearest_among(vectors, crowded, leaders)
        pairs = likely_pairs(vectors, crowded, neighbours[crowded, :count], _LEAST_COSINE)
    return Related(matches, neighbours)


def lookalikes(vectors: np.ndarray, neighbours: np.ndarray) -> dict[Pair, Match]:
    """Return the pairs whose content embeddings are nearly equal. This finds bursts in which much has moved."""
    pairs = likely_pairs(vectors, np.arange(len(vectors)), neighbours[:, :2], _ALIKE_COSINE)
    return {(one, other): Match("alike") for one, other in pairs.tolist()}


def copies_between(first: Files, second: Files, progress: Progress) -> np.ndarray:
    """Return (m, 2) pairs of a file in the first collection and a copy of it in the second."""
    progress("Finding similar images", 0, 0)
    first_files, pairs = np.arange(len(first.rows)), []
    for ours, theirs, count, least in (
        (first.outlines, second.outlines, 2, _LEAST_OUTLINE_COSINE),
        (first.vectors, second.vectors, _candidate_count(first), _LEAST_COSINE),
    ):
        if ours is not None and theirs is not None:
            near = nearest_to(ours, theirs, min(count, len(theirs))) + len(first_files)
            pairs.append(likely_pairs(np.vstack([ours, theirs]), first_files, near, least) - [0, len(first_files)])
    identical, similar = pd.Index(second.digests).get_indexer(pd.Index(first.digests)), Counter[int]()
    copy_of = {file: copy for file, copy in enumerate(identical.tolist()) if copy >= 0}

    def is_settled(file: int, _other: int) -> bool:
        return file in copy_of or similar[file] >= _ENOUGH_SIMILAR

    for (file, other), match in compare_pairs(np.vstack(pairs), (first.picture, second.picture), progress, is_settled):
        copy_of.setdefault(file, other) if match.is_copy else similar.update([file])
    return np.array(sorted(copy_of.items()), np.int64).reshape(-1, 2)


def _candidate_count(files: Files) -> int:
    return int(np.clip(_CANDIDATES_IN_ALL // len(files.rows), _LEAST_CANDIDATES, _MOST_CANDIDATES))


def _firsts(groups: Any, count: int) -> np.ndarray:
    _, firsts, group = np.unique([groups[file] for file in range(count)], return_index=True, return_inverse=True)
    return np.asarray(firsts[group])


def _nearest_among(vectors: np.ndarray, rows: np.ndarray, among: np.ndarray) -> np.ndarray:
    return np.asarray(np.append(among, -1)[nearest_to(vectors[rows], vectors[among], _MOST_CANDIDATES)])


def other_pictures(vectors: np.ndarray, firsts: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Reduce each picture's neighbours to distinct other pictures, and search again where too few remain.

    `firsts` holds the file that stands for each file's picture. The result has a row for each such file, in order.
    """

    def different(rows: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        candidates = np.column_stack([rows, np.append(firsts, -1)[candidates]])
        for place in range(1, candidates.shape[1]):
            candidates[(candidates[:, :place] == candidates[:, place, None]).any(axis=1), place] = -1
        return np.take_along_axis(candidates, np.argsort(candidates < 0, axis=1, kind="stable"), axis=1)[
            :, 1 : NEIGHBOURS + 1
        ]

    leaders = np.unique(firsts)
    result = different(leaders, neighbours[leaders])
    short = result[:, -1] < 0
    result[short] = different(leaders[short], _nearest_among(vectors, leaders[short], leaders))
    return result
