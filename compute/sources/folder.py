"""A folder of image files. It is the source that all others build on."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from ..progress import Progress
from ..store.catalogue import Entry
from ..store.listing import FileStatus, Listing, scan_folder
from ..tables.metadata.splits import SPLIT_TABLES
from .items import Item


@dataclass(frozen=True)
class Source:
    """Lists a collection's items, reads one and stamps one. An item's name is its value in the column `file`."""

    kind: ClassVar[str] = "folder"
    """Its name in the catalogue."""

    label: ClassVar[str] = ""
    """What a card says in place of a path. A source with none lies in a user's folder, which can move or go offline."""

    on_removal: ClassVar[str] = "The original files are not touched."
    is_transient: ClassVar[bool] = False
    """Whether it is the answer to a query, which arrives piece by piece and is dropped after a while."""

    may_be_from_web: ClassVar[bool] = False

    entry: Entry

    def gather(self, progress: Progress) -> list[str]:
        """Put the files in place before they are listed. Returns a sentence on each thing that went wrong."""
        return []

    def list_items(self, progress: Progress) -> Listing:
        """Return the name and stamp of everything that may be an image or a table."""
        return scan_folder(self.entry.root, lambda: progress("Looking for files", 0, 0), self.entry.may_read)

    def item(self, name: str) -> Item:
        """Return an item for reading. A file that has become a link to somewhere forbidden counts as offline."""
        path = f"{self.entry.root}{os.sep}{name}"
        return Item(path if self.entry.may_read(path) else str(self.entry.derived / "forbidden"))

    def stamp(self, name: str) -> FileStatus | None:
        """Return what changes whenever the item may have, without reading it; or None if it is gone."""
        try:
            return FileStatus.of(os.stat(self.item(name).file))
        except OSError:
            return None

    def evident_table(self, listing: Listing) -> Path | None:
        """Return a table that is attached without being asked for. Here it is the root, if its splits have tables."""
        in_a_split = tuple(f"/{name}" for name in SPLIT_TABLES)
        return self.entry.root if any(path.endswith(in_a_split) for path in listing.files) else None
