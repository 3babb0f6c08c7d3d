"""The definitions of a table's columns, including those derived from parts of a date, such as its month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

_YEAR = re.compile(r"(?<![a-z])year(?![a-z])", re.IGNORECASE)
ColumnKind = Literal["number", "date", "category", "tags", "text"]
Unit = Literal["", "hue", "year", "decade", "century", "month", "weekday", "hour", "hour of week"]
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

PERIODS: dict[Unit, int] = {"decade": 10, "century": 100}
"""The length of each period in years. A period's value is its first year."""

CYCLES: dict[Unit, dict[int, str]] = {
    "month": dict(enumerate(MONTHS, start=1)),
    "weekday": dict(enumerate(WEEKDAYS, start=1)),
    "hour": {hour: f"{hour:02}:00" for hour in range(24)},
    "hour of week": {hour: f"{WEEKDAYS[hour // 24]} {hour % 24:02}:00" for hour in range(168)},
}
"""The values and names of each cyclic part of a date."""


@dataclass(frozen=True)
class Column:
    """A column of a collection's table.

    `name` is used in commands and links, and `label` is shown on pages. In a column of tags, `separator` joins the tags
    in a cell. `unit` tells an axis how to interpret the numbers; a hue runs from 0 to 1. `computed_by` names the
    analysis that computes the column on demand. Such a column is offered even while it is still blank.
    """

    name: str
    label: str
    kind: ColumnKind = "number"
    origin: Literal["file", "measure", "metadata", "derived", "result", "concept"] = "measure"
    separator: str = ""
    unit: Unit = ""
    computed_by: str = ""

    @property
    def holds_years(self) -> bool:
        return self.unit == "year" or (
            (self.kind, self.origin) == ("number", "metadata") and bool(_YEAR.search(self.name))
        )

    def is_called(self, name: str) -> bool:
        return name.casefold() in (self.name.casefold(), self.label.casefold())


def join_tags(lists: Sequence[Sequence[str] | None]) -> tuple[list[str | None], str]:
    """Join each list of tags into one cell. Return the cells, and the separator used, which occurs in no tag."""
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
"""The built-in columns that the catalogue stores. The other built-in columns are derived when it is read."""


TAGGED = Column("tagged", "Tagged", "tags", "result", ",")
"""The column of users' tags. A collection without tags also has this column, but does not export it."""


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
