"""A collection as it stands at one revision: its table and its thumbnails."""

import hashlib
import threading
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..analyses.audit import audit_columns, load_scan
from ..analyses.concepts import concept_columns, concept_scores
from ..analyses.review import REVIEW_COLUMNS, review_columns
from ..annotations.decisions import corrected_columns, hidden_copies, load_decisions
from ..annotations.kept_columns import kept_columns
from ..annotations.marks import prediction_columns
from ..caches import MB, SizedCache, memoized
from ..errors import InputError
from ..images.decode import read_image
from ..store.catalogue import Entry, get_entry
from ..store.database import transaction
from ..store.former_paths import first_paths
from ..store.home import library_home
from ..store.paths import restored
from ..store.thumbnails import Thumbnails
from ..tables.catalogued import Catalogued, own_columns
from ..tables.columns import TAGGED, Column
from ..tables.metadata.joining import MatchReport
from ..tables.snapshots import open_catalogued
from ..tables.table import Table
from ..tables.values import ByteStrings, Values, placed

_PARALLEL = ("ids", "stamps", "slots", "hidden")


@dataclass(frozen=True, eq=False)
class Collection:
    """A collection's images at one revision.

    `ids`, `stamps`, `paths`, `slots` and `hidden` run parallel to the table. A stamp changes when its file's content
    does. A slot of -1 is a thumbnail that was lost. `hidden` marks the copies that a user has hidden from the pages.
    `catalogued` is the whole collection's, and stays the same object while only users' work and features change.
    """

    entry: Entry
    table: Table
    ids: np.ndarray
    stamps: np.ndarray
    paths: ByteStrings
    slots: np.ndarray
    hidden: np.ndarray
    thumbnails: Thumbnails
    catalogued: Catalogued
    parts: tuple["Collection", ...] = ()

    @property
    def sources(self) -> tuple["Collection", ...]:
        """The collections that were joined to make this one, or else itself."""
        return self.parts or (self,)

    def source(self, row: int) -> tuple["Collection", int]:
        """Return the collection that holds a row's thumbnails and original, and its row there."""
        for source in self.sources:
            if row < len(source.table):
                break
            row -= len(source.table)
        return source, row

    def source_names(self) -> np.ndarray:
        return np.repeat([source.entry.name for source in self.sources], [len(source.table) for source in self.sources])

    def subset(self, rows: np.ndarray) -> "Collection":
        arrays = {name: getattr(self, name)[rows] for name in _PARALLEL}
        return replace(self, table=self.table.take(rows), paths=self.paths.take(rows), **arrays)

    def original(self, row: int) -> Path:
        """Return the path of a row's original.

        A file that has since become a link to somewhere forbidden counts as offline.
        """
        path = self.entry.root / restored(self.paths[row])
        return path if self.entry.may_read(path) else self.entry.derived / "forbidden"

    def read_original(self, row: int, at_least: int | None = None) -> np.ndarray:
        """Decode a row's original by the collection's display rule, or raise ImageError."""
        return read_image(self.original(row), at_least=at_least, display=self.entry.display).pixels

    def row_of(self, image: int) -> int:
        rows = np.flatnonzero(self.ids == image)
        if not len(rows):
            raise InputError("This image is no longer in the collection.")
        return int(rows[0])

    @cached_property
    def content(self) -> tuple[Path, bytes]:
        """A key for what depends on the pixels alone, and so outlives a change to the table."""
        return self.entry.packs, hashlib.sha256(np.concatenate([self.ids, self.stamps, self.slots]).tobytes()).digest()

    @cached_property
    def longer_sides(self) -> np.ndarray:
        return np.maximum(self.table["width"].to_numpy(), self.table["height"].to_numpy()).astype(np.int32)

    @cached_property
    def metadata_reports(self) -> list[MatchReport]:
        """How each of the attached tables that could be read fits the images."""
        return self.catalogued.metadata_reports()

    def mean_colours(self) -> np.ndarray:
        """Return (images, 3) float32 RGB, which is grey for a lost thumbnail."""
        colours, shown = np.full((len(self.ids), 3), 128, np.float32), self.slots >= 0
        slots, level, sizes = self.slots[shown], self.thumbnails.raw_levels[0], self.thumbnails.raw_sizes[:, 0]
        sums = np.einsum("iyxc->ic", level[slots], dtype=np.float32)
        colours[shown] = sums / (sizes[slots, 0] * sizes[slots, 1])[:, None]
        return colours

    @property
    def lacks_thumbnails(self) -> bool:
        return bool((self.slots < 0).any())


def in_first_order(collection: Collection) -> Collection:
    """Return images in the order of the paths at which they were first indexed. A table is in that of today's paths.

    A seeded layout depends on the order, and so stays as it is when a folder is renamed.
    """
    return collection if _first_ranks(collection) is None else _reordered(collection)


@memoized(64 * MB)
def _reordered(collection: Collection) -> Collection:
    ranks = _first_ranks(collection)
    assert ranks is not None
    rows = pd.Index(collection.catalogued.ids).get_indexer(pd.Index(collection.ids))
    return collection.subset(np.argsort(ranks[rows]))


@memoized(64 * MB, key=lambda collection: (collection.catalogued,))
def _first_ranks(collection: Collection) -> np.ndarray | None:
    """Return the rank of each of the whole collection's images by its first path, or None if none has moved."""
    if not (moved := first_paths(collection.entry)):
        return None
    ids, paths = collection.catalogued.ids.tolist(), collection.catalogued.paths
    keys = [(moved.get(image, path), image) for image, path in zip(ids, paths, strict=True)]
    return np.argsort(sorted(range(len(keys)), key=keys.__getitem__))


def joined(collections: list[Collection]) -> Collection:
    """Join collections one after another, with the columns of the first. Pixels must be read through `source`."""
    first, columns = collections[0], collections[0].table.columns
    if len(collections) == 1:
        return first
    alike = (
        [n for n, c in other.table.columns.items() if n in columns and c.kind == columns[n].kind]
        for other in collections
    )
    rows = pd.concat(
        [other.table.frame(names) for other, names in zip(collections, alike, strict=True)], ignore_index=True
    )
    arrays: dict[str, Any] = {name: np.concatenate([getattr(c, name) for c in collections]) for name in _PARALLEL}
    paths = ByteStrings.of(path for collection in collections for path in collection.paths)
    return replace(first, table=Table.of(rows, columns), paths=paths, parts=tuple(collections), **arrays)


_opened: dict[tuple[Path, int, int | None], Collection] = SizedCache(128 * MB)
_recalling, _loading = threading.Lock(), threading.Lock()


def open_collection(key: str | int, *, revision: int | None = None) -> Collection:
    """Open a collection by name or id: at `revision` if that is still in memory, or else at the latest.

    Asking for the revision that a page shows keeps its pictures and clicks in step while a job adds images.
    """
    entry, home = get_entry(key), library_home()

    def recall() -> Collection | None:
        with _recalling:
            return _opened.get((home, entry.id, revision)) or _opened.get((home, entry.id, entry.revision))

    if collection := recall():
        return collection
    with _loading:  # requests for a collection that is being loaded wait for it, and others do not
        collection = recall() or _load(entry.id)
        with _recalling:
            _opened[home, entry.id, collection.entry.revision] = collection
    return collection


def _load(collection: int) -> Collection:
    with transaction(write=False):
        entry = get_entry(collection)
        concepts, reviews = concept_columns(entry), REVIEW_COLUMNS if entry.reviewed else ()
        catalogued = open_catalogued(entry, {column.name for column in (*concepts, *reviews)})
        ids, stamps, decisions = catalogued.ids, catalogued.stamps, load_decisions(entry)
        results: dict[Column, Values | pd.Series] = {}
        results |= prediction_columns(entry, ids) | kept_columns(entry, ids)
    known = {column: catalogued.table.values[name] for name, column in catalogued.table.columns.items()}
    table = Table({}, {}, len(ids)).with_columns({column: known[column] for column in own_columns(entry)})
    table = table.with_columns(concept_scores(entry, catalogued) if concepts else {})
    table = table.with_columns(review_columns(entry, ids, stamps) if reviews else {}).with_columns(known)
    results |= corrected_columns(table.with_columns(results), ids, decisions) if decisions else {}
    for column in [column for column in results if column.name in table]:  # metadata took its name later
        results[replace(column, name=f"{column.name} (kept)", label=f"{column.label} (kept)")] = results.pop(column)
    table = table.with_columns(results)
    if not any(column.is_called(TAGGED.name) for column in table.columns.values()):
        table = table.with_columns({TAGGED: placed(pd.Series(dtype="str"), ids)})  # a filter may still name it
    if scan := load_scan(entry, ids, stamps):
        table = table.with_columns(audit_columns(ids, scan, decisions))
    thumbnails, slots = Thumbnails(entry.packs, entry.slots), catalogued.slots
    if slots.max(initial=-1) >= thumbnails.count:
        slots = np.where(slots < thumbnails.count, slots, -1)
    hidden = hidden_copies(ids, decisions)
    return Collection(entry, table, ids, stamps, catalogued.paths, slots, hidden, thumbnails, catalogued)
