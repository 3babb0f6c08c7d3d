"""Columns for the parts of a date, such as its month or its hour of the week."""

import pandas as pd

from .columns import Column, Unit

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

CYCLES: dict[Unit, dict[int, str]] = {
    "month": dict(enumerate(MONTHS, start=1)),
    "weekday": dict(enumerate(WEEKDAYS, start=1)),
    "hour": {hour: f"{hour:02}:00" for hour in range(24)},
    "hour of week": {hour: f"{WEEKDAYS[hour // 24]} {hour % 24:02}:00" for hour in range(168)},
}
"""The values of each part that comes round again, with their names."""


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
