"""Join a user's table to the images, and report the rows and images that did not match."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ...wording import counted, listed
from ..columns import Column, ColumnKind, join_tags
from . import grids as headings
from .assigning import Assignment, UnmatchedRow, assign_rows
from .grids import cell_text
from .kinds import TypedColumn
from .parsing import Metadata
from .years import are_loose_dates, parse_year

_LONGEST_LABEL = 40


@dataclass(frozen=True)
class SetAside:
    """A cell that does not fit its column's type, with its line number."""

    line: int
    text: str


@dataclass(frozen=True)
class ColumnReport:
    """How a column was read. `name` is its heading in the table, and `chosen` is true if the user set its type."""

    name: str
    type: ColumnKind
    unit: str
    chosen: bool
    set_aside: list[SetAside]


@dataclass(frozen=True)
class MatchReport:
    """How well a table matches the images. `source` is the id of the attached table, and `table` is its name."""

    matched: int
    unmatched_rows: Sequence[UnmatchedRow]
    unmatched_images: list[str]
    notes: list[str]
    file_column: str = ""
    columns: list[ColumnReport] = field(default_factory=list)
    source: int | None = None
    table: str = ""

    @property
    def summary(self) -> str:
        rows, images = len(self.unmatched_rows), len(self.unmatched_images)
        if not rows and not images:
            counts = f"{self.matched:,} matched, with no row or image left over."
        else:
            counts = (
                f"{self.matched:,} matched; {rows:,} {'row has' if rows == 1 else 'rows have'} no image, "
                f"and {images:,} {'image has' if images == 1 else 'images have'} no row."
            )
        return f"{counts} Joined by “{self.file_column}”." if self.file_column else counts


def join_metadata(
    metadata: Metadata, files: list[str], *, taken: set[str], earlier: Collection[str] = (), suffix: str = ""
) -> tuple[pd.DataFrame, dict[str, Column], MatchReport]:
    """Return the table's values with one row per file (blank if unmatched), its columns, and a report.

    A column name in `taken` gets " (metadata)" appended. A name that an `earlier` table has gets `suffix` appended in
    brackets.
    """
    assignment = assign_rows(metadata.keys, metadata.lines, metadata.known_as(files))
    merged, notes = _merge_rows(metadata.columns, assignment)
    values, columns = {}, {}
    extras: dict[Column, pd.Series] = {}
    for typed in merged:
        name = typed.name
        while name in taken or name in earlier or name in columns:
            name += f" ({suffix})" if name in earlier else " (metadata)"
        if typed.name in earlier:
            notes.append(f"An earlier table has, or had, a column “{typed.name}”, so this one is called “{name}”.")
        values[name] = _series(typed.values, typed.kind, assignment.rows)
        columns[name] = Column(
            name, f"{name} ({typed.unit})" if typed.unit else name, typed.kind, "metadata", typed.separator
        )
        extras |= _extra_columns(name, typed, values[name], assignment.rows)
    for column, series in extras.items():
        if column.name not in columns:
            values[column.name], columns[column.name] = series, column
    described = [
        ColumnReport(
            c.name, c.kind, c.unit, c.is_chosen, [SetAside(metadata.lines[n], text) for n, text in c.set_aside]
        )
        for c in merged
    ]
    report = report_on(metadata, files, assignment)
    report = replace(report, notes=report.notes + notes, columns=described)
    return pd.DataFrame(values, index=range(len(files))), columns, report


def report_on(metadata: Metadata, files: list[str], assignment: Assignment) -> MatchReport:
    lacking = [files[position] for position in np.flatnonzero(assignment.rows < 0)]
    notes = metadata.notes + assignment.notes
    return MatchReport(len(files) - len(lacking), assignment.unmatched, lacking, notes, metadata.file_column)


def _merge_rows(columns: list[TypedColumn], assignment: Assignment) -> tuple[list[TypedColumn], list[str]]:
    """Merge each image's later rows into its first. Labels become tags, and other extra values are set aside."""
    if not assignment.further:
        return columns, []
    groups = [[int(assignment.rows[image]), *rows] for image, rows in assignment.further.items()]
    merged = [_merge_column(column, groups) for column in columns]
    changes = list(zip(columns, merged, strict=True))
    tagged = [f"“{new.name}”" for old, new in changes if new.kind == "tags" and new.values != old.values]
    cut = [f"“{new.name}”" for old, new in changes if len(new.set_aside) > len(old.set_aside)]
    note = f"Several rows name the same image, for {counted(len(groups), 'image')}."
    note += f" All their values are kept as tags in {listed(tagged)}." if tagged else ""
    note += f" The first value is used in {listed(cut)}, and the others are set aside." if cut else ""
    return merged, [note]


def _merge_column(column: TypedColumn, groups: list[list[int]]) -> TypedColumn:
    values = list(column.values)
    distinct = {rows[0]: list(dict.fromkeys(values[row] for row in rows if values[row] is not None)) for rows in groups}
    if any(len(image_values) > 1 for image_values in distinct.values()) and _holds_labels(column):
        lists = [[] if value is None else [value] for value in values]
        for row, image_values in distinct.items():
            lists[row] = image_values
        cells, separator = join_tags(
            [[tag for value in image_values for tag in _tags(value, column)] for image_values in lists]
        )
        return replace(column, kind="tags", values=cells, separator=separator)
    set_aside = list(column.set_aside)
    for row, image_values in distinct.items():
        values[row] = image_values[0] if image_values else None
        set_aside += [(row, cell_text(value)) for value in image_values[1:]]
    return replace(column, values=values, set_aside=set_aside)


def _holds_labels(column: TypedColumn) -> bool:
    if column.kind == "tags" or column.is_chosen:
        return column.kind == "tags"
    if column.kind in ("number", "date"):
        return column.kind == "number" and bool(headings.LABEL.search(column.name))
    is_short = all(len(value) <= _LONGEST_LABEL for value in column.values if value)
    return bool(headings.LABEL.search(column.name)) or (is_short and not headings.PROSE.search(column.name))


def _tags(value: Any, column: TypedColumn) -> list[str]:
    return [tag.strip() for tag in value.split(column.separator)] if column.separator else [cell_text(value)]


def _extra_columns(name: str, typed: TypedColumn, series: pd.Series, rows: np.ndarray) -> dict[Column, pd.Series]:
    """Return up to two companion columns: the text of cells that did not fit the type, and the years of vague dates."""
    extras, loose = {}, series if typed.kind in ("text", "category") else None
    if typed.set_aside:
        texts = defaultdict(list)
        for row, text in typed.set_aside:
            texts[row].append(text)
        cells = ["; ".join(texts[row]) if row in texts else None for row in range(len(typed.values))]
        if (aside := _series(cells, "text", rows)).notna().any():
            extras[Column(f"{name} (set aside)", f"{name} (set aside)", "text", "metadata")] = aside
            loose = aside if loose is None and typed.kind != "tags" else loose
    if loose is not None and are_loose_dates(typed.name, loose.dropna().tolist()):
        years = loose.map({text: parse_year(text) for text in loose.dropna().unique()}).astype("float64")
        if loose is not series:
            years = (series.dt.year if typed.kind == "date" else series).astype("float64").fillna(years)
        extras[Column(f"{name} (year)", f"{name} (year)", "number", "derived", unit="year")] = years
    return extras


def _series(cells: Sequence[Any], kind: ColumnKind, rows: np.ndarray) -> pd.Series:
    values = np.array([*cells, None], object)[rows]
    if kind == "date":
        return pd.Series(values.astype("datetime64[us]"))
    return pd.Series(values, dtype="float64" if kind == "number" else "str")
