"""Find duplicate images: select candidate pairs by their vectors, then verify each pair on its pixels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal, NoReturn

import numpy as np
import pandas as pd

from ..analyses.registry import get_feature, open_vectors
from ..analyses.workers import Packs
from ..audits.matching import is_copy, likely_pairs, outlines
from ..audits.misfits import NEIGHBOURS
from ..collection import Collection
from ..errors import InputError
from ..neighbours import nearest, nearest_to
from ..parallel import in_workers
from ..progress import Progress
from ..store.database import connection

BATCH = 200
_MOST_CANDIDATES, _LEAST_CANDIDATES, _CANDIDATES_IN_ALL = 20, 3, 300_000
_LEAST_COSINE, _LEAST_OUTLINE_COSINE = 0.4, 0.95
_ROUNDS = 4


@dataclass(frozen=True)
class Files:
    """The distinct files of a collection, where byte-identical images count as one file.

    `rows` holds the table row of one image per file. `numbers` holds each image's file index, or -1.
    """

    rows: np.ndarray
    numbers: np.ndarray
    slots: np.ndarray
    digests: np.ndarray
    vectors: np.ndarray
    outlines: np.ndarray
    packs: Packs


def different_files(collection: Collection, basis: str) -> Files:
    """Describe each distinct file in a collection once. `basis` names a feature that is already computed."""
    entry = collection.entry
    digests = stored_field(collection, "digest")
    digests = np.where(pd.isna(digests), collection.ids, digests)  # library format 3 stored no digests
    vectors = open_vectors(collection, get_feature(entry, basis))
    numbers = pd.factorize(np.where((collection.slots >= 0) & (vectors.places >= 0), digests, np.nan))[0]
    distinct, rows = np.unique(numbers, return_index=True)
    if not len(rows := rows[distinct >= 0]):
        raise InputError(f"“{entry.name}” holds no image to audit. Index it first.")
    slots, packs = collection.slots[rows], Packs(entry.packs, entry.slots)
    batches = (slots[start : start + 4096].tolist() for start in range(0, len(slots), 4096))
    shapes = np.vstack([outlines([packs.read(slot, 32) for slot in batch]) for batch in batches])
    return Files(
        rows,
        numbers,
        slots,
        digests[rows],
        unit_vectors(collection, basis, rows),
        shapes,
        packs,
    )


def stored_field(collection: Collection, name: Literal["digest", "modified_ns"]) -> np.ndarray:
    """Return a field of the catalogue's `images` table, in the order of the collection's rows."""
    rows = connection().execute(f"SELECT id, {name} FROM images WHERE collection = ?", [collection.entry.id])
    return np.array(list(map(dict(map(tuple, rows)).get, collection.ids.tolist())), object)


def unit_vectors(collection: Collection, basis: str, rows: np.ndarray) -> np.ndarray:
    vectors = open_vectors(collection, get_feature(collection.entry, basis)).take(rows).astype(np.float32, copy=False)
    vectors /= np.maximum(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)), 1e-12)[:, None]
    return vectors


def group_copies(files: Files, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Group files that are copies of one picture.

    Returns the index of the first file in each file's group, and for each such first file its nearest neighbours among
    the other groups. Many copies of one picture fill up each other's neighbour lists, so the neighbour search is
    repeated for large groups.
    """
    from scipy.cluster.hierarchy import DisjointSet

    progress("Finding similar images", 0, 0)
    all_files, count = np.arange(len(files.rows)), _candidate_count(files)
    groups, neighbours = DisjointSet(all_files.tolist()), nearest(files.vectors, _MOST_CANDIDATES)
    progress("Finding similar images", 0, 0)
    pairs = np.vstack(
        [
            likely_pairs(files.outlines, all_files, nearest(files.outlines, 2), _LEAST_OUTLINE_COSINE),
            likely_pairs(files.vectors, all_files, neighbours[:, :count], _LEAST_COSINE),
        ]
    )
    firsts = all_files
    for _ in range(_ROUNDS):
        for file, other in _verified(files, files, pairs, groups.connected, progress):
            groups.merge(file, other)
        earlier, firsts = firsts, _firsts(groups, len(all_files))
        if (earlier == firsts).all():
            break
        leaders, grown = np.unique(firsts), np.unique(firsts[firsts != earlier])
        crowded = grown[np.bincount(firsts)[grown] > count // 2 + 1]
        neighbours[crowded] = _nearest_among(files.vectors, crowded, leaders)
        pairs = likely_pairs(files.vectors, crowded, neighbours[crowded, :count], _LEAST_COSINE)
    return firsts, _other_pictures(files.vectors, firsts, neighbours)


def copies_between(first: Files, second: Files, progress: Progress) -> np.ndarray:
    """Return (m, 2) pairs of a file in the first collection and a copy of it in the second."""
    progress("Finding similar images", 0, 0)
    first_files, pairs = np.arange(len(first.rows)), []
    for first_vectors, second_vectors, count, least in (
        (first.outlines, second.outlines, 2, _LEAST_OUTLINE_COSINE),
        (first.vectors, second.vectors, _candidate_count(first), _LEAST_COSINE),
    ):
        near = nearest_to(first_vectors, second_vectors, min(count, len(second_vectors))) + len(first_files)
        pairs.append(
            likely_pairs(np.vstack([first_vectors, second_vectors]), first_files, near, least) - [0, len(first_files)]
        )
    identical = pd.Index(second.digests).get_indexer(pd.Index(first.digests))
    copy_of = {file: copy for file, copy in enumerate(identical.tolist()) if copy >= 0}
    for file, copy in _verified(first, second, np.vstack(pairs), lambda file, _: file in copy_of, progress):
        copy_of.setdefault(file, copy)
    return np.array(sorted(copy_of.items()), np.int64).reshape(-1, 2)


def _candidate_count(files: Files) -> int:
    return int(np.clip(_CANDIDATES_IN_ALL // len(files.rows), _LEAST_CANDIDATES, _MOST_CANDIDATES))


def _verified(
    first: Files, second: Files, pairs: np.ndarray, is_settled: Callable[[int, int], bool], progress: Progress
) -> Iterator[list[int]]:
    """Yield the pairs that are copies. Pairs for which `is_settled` is true when their turn comes are skipped."""

    def batches() -> Iterator[np.ndarray]:
        for start in range(0, len(pairs), BATCH):
            progress("Comparing similar images", start, len(pairs))
            batch = pairs[start : start + BATCH]
            if len(batch := batch[[not is_settled(*pair) for pair in batch.tolist()]]):
                yield np.column_stack([first.slots[batch[:, 0]], second.slots[batch[:, 1]], batch])

    pairs = pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]
    verify = partial(verify_pairs, first.packs, second.packs)
    with in_workers(verify, batches(), len(pairs) // BATCH + 1, _crashed) as results:
        for copies in results:
            yield from copies[:, 2:].tolist()


def _firsts(groups: Any, count: int) -> np.ndarray:
    _, firsts, group = np.unique([groups[file] for file in range(count)], return_index=True, return_inverse=True)
    return np.asarray(firsts[group])


def _nearest_among(vectors: np.ndarray, rows: np.ndarray, among: np.ndarray) -> np.ndarray:
    return np.asarray(np.append(among, -1)[nearest_to(vectors[rows], vectors[among], _MOST_CANDIDATES)])


def _other_pictures(vectors: np.ndarray, firsts: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Reduce each picture's neighbours to distinct other pictures, and search again where too few remain."""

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


def _crashed(_batch: np.ndarray) -> NoReturn:
    raise InputError("The audit crashed or ran out of memory. Check the free memory and try again.")


def verify_pairs(first: Packs, second: Packs, pairs: np.ndarray) -> np.ndarray:
    """Return the rows of `pairs` that are copies. Each row starts with two thumbnail slots; the rest is kept."""
    readers = [(partial(first.read, left), partial(second.read, right)) for left, right in pairs[:, :2].tolist()]
    return pairs[[is_copy(cache(left), cache(right)) for left, right in readers]]
