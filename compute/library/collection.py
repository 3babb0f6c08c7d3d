"""A collection as it stands at one revision: its table and its thumbnails."""

import threading
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from cachetools import LRUCache

from ..errors import InputError
from .catalogue import Entry, get_entry
from .columns import BUILT_IN, CATALOGUED, NATURALNESS, Column
from .database import transaction
from .home import library_home
from .metadata.joining import MatchReport, join_metadata
from .metadata.store import load_metadata
from .paths import readable, restored
from .thumbnails import Thumbnails


@dataclass(frozen=True, eq=False)
class Table:
    """A row for each image. It is shared between requests, so nothing may change it."""

    rows: pd.DataFrame
    columns: dict[str, Column]

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, name: str) -> Column:
        """Find a column by its name or, failing that, by its name or label in any letter case."""
        if name in self.columns:
            return self.columns[name]
        # The user's own columns come last, and go first: scoring must not change what "Distance" means.
        for column in reversed(self.columns.values()):
            if column.is_called(name):
                return column
        raise InputError(f"There is no column “{name}”. Choose from {', '.join(self.columns)}.")

    def exported(self) -> pd.DataFrame:
        """The columns of the `table` command."""
        return self.rows[[name for name, column in self.columns.items() if column.origin != "derived"]]

    @cached_property
    def distinct_counts(self) -> dict[str, int]:
        return {name: int(self.rows[name].nunique()) for name in self.columns}


@dataclass(frozen=True, eq=False)
class Collection:
    """`ids`, `paths` and `slots` run parallel to the table. A slot of -1 is a thumbnail that was lost."""

    entry: Entry
    table: Table
    ids: np.ndarray
    paths: list[bytes]
    slots: np.ndarray
    thumbnails: Thumbnails
    metadata_report: MatchReport | None

    def original(self, row: int) -> Path:
        return self.entry.root / restored(self.paths[row])

    def row_of(self, image: int) -> int:
        rows = np.flatnonzero(self.ids == image)
        if not len(rows):
            raise InputError("This image is no longer in the collection.")
        return int(rows[0])

    @cached_property
    def longer_sides(self) -> np.ndarray:
        return self.table.rows[["width", "height"]].to_numpy(np.int64).max(axis=1)

    @property
    def lacks_thumbnails(self) -> bool:
        return bool((self.slots < 0).any())


_opened: LRUCache[tuple[Path, int, int | None], Collection] = LRUCache(500_000, getsizeof=lambda c: _cache_size(c))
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


def _cache_size(collection: Collection) -> int:
    """In images. Each holds files open, which caps their number; and two of any size fit."""
    return int(np.clip(len(collection.table), 15_000, 250_000))


def _load(collection: int) -> Collection:
    with transaction(write=False) as database:
        entry = get_entry(collection)
        scores = NATURALNESS if entry.scored else ()
        names = ["id", "path", "slot", *CATALOGUED, *(column.name for column in scores)]
        cursor = database.cursor()
        cursor.row_factory = None
        query = f"""SELECT {", ".join(names)} FROM images LEFT JOIN image_scores ON image = id
                    WHERE collection = ? AND problem IS NULL ORDER BY path"""
        stored = pd.DataFrame(cursor.execute(query, [entry.id]).fetchall(), columns=names)
        metadata = load_metadata(entry)
    paths = stored["path"].tolist()
    table = _own_table(stored, BUILT_IN + scores)
    report = None
    if metadata:
        rows, columns, report = join_metadata(metadata, table.rows["file"].tolist(), taken=set(table.columns))
        table = Table(table.rows.join(rows), table.columns | columns)
    thumbnails = Thumbnails(entry.packs, entry.slots)
    slots = stored["slot"].astype(float).fillna(-1).to_numpy(np.int64)
    slots = np.where(slots < thumbnails.count, slots, -1)
    return Collection(entry, table, stored["id"].to_numpy(np.int64), paths, slots, thumbnails, report)


def _own_table(stored: pd.DataFrame, columns: tuple[Column, ...]) -> Table:
    files = [readable(path) for path in stored["path"]]
    rows = stored.assign(
        file=files,
        folder=pd.Series([file.rpartition("/")[0] or None for file in files], dtype="str"),
        aspect=stored["width"] / stored["height"],
        megapixels=stored["width"] * stored["height"] / 1e6,
    )
    types = {"number": "float64", "date": "datetime64[s]"}
    typed = rows[[column.name for column in columns]].astype({c.name: types.get(c.kind, "str") for c in columns})
    return Table(typed, {column.name: column for column in columns})
