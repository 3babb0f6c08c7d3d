"""All that the product chose or guessed in reading a collection's images and tables."""

from dataclasses import dataclass

from ..collection import open_collection
from ..images.display import TREATMENTS, Display
from ..store.catalogue import Entry, get_entry
from ..tables.metadata.attached import metadata_sources
from ..tables.metadata.joining import ColumnReport
from ..wording import counted, listed
from .treatments import treatment_counts

_USUAL = ("laid_on_white",)


@dataclass(frozen=True)
class ImportReport:
    """`file_column` and `columns` are the first table's, and `notes` are those of all tables.

    `images` counts the images with each of TREATMENTS.
    """

    file_column: str | None
    columns: list[ColumnReport]
    notes: list[str]
    images: dict[str, int]
    display: Display

    def image_summary(self, *, is_complete: bool = True) -> str:
        """Put the counts in a sentence, which is empty if all images are ordinary."""
        counts = {name: count for name, count in self.images.items() if count and (is_complete or name not in _USUAL)}
        parts = [f"{counted(count, 'image')} {TREATMENTS[name]}" for name, count in counts.items()]
        return f"{listed(parts)}." if parts else ""

    def level_lines(self) -> list[str]:
        """Say which range the deep images share."""
        return [
            f"Deep images with {kind} samples share the range {black:g} to {white:g}."
            for kind, black, white in self.display.levels
            if self.display.scaling == "collection"
        ]


def import_report(entry: Entry) -> ImportReport:
    tables = open_collection(entry.id).metadata_reports if metadata_sources(entry) else []
    return ImportReport(
        file_column=tables[0].file_column if tables else None,
        columns=tables[0].columns if tables else [],
        notes=[f"{table.table}: {note}" if len(tables) > 1 else note for table in tables for note in table.notes],
        images=treatment_counts(entry),
        display=get_entry(entry.id).display,
    )
