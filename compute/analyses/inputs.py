"""The inputs that analyses are computed from. Analyses with equal inputs share one read of each image."""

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
    """Describes what an analysis reads for each row, and how to read it."""

    in_workers: ClassVar[bool] = True
    largest_batch: ClassVar[int] = 8  # a message to a worker costs about a millisecond

    def keys(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        """Return the id and the content stamp of each row. A result is stored under this pair."""
        return images.ids, images.stamps

    def can_be_read(self, images: Images) -> np.ndarray | bool:
        return True

    def readers(self, images: Images, rows: list[int]) -> Iterator[Reader]:
        raise NotImplementedError

    def has_changed(self, images: Images, row: int) -> bool:
        """Return whether the file that was just read may have changed since it was indexed."""
        return False


@dataclass(frozen=True)
class FromThumbnail(AnalysisInput):
    """Reads (h, w, 3) uint8 sRGB pixels from the thumbnails, so it works while the originals are offline.

    The longer side is at most `side` pixels, and never more than 512.
    """

    side: int = JPEG_SIDES[-1]

    def can_be_read(self, images: Images) -> np.ndarray:
        return images.slots >= 0

    def readers(self, images: Images, rows: list[int]) -> Iterator[Reader]:
        packs = Packs(images.entry.packs, images.entry.slots)
        return (partial(packs.read, slot, self.side) for slot in images.slots[rows].tolist())


@dataclass(frozen=True)
class FromOriginal(AnalysisInput):
    """Reads the original `Picture` at full size.

    An image with more than 8 bits per channel is scaled by its own range, not the collection's, so that it gets the
    same result as when it is analysed alone.
    """

    largest_batch = 1

    def readers(self, images: Images, rows: list[int]) -> Iterator[Reader]:
        display = replace(images.entry.display, levels=())
        return (partial(read_in_worker, images.original(row), display) for row in rows)

    def has_changed(self, images: Images, row: int) -> bool:
        query = "SELECT file_bytes, modified_ns, changed_ns FROM images WHERE id = ?"
        indexed = connection().execute(query, [int(images.ids[row])]).fetchone()
        current = source_of(images.entry).stamp(restored(images.paths[row]))
        return bool(current and indexed) and any(
            old not in (None, new) for old, new in zip(indexed, current or (), strict=False)
        )
