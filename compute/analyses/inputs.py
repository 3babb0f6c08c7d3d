"""What an analysis is computed from. Analyses with equal inputs share one reading."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from ..sources.images import Images
from ..sources.items import read_in_worker
from ..sources.registry import source_of
from ..store.database import connection
from ..store.paths import restored
from ..store.pyramids import JPEG_SIDES
from .workers import Packs, Reader


class AnalysisInput:
    in_workers: ClassVar[bool] = True
    largest_batch: ClassVar[int] = 8  # a message to a worker costs about a millisecond

    def keys(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        """Return the id and the stamp of each row, under which its result is stored."""
        return images.ids, images.stamps

    def can_be_read(self, images: Images) -> np.ndarray | bool:
        return True

    def readers(self, images: Images, rows: list[int]) -> Iterator[Reader]:
        raise NotImplementedError

    def has_changed(self, images: Images, row: int) -> bool:
        """Say whether what was just read may be another picture than the one that was indexed."""
        return False


@dataclass(frozen=True)
class FromThumbnail(AnalysisInput):
    """(h, w, 3) uint8 sRGB pixels from the thumbnails, at most `side` and 512 long. The originals may be offline."""

    side: int = JPEG_SIDES[-1]

    def can_be_read(self, images: Images) -> np.ndarray:
        return images.slots >= 0

    def readers(self, images: Images, rows: list[int]) -> Iterator[Reader]:
        packs = Packs(images.entry.packs, images.entry.slots)
        return (partial(packs.read, slot, self.side) for slot in images.slots[rows].tolist())


@dataclass(frozen=True)
class FromOriginal(AnalysisInput):
    """The `Picture` at its full size. A deep image keeps its own range, so that it is analysed as it is on its own."""

    largest_batch = 1

    def readers(self, images: Images, rows: list[int]) -> Iterator[Reader]:
        display = replace(images.entry.display, levels=())
        return (partial(read_in_worker, images.original(row), display) for row in rows)

    def has_changed(self, images: Images, row: int) -> bool:
        query = "SELECT file_bytes, modified_ns, changed_ns FROM images WHERE id = ?"
        then = connection().execute(query, [int(images.ids[row])]).fetchone()
        now = source_of(images.entry).stamp(restored(images.paths[row]))
        return bool(now and then) and any(old not in (None, new) for old, new in zip(then, now or (), strict=False))
