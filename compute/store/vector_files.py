"""An append-only file of computed vectors, which readers and a running job can share."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .home import atomic_write
from .memory_maps import map_array

_PART_BYTES = 2**26


@dataclass(frozen=True)
class VectorFile:
    """A feature's stored vectors.

    Each record holds a vector, its image's content stamp and its image's id. An incomplete last record is ignored.
    """

    path: Path
    dimensions: int
    kind: str = "<f4"

    @property
    def record(self) -> np.dtype:
        # The id is written last, so that a record with an id always has its whole vector.
        return np.dtype([("values", self.kind, (self.dimensions,)), ("stamp", "<i8"), ("image", "<i8")])

    def create(self) -> None:
        """Create the file if necessary, and delete the feature's other versions. File names end in "-<version>"."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()
        for other in self.path.parent.iterdir():
            if other != self.path and other.name.rpartition("-")[0] == self.path.name.rpartition("-")[0]:
                with suppress(PermissionError):  # on Windows, if a server has it mapped; the next job retries
                    other.unlink(missing_ok=True)

    def look_up(self, ids: np.ndarray, stamps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return all vectors, memory-mapped, and each image's index into them (-1 if it is new or has changed)."""
        if not self.count():
            return np.zeros(0, self.record)["values"], np.full(len(ids), -1, np.int64)
        with self.path.open("rb") as file:  # open it once, as a job may replace it meanwhile
            count = os.fstat(file.fileno()).st_size // self.record.itemsize
            records = map_array(file, self.record, count)
            images, stored_stamps = self._keys(file, count)
        import pandas as pd  # imported late, so that simple commands start quickly

        latest = pd.Series(np.arange(len(records)), images)
        places = latest[~latest.index.duplicated(keep="last")].reindex(ids, fill_value=-1).to_numpy(np.int64, copy=True)
        known = np.flatnonzero(places >= 0)
        places[known[stored_stamps[places[known]] != stamps[known]]] = -1
        return records["values"], places

    def write(self, ids: np.ndarray, stamps: np.ndarray, values: np.ndarray) -> None:
        """Replace the file's content with these vectors, atomically."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(self.path) as file:
            file.write(self._records(ids, stamps, values))

    def append(self, ids: np.ndarray, stamps: np.ndarray, values: np.ndarray) -> None:
        with self.path.open("r+b") as file:
            file.seek(self.count() * self.record.itemsize)
            file.write(self._records(ids, stamps, values))
            file.flush()
            os.fsync(file.fileno())

    def keep_only(self, places: np.ndarray) -> None:
        """Rewrite the file with only the records at `places`, if these are less than half of all records."""
        if self.count() > 2 * len(places):
            records = np.memmap(self.path, self.record, "r", shape=self.count())
            # Windows refuses while a server has the file mapped. It then stays as it is, which costs only space.
            with suppress(PermissionError), atomic_write(self.path) as file:
                for start in range(0, len(places), 4096):
                    file.write(records[places[start : start + 4096]].tobytes())
                del records  # this process's mapping would also block the replacement

    def _records(self, ids: np.ndarray, stamps: np.ndarray, values: np.ndarray) -> bytes:
        records = np.empty(len(ids), self.record)
        records["values"], records["stamp"], records["image"] = values, stamps, ids
        return records.tobytes()

    def _keys(self, file: BinaryIO, count: int) -> np.ndarray:
        """Read the ids and stamps of all records.

        They are spread over every page of the file, so it is mapped one part at a time to keep memory use low.
        """
        step = max(_PART_BYTES // self.record.itemsize, 1)
        keys = np.empty((2, count), np.int64)
        for start in range(0, count, step):
            part = np.memmap(file, self.record, "r", start * self.record.itemsize, min(step, count - start))
            keys[:, start : start + step] = part["image"], part["stamp"]
        return keys

    def count(self) -> int:
        return self.path.stat().st_size // self.record.itemsize if self.path.exists() else 0
