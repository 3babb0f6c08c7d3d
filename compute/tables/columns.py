"""The columns of a collection's table, and those for the parts of a date, such as its month."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

ColumnKind = Literal["number", "date", "category", "tags", "text"]
Unit = Literal["", "hue", "year", "month", "weekday", "hour", "hour of week"]
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

CYCLES: dict[Unit, dict[int, str]] = {
    "month": dict(enumerate(MONTHS, start=1)),
    "weekday": dict(enumerate(WEEKDAYS, start=1)),
    "hour": {hour: f"{hour:02}:00" for hour in range(24)},
    "hour of week": {hour: f"{WEEKDAYS[hour // 24]} {hour % 24:02}:00" for hour in range(168)},
}
"""The values of each part that comes round again, with their names."""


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


def date_parts(dates: pd.Series, column: Column) -> dict[Column, pd.Series]:
    """Derive the year, month, weekday and hours from a column of dates.

    If no date has a time of day, the hours are missing and not midnight.
    """
    known = dates.dropna().dt
    hours = known.hour if (known.normalize() != dates.dropna()).any() else known.hour.iloc[:0]
    parts: dict[Unit, pd.Series] = {
        "year": known.year,
        "month": known.month,
        "weekday": known.day_of_week + 1,
        "hour": hours,
        "hour of week": 24 * known.day_of_week + hours,
    }
    return {
        Column(f"{column.name} ({unit})", f"{column.label} ({unit})", "number", "derived", unit=unit): (
            values.astype("float64").reindex(dates.index)
        )
        for unit, values in parts.items()
    }
