"""Turn a question's options into the images, values and groups that it is about."""

import re
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Literal

import numpy as np

from ...annotations.selections import find_selection
from ...collection import Collection
from ...errors import InputError
from ...statistics.answers import Factor
from ...statistics.sampling import Design
from ...tables.columns import CYCLES, PERIODS, Column
from ...tables.table import Table
from ..scales.grouping import ALL_UP_TO, GroupingRule, Groups, form_groups, in_order, numbers_of
from ..scales.ordering import group_codes
from ..scales.variables import combine
from .options import StatsOptions

Kind = Literal["groups", "trend", "table"]
_MOST_CLASSES = 1000
_PREDICTION = re.compile(r"pred|guess|model|output", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Data:
    """The images that a question is about. All arrays have an item for each of `rows`, which repeat for tags.

    Attributes:
        by, y: The columns. For selections or collections, `by` is made up. `y` is None when measures are ranked.
        x, values: Their groups or their numbers.
        classes: If the two columns have the same values, all of these, for `by` and for `y`.
        left_out: How many images are not among `rows`, by the reason.
    """

    kind: Kind
    rows: np.ndarray
    by: Column
    y: Column | None
    x: Factor | np.ndarray
    values: Factor | np.ndarray | None
    design: Design
    level_names: list[str]
    left_out: dict[str, int]
    classes: tuple[Factor, Factor] | None = None

    @property
    def is_derived(self) -> bool:
        """Whether groups were made by looking at the pictures, so that a test would find only what made them."""
        is_by_derived = self.kind != "trend" and self.by.origin in ("result", "measure", "concept")
        return is_by_derived or (self.kind == "table" and self.y is not None and self.y.origin == "result")

    @property
    def is_by_the_truth(self) -> bool:
        """Whether `by` has the true classes. It does, unless its name alone suggests a prediction."""
        return not (self.y and _PREDICTION.search(self.by.name) and not _PREDICTION.search(self.y.name))


@dataclass(eq=False)
class _Filtering:
    """The entries that are still kept, and the number of images that each reason has removed."""

    rows: np.ndarray
    is_kept: np.ndarray
    left_out: dict[str, int] = field(default_factory=dict)

    def drop(self, is_dropped: np.ndarray, reason: str) -> None:
        before = np.count_nonzero(np.bincount(self.rows[self.is_kept]))
        self.is_kept = self.is_kept & ~is_dropped
        if count := before - np.count_nonzero(np.bincount(self.rows[self.is_kept])):
            self.left_out[reason] = self.left_out.get(reason, 0) + int(count)


def gather(collection: Collection, options: StatsOptions, measure: str | None) -> Data:
    """Choose the kind of question, and collect its data. `measure` is the column to explain, if there is one."""
    table, rule, y = collection.table, options.grouping, collection.table.column(measure) if measure else None
    by, groups = _made_groups(collection, options) or (
        (table.column(options.by), None) if options.by else _likely(collection, y)
    )
    if any(column and column.origin == "measure" and column.kind == "text" for column in (y, by)):
        raise InputError("Every picture has its own palette, so palettes cannot be compared. Use a colour's share.")
    if y and not _is_number(y) and _is_number(by) and groups is None and options.question != "table":
        y, by = by, y
    kind = _kind(table, by, y, options)
    for column in (y if kind != "table" else None, by if kind == "trend" else None):
        _require_number(column)
    if y == by:
        raise InputError(f"“{by.label}” cannot be compared with itself. Choose two different columns.")
    everything = Groups(np.arange(len(table)), np.zeros(len(table), np.int64), [""])
    x_groups = (
        in_order(table, groups, rule) if groups else form_groups(table, by, rule) if kind != "trend" else everything
    )
    y_groups = form_groups(table, y, replace(rule, ranges=())) if y and kind == "table" else everything
    units, levels = (_single_values(table, name) for name in (options.unit, options.within))
    rows, (in_x, in_y) = combine(x_groups.rows, y_groups.rows)
    x_codes, y_codes = x_groups.codes[in_x], y_groups.codes[in_y]

    filtering = _Filtering(rows, np.ones(len(rows), bool))
    if hidden := sum(len(source.catalogued.ids) for source in collection.sources) - len(table):
        filtering.left_out["that were filtered out or hidden as copies"] = hidden
    is_unplaced = np.isnan(numbers_of(table, by)[rows]) if kind == "trend" else x_codes == len(x_groups.names)
    filtering.drop(
        is_unplaced, "in none or several of the selections" if options.selections else f"with no {by.label.lower()}"
    )
    if y:
        is_blank = y_codes == len(y_groups.names) if kind == "table" else np.isnan(numbers_of(table, y)[rows])
        filtering.drop(is_blank, f"with no {y.label.lower()}")
    if kind == "groups" and x_groups.has_rest:
        filtering.drop(x_codes == len(x_groups.names) - 1, "in smaller groups")
    for name, found in ((options.unit, units), (options.within, levels)):
        if name and found:
            filtering.drop(found.codes[rows] == len(found.names), f"with no {table.column(name).label.lower()}")
    if not len(kept := np.flatnonzero(filtering.is_kept)):
        causes = ", and ".join(f"{count:,} {reason}" for reason, count in filtering.left_out.items())
        raise InputError(f"No image is left to analyse: there are {causes}. Choose other columns.")

    rows = rows[kept]
    level_factor = Factor(levels.codes, levels.names).take(rows) if levels else None
    unit_codes = units.codes[rows] if units else rows if len(np.unique(rows)) < len(rows) else None
    design = Design(len(rows), unit_codes, level_factor.codes if level_factor else None)
    x = numbers_of(table, by)[rows] if kind == "trend" else Factor(x_codes, x_groups.names).take(kept)
    values = (
        None if not y else Factor(y_codes, y_groups.names).take(kept) if kind == "table" else numbers_of(table, y)[rows]
    )
    classes = _shared_classes(table.take(rows), by, y) if y and kind == "table" and groups is None else None
    return Data(
        kind, rows, by, y, x, values, design, level_factor.names if level_factor else [], filtering.left_out, classes
    )


def _is_number(column: Column) -> bool:
    return column.kind in ("number", "date") and column.unit not in (*CYCLES, *PERIODS)


def _require_number(column: Column | None) -> None:
    if column and column.kind not in ("number", "date"):
        raise InputError(f"“{column.label}” has no numbers. Choose another column, or another kind of question.")
    if column and column.unit == "hue":
        raise InputError(
            "Hue runs around a circle, so it has no median or trend. Use lab_a and lab_b, or a colour's share."
        )


def _kind(table: Table, by: Column, y: Column | None, options: StatsOptions) -> Kind:
    if options.question == "table" and not y:
        raise InputError("A table needs two categories. Choose one under “Measure” too.")
    if options.question == "trend" and (options.selections or options.beside):
        raise InputError("Selections and collections are groups, so they have no trend.")
    if options.question != "automatic":
        return options.question
    is_scale = _is_number(by) and not options.ranges and table.distinct_count(by.name) > 2
    if y and (y.kind not in ("number", "date") or y.name == "monochrome"):
        return "table"
    if y and is_scale and _PREDICTION.search(by.name + y.name) and table.distinct_count(by.name) <= ALL_UP_TO:
        return "table" if _shared_classes(table, by, y) else "trend"
    return "trend" if is_scale else "groups"


def _likely(collection: Collection, y: Column | None) -> tuple[Column, Groups | None]:
    """Choose what to compare by: a category with a few groups, a date, the folder, or else all images as one group."""
    table = collection.table
    columns = [
        c
        for c in table.columns.values()
        if c != y and (c.origin in ("metadata", "derived") or c.name in ("folder", "exif_date"))
    ]
    columns.sort(key=lambda column: column.origin == "file")
    few = (
        c
        for c in columns
        if c.kind == "category" and 1 < table.distinct_count(c.name) <= min(ALL_UP_TO, len(table) / 2)
    )
    dates = (c for c in columns if (c.kind == "date" or c.holds_years) and table.distinct_count(c.name) > 2)
    folders = (c for c in columns if c.name == "folder" and table.distinct_count(c.name) > 1)
    if found := next(chain(few, dates, folders), None):
        return found, None
    return _by_collection(collection)


def _by_collection(collection: Collection) -> tuple[Column, Groups]:
    codes = np.repeat(np.arange(len(collection.sources)), [len(source.table) for source in collection.sources])
    names = [source.entry.name for source in collection.sources]
    return Column("collection", "Collection", "category", "file"), Groups(np.arange(len(codes)), codes, names)


def _made_groups(collection: Collection, options: StatsOptions) -> tuple[Column, Groups] | None:
    """Return the groups that saved selections or other collections make, if the options name any."""
    if sum(map(bool, (options.by, options.selections, len(collection.sources) > 1))) > 1:
        raise InputError("Compare by a column, by selections or with other collections, and not by several of these.")
    rows = np.arange(len(collection.table))
    if len(collection.sources) > 1:
        return _by_collection(collection)
    if not options.selections:
        return None
    is_member = np.array(
        [np.isin(collection.ids, find_selection(collection.entry, name)) for name in options.selections]
    )
    names = list(options.selections)
    if len(names) == 1:
        is_member, names = np.vstack([is_member, ~is_member]), [*names, "The rest"]
    codes = np.where(is_member.sum(axis=0) == 1, is_member.argmax(axis=0), len(names))
    return Column("selection", "Selection", "category", "result"), Groups(rows, codes, names)


def _single_values(table: Table, name: str | None) -> Groups | None:
    """Return every image's value of a unit or level, with no values merged. A continuous number is cut into ranges."""
    if not name:
        return None
    if (column := table.column(name)).kind == "tags":
        raise InputError(f"An image can have several values of “{column.label}”, so that cannot be a unit or a level.")
    if column.kind == "number" and (table[column.name].dropna() % 1).any():
        return form_groups(table, column, GroupingRule())
    return Groups(*group_codes(table, column, len(table) + 1))


def _shared_classes(table: Table, one: Column, other: Column) -> tuple[Factor, Factor] | None:
    """If most of two columns' values are the same ones, return both columns over all of their values."""
    if "tags" in (one.kind, other.kind) or max(table.distinct_count(c.name) for c in (one, other)) > _MOST_CLASSES:
        return None
    (_, first, first_names), (_, second, second_names) = (group_codes(table, c, _MOST_CLASSES) for c in (one, other))
    if len(set(first_names) & set(second_names)) <= min(len(first_names), len(second_names)) / 2:
        return None
    places = {name: place for place, name in enumerate(dict.fromkeys([*first_names, *second_names]))}
    second = np.array([*(places[name] for name in second_names), -1])[second]
    return Factor(first, list(places)), Factor(second, list(places))
