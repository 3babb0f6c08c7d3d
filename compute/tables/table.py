"""A collection's table, whose columns are converted to pandas only on demand."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from .columns import PERIODS, TAGGED, Column, date_parts
from .values import ALL, Numbers, Periods, Rows, Texts, Values, values_of

_SUGGESTED_COLUMNS = 6


@dataclass(frozen=True, eq=False)
class Table:
    """A table with one row per image. It is shared between requests, so it must never be modified.

    A subset shares the `values` of the whole table, and `picked` holds the indices of its rows in them.
    """

    columns: dict[str, Column]
    values: dict[str, Values]
    length: int
    picked: np.ndarray | None = None
    _distinct_counts: dict[str, int] = field(default_factory=dict, init=False)

    @staticmethod
    def of(rows: pd.DataFrame, columns: Mapping[str, Column]) -> "Table":
        return Table(dict(columns), {name: values_of(rows[name]) for name in columns}, len(rows))

    def __len__(self) -> int:
        return self.length

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> pd.Series:
        """Return a column by its exact name. Text is decoded on every call, so reuse the result or use `cell`."""
        return self.values[name].series(self._rows).rename(name)

    def cell(self, name: str, row: int) -> Any:
        """Return one value, which is NaN or NaT if there is none."""
        return self.values[name].cell(row if self.picked is None else self.picked[row])

    def frame(self, names: Iterable[str] | None = None) -> pd.DataFrame:
        """Return the named columns as a DataFrame, or all columns if `names` is None."""
        wanted = self.columns if names is None else names
        return pd.DataFrame({name: self[name] for name in wanted}, pd.RangeIndex(len(self)))

    def take(self, rows: np.ndarray | list[int]) -> "Table":
        rows = np.asarray(rows, np.int64)
        return replace(self, length=len(rows), picked=rows if self.picked is None else self.picked[rows])

    def with_columns(self, parts: Mapping[Column, pd.Series | Values]) -> "Table":
        """Return the table with more columns, skipping names that it already has. The table must not be a subset."""
        assert self.picked is None
        new = {column: cells for column, cells in parts.items() if column.name not in self}
        values = {c.name: values_of(cells) if isinstance(cells, pd.Series) else cells for c, cells in new.items()}
        return Table(self.columns | {column.name: column for column in new}, self.values | values, self.length)

    def with_date_parts(self) -> "Table":
        dates = (column for column in self.columns.values() if column.kind == "date")
        return self.with_columns({part: cells for c in dates for part, cells in date_parts(self[c.name], c).items()})

    def with_periods(self) -> "Table":
        """Add a decade and a century for each column of years. They are worked out only when they are read."""
        parts: dict[Column, pd.Series | Values] = {}
        for years in (column for column in self.columns.values() if column.holds_years):
            for unit, length in PERIODS.items():
                name, label = (f"{text.removesuffix(' (year)')} ({unit})" for text in (years.name, years.label))
                values = self.values[years.name]
                assert isinstance(values, Numbers)
                parts[Column(name, label, "number", "derived", unit=unit)] = Periods(values, length)
        return self.with_columns(parts)

    def column(self, name: str) -> Column:
        """Find a column by its name or, failing that, by its name or label in any letter case."""
        if name in self.columns:
            return self.columns[name]
        # Search backwards, so that users' columns win: scoring must not change what "Distance" means.
        for column in reversed(self.columns.values()):
            if column.is_called(name):
                return column
        names = [c.name for c in self.columns.values() if c.origin != "derived" or self.has_any(c.name)]
        closest = difflib.get_close_matches(name, names, _SUGGESTED_COLUMNS, cutoff=0)
        more = f", or the {len(names) - len(closest):,} others in the table" if len(names) > len(closest) else ""
        raise InputError(f"There is no column “{name}”. Choose from {', '.join(closest)}{more}.")

    def has_column(self, name: str) -> bool:
        """Return whether `column` would find a column with this name or label."""
        return any(column.is_called(name) for column in self.columns.values())

    def proper_names(self, *names: str | None) -> tuple[str, ...]:
        """Return the exact names of the columns that these names or labels refer to, without duplicates."""
        return tuple(dict.fromkeys(self.column(name).name for name in names if name))

    def exported(self, names: Sequence[str] = ()) -> pd.DataFrame:
        """Return the named columns for export or, by default, all except date parts and unused on-demand columns."""
        unused = [c for c in self.columns.values() if c == TAGGED or c.computed_by]
        unused = [column for column in unused if not self.values[column.name].distinct_count]
        usual = (name for name, column in self.columns.items() if column.origin != "derived" and column not in unused)
        return self.frame(self.proper_names(*names) or usual)

    def distinct_count(self, name: str) -> int:
        if self.picked is None:
            return self.values[name].distinct_count
        if name not in self._distinct_counts:
            self._distinct_counts[name] = self.values[name].count_distinct(self.picked)
        return self._distinct_counts[name]

    def missing_count(self, name: str) -> int:
        return int(self.values[name].is_missing(self._rows).sum())

    def has_any(self, name: str) -> bool:
        """Return whether any row has a value in a column. Checking the first few rows usually settles it."""
        values, first = self.values[name], slice(100) if self.picked is None else self.picked[:100]
        return not values.is_missing(first).all() or (
            values.distinct_count > 0 and self.missing_count(name) < len(self)
        )

    def factorized(self, name: str) -> tuple[np.ndarray, pd.Series]:
        """Return each row's code among a column's distinct values (-1 if missing), and the distinct values."""
        if isinstance(values := self.values[name], Texts):
            return values.factorized(self._rows)
        codes, distinct = pd.factorize(self[name])
        return codes, pd.Series(distinct)

    def search_ascii(self, name: str, words: Iterable[str]) -> tuple[np.ndarray, np.ndarray]:
        """Search a text column for any of `words`, ignoring case. Return masks of matching rows and of certain rows.

        The result is certain only for non-empty, all-ASCII text. Nothing is decoded, which makes the search fast.
        """
        values = self.values[name]
        assert isinstance(values, Texts)
        texts, codes = values.dictionary, values.codes[self._rows]
        is_match = np.zeros(len(texts) + 1, bool)
        for word in filter(str.isascii, words):
            is_match[:-1] |= texts.containing(word.encode())
        return is_match[codes], np.append(~texts.beyond_ascii() & (np.diff(texts.edges) > 0), False)[codes]

    def sort_keys(self, name: str, *, descending: bool = False) -> np.ndarray:
        """Return numbers that sort like a column's values (see `values.sort_keys`), without decoding its text."""
        return self.values[name].sort_keys(self._rows, descending)

    @property
    def _rows(self) -> Rows:
        return ALL if self.picked is None else self.picked
