"""The columns of a collection's table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

ColumnKind = Literal["number", "date", "category", "tags", "text"]
Unit = Literal["", "hue", "year", "month", "weekday", "hour", "hour of week"]


@dataclass(frozen=True)
class Column:
    """A column of a collection's table.

    `name` is what commands and links use; `label` is what pages show. Tags are joined by `separator`.
    `unit` tells an axis what a number means. A hue runs from 0 to 1. A column that is `computed_by` an analysis on
    demand is offered while it is still blank.
    """

    name: str
    label: str
    kind: ColumnKind = "number"
    origin: Literal["file", "measure", "metadata", "derived", "result", "concept"] = "measure"
    separator: str = ""
    unit: Unit = ""
    computed_by: str = ""

    def is_called(self, name: str) -> bool:
        return name.casefold() in (self.name.casefold(), self.label.casefold())


def join_tags(lists: Sequence[Sequence[str] | None]) -> tuple[list[str | None], str]:
    """Write each list as one cell of a column of tags. Returns the cells, and a separator that no tag holds."""
    used = set("".join({tag for tags in lists for tag in tags or ()}))
    separator = next((mark for mark in ";|¦" if mark not in used), "\x1f")
    return [f"{separator} ".join(dict.fromkeys(tags)) if tags else None for tags in lists], separator


BUILT_IN = (
    Column("file", "File", "text", "file"),
    Column("folder", "Folder", "category", "file"),
    Column("width", "Width", origin="file"),
    Column("height", "Height", origin="file"),
    Column("hue", "Hue", unit="hue"),
    Column("saturation", "Saturation"),
    Column("brightness", "Brightness"),
    Column("hue_spread", "Hue spread"),
    Column("saturation_spread", "Saturation spread"),
    Column("brightness_spread", "Brightness spread"),
    Column("contrast", "Contrast"),
    Column("entropy", "Entropy"),
    Column("edge_density", "Edge density"),
    Column("colours", "Number of colours"),
    Column("aspect", "Aspect", origin="file"),
    Column("megapixels", "Megapixels", origin="file"),
    Column("file_bytes", "File size", origin="file"),
    Column("exif_date", "Date taken", "date", "file"),
    Column("exif_camera", "Camera", "category", "file"),
    Column("exif_latitude", "Latitude", origin="file"),
    Column("exif_longitude", "Longitude", origin="file"),
)

CATALOGUED = tuple(column.name for column in BUILT_IN if column.name not in ("file", "folder", "aspect", "megapixels"))
"""The built-in columns that the catalogue stores. The others follow from them."""


TAGGED = Column("tagged", "Tagged", "tags", "result", ",")
"""The tags that users have given. A collection with none has the column too, but does not export it."""
