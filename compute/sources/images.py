"""A collection's images at one revision, as an analysis sees them."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..store.catalogue import Entry
from ..store.paths import restored
from ..store.thumbnails import Thumbnails
from ..tables.catalogued import Catalogued
from ..tables.values import ByteStrings
from .items import Item
from .registry import source_of


@dataclass(frozen=True, eq=False)
class Images:
    """A collection's images at one revision. `ids`, `stamps`, `paths` and `slots` have one item per image.

    A stamp changes whenever the image's content does. A slot of -1 means that the thumbnail was lost. `catalogued`
    covers the whole collection, and remains the same object as long as only annotations and vectors change.
    """

    entry: Entry
    ids: np.ndarray
    stamps: np.ndarray
    paths: ByteStrings
    slots: np.ndarray
    thumbnails: Thumbnails
    catalogued: Catalogued

    @staticmethod
    def of(entry: Entry, catalogued: Catalogued) -> "Images":
        thumbnails, slots = Thumbnails(entry.packs, entry.slots), catalogued.slots
        if slots.max(initial=-1) >= thumbnails.count:
            slots = np.where(slots < thumbnails.count, slots, -1)
        return Images(entry, catalogued.ids, catalogued.stamps, catalogued.paths, slots, thumbnails, catalogued)

    def original(self, row: int) -> Item:
        return source_of(self.entry).item(restored(self.paths[row]))

    def read_original(self, row: int, at_least: int | None = None) -> np.ndarray:
        """Decode a row's original by the collection's display rule, or raise ImageError."""
        return self.original(row).read(self.entry.display, at_least).pixels

    @cached_property
    def content(self) -> tuple[Path, bytes]:
        """A cache key for results that depend only on the pixels. It is unaffected by changes to the table."""
        return self.entry.packs, hashlib.sha256(np.concatenate([self.ids, self.stamps, self.slots]).tobytes()).digest()

    @property
    def lacks_thumbnails(self) -> bool:
        return bool((self.slots < 0).any())
