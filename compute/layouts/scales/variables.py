"""Convert a table's columns into numeric positions for the axes of a plot."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...tables.columns import CYCLES, PERIODS, Column
from ...tables.table import Table
from ...wording import with_spaces
from .grouping import GroupingRule, Groups, form_groups, in_order
from .ordering import MAX_GROUPS, group_codes
from .rulers import DAY, Ruler

_MAX_NAMES = 168


@dataclass(frozen=True, eq=False)
class Variable:
    """A column's values as numbers on a Ruler. Missing values are NaN, and `absence` is their label on the axis."""

    column: Column
    ruler: Ruler
    values: np.ndarray
    absence: str = "none"

    def take(self, items: np.ndarray) -> "Variable":
        return replace(self, values=self.values[items])

    @property
    def missing(self) -> np.ndarray:
        return np.isnan(self.values)

    def bins(self, edges: np.ndarray) -> np.ndarray:
        """Return the bin index of each value. Missing values get the index after the last bin."""
        inside = np.searchsorted(edges[1:-1], self.values, "right")
        return np.where(self.missing, len(edges) - 1, inside).astype(np.int16)  # which sorts in linear time

    def account(self) -> str:
        """Return the end of a caption that counts the missing values, or "" if there are none."""
        count, name = int(self.missing.sum()), self.column.label.lower()
        lacking = f"{name} above 0" if self.ruler.form == "log" else name
        return f"; {count:,} with no {lacking} are shown separately" if count else ""


def numeric(column: Column, values: np.ndarray, *, log: bool = False) -> Variable:
    """Make a Variable from a column's numbers. On a logarithmic scale, values of 0 and below count as missing."""
    if log and (column.kind != "number" or column.unit):
        raise InputError(f"“{column.label}” cannot have a log scale. Turn that off, or choose another column.")
    if log:
        values = np.log10(np.where(values > 0, values, np.nan))
    known = values[~np.isnan(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    if column.unit == "hue":
        return Variable(column, Ruler(column.label, 0, 1, unit="hue"), values, "grey")
    if column.unit in CYCLES:
        low, high = min(CYCLES[column.unit]), max(CYCLES[column.unit])
    if log:
        return Variable(column, Ruler(f"{column.label} (log)", low, high, "log"), values, "none or ≤ 0")
    grain = DAY if column.kind == "date" else PERIODS.get(column.unit, 1)
    is_grained = not (known[:100] % grain).any() and not (known % grain).any()
    ruler = Ruler(column.label, low, high, unit=column.unit, grain=grain * is_grained)
    return Variable(column, replace(ruler, form="date") if column.kind == "date" else ruler, values)


def variable(
    table: Table, name: str, *, log: bool = False, rule: GroupingRule | None = None
) -> tuple[np.ndarray, Variable]:
    """Return table row indices in order, and a Variable with their values. A row appears once for each of its tags.

    Of `rule`, only the order of the categories applies.
    """
    column = table.column(name)
    values = table[column.name]
    if column.kind == "date":
        seconds = values.to_numpy("datetime64[s]").astype("int64")
        return np.arange(len(table)), numeric(column, np.where(values.isna(), np.nan, seconds), log=log)
    if column.kind == "number" or log:
        numbers = values.to_numpy(np.float64) if column.kind == "number" else np.zeros(0)
        return np.arange(len(table)), numeric(column, numbers, log=log)
    rows, codes, names = group_codes(table, column, _MAX_NAMES)
    groups = in_order(table, Groups(rows, codes, names, len(names) == _MAX_NAMES), rule or GroupingRule())
    codes, names = groups.codes, groups.names
    ruler = Ruler(column.label, 0, max(len(names) - 1, 0), "names", names=tuple(map(with_spaces, names)), grain=1)
    return rows, Variable(column, ruler, np.where(codes < len(names), codes, np.nan))


def facets(
    table: Table, name: str | None, rule: GroupingRule | int = MAX_GROUPS
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Split the rows by a column. Returns the row indices, each one's panel index, and the panels' names.

    With no column there is a single panel, whose name is "". A number as the `rule` limits the panels.
    """
    if not name or not len(table):
        return np.arange(len(table)), np.zeros(len(table), np.int64), [""]
    column = table.column(name)
    if isinstance(rule, int):
        rows, codes, names = group_codes(table, column, rule)
    else:
        groups = form_groups(table, column, rule)
        rows, codes, names = groups.rows, groups.codes, groups.names
    return rows, codes, names + ([f"No {column.label.lower()}"] if (codes == len(names)).any() else [])


def combine(*row_lists: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """Join several lists of row indices, in which a row with tags can repeat, so that each combination is one glyph.

    Returns each glyph's row, and for each list the glyph's index into that list.
    """
    if all(len(rows) == 0 or len(rows) == rows[-1] + 1 for rows in row_lists):
        return row_lists[0], [row_lists[0]] * len(row_lists)
    glyphs, *others = (pd.DataFrame({"row": rows, n: np.arange(len(rows))}) for n, rows in enumerate(row_lists))
    for other in others:
        glyphs = glyphs.merge(other, on="row")
    return glyphs["row"].to_numpy(), [glyphs[n].to_numpy() for n in range(len(row_lists))]
