"""Filters as text, such as `folder=sea|coast; brightness>=0.5`. docs/plots.md gives the grammar."""

import operator
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...caches import MB, memoized
from ...errors import InputError
from ..annotations.selections import load_selection
from ..collection import Collection
from ..metadata.matching import fold
from .columns import Column
from .date_parts import CYCLES
from .table import Table

SELECTION = "@selection"
"""In place of a column: the values are selections' tokens."""

HIDDEN = "@hidden"
"""In place of a column: yes for the copies that were hidden in an audit, and no for the rest, which is the default."""

_CLAUSE = re.compile(r"((?:\\.|[^\\=<>!~])+)(<=|>=|![=~]|==?|[<>~])(.*)", re.DOTALL)
_COMPARISONS = {"<": (operator.lt, 0), ">=": (operator.ge, 0), "<=": (operator.le, 1), ">": (operator.gt, 1)}


@dataclass(frozen=True)
class Clause:
    """An image passes if it meets any of `values`. The empty value means a missing one."""

    column: str
    test: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        values = "|".join(re.sub(r"^=|[\\;|]", r"\\\g<0>", value) for value in self.values)
        return re.sub(r"[\\;=<>!~]", r"\\\g<0>", self.column) + self.test + values

    def describe(self, table: Table) -> str:
        if self.column == SELECTION:
            return f"{'Without' if self.test == '!=' else 'Only'} a selection of {len(_members(self)):,}"
        if self.column == HIDDEN:
            wanted = _hidden_states(self)
            return "Hidden copies too" if len(wanted) > 1 else f"{'Only' if any(wanted) else 'No'} hidden copies"
        column = table.column(self.column)
        values = (value if column.kind not in ("number", "date") else _range_in_words(value) for value in self.values)
        test = {"=": ":", "!=": " is not", "~": " contains", "!~": " lacks", "<=": " ≤", ">=": " ≥"}.get(
            self.test, f" {self.test}"
        )
        return f"{column.label}{test} {' or '.join(value or 'missing' for value in values)}"


def parse_filter(text: str) -> list[Clause]:
    clauses = []
    for part in filter(None, map(str.strip, _split(text, ";"))):
        found = _CLAUSE.fullmatch(part)
        if not found:
            raise InputError(f"The filter “{part}” is not understood. Write it like brightness>=0.5 or folder=sea.")
        values = tuple(_unescaped(value) for value in _split(found[3], "|"))
        clauses.append(Clause(_unescaped(found[1]), found[2].replace("==", "="), values))
    return clauses


def write_filter(clauses: list[Clause]) -> str:
    return ";".join(map(str, clauses))


def passing_rows(table: Table, clauses: list[Clause]) -> np.ndarray:
    """Say of each row whether it meets every clause."""
    passing = np.ones(len(table), bool)
    for clause in clauses:
        column = table.column(clause.column)
        if column.kind in ("number", "date"):
            meets = _numbers_meet(table[column.name], column, clause)
        else:
            meets = _text_column_meets(table, column, clause)
        passing &= meets != clause.test.startswith("!")
    return passing


def passing_images(collection: Collection, clauses: list[Clause]) -> np.ndarray:
    """Say of each image whether it meets every clause, those on selections and on hidden copies included."""
    passing = passing_rows(collection.table, [clause for clause in clauses if clause.column not in (SELECTION, HIDDEN)])
    for clause in (clause for clause in clauses if clause.column == HIDDEN):
        passing &= np.isin(collection.hidden, _hidden_states(clause))
    for clause in (clause for clause in clauses if clause.column == SELECTION):
        passing &= np.isin(collection.ids, _members(clause), invert=clause.test == "!=")
    return passing


def visible_images(collection: Collection, clauses: list[Clause]) -> np.ndarray:
    """Say of each image whether a page shows it: it passes, and is no hidden copy unless a clause asks for those."""
    passing = passing_images(collection, clauses)
    return passing if any(clause.column == HIDDEN for clause in clauses) else passing & ~collection.hidden


def filtered(collection: Collection, text: str) -> Collection:
    """Return the images that are shown under a filter. The same one gives the same object, a key for layouts."""
    return _subset(collection, text) if parse_filter(text) or collection.hidden.any() else collection


@memoized(64 * MB)
def _subset(collection: Collection, text: str) -> Collection:
    return collection.subset(np.flatnonzero(visible_images(collection, parse_filter(text))))


def each_tag(values: pd.Series, column: Column) -> pd.Series:
    """Return the values that are there, with a row repeated for each of its tags."""
    if column.kind != "tags":
        return values.dropna()
    tags = values.str.split(column.separator, regex=False).explode().str.strip()
    return tags[tags.notna() & (tags != "")].reset_index().drop_duplicates().set_index("index")[values.name]


def each_value(table: Table, column: Column) -> tuple[np.ndarray, np.ndarray, pd.Series]:
    """Return the rows that have a value, once for each of their tags; the number of each value; and the values."""
    codes, distinct = table.factorized(column.name)
    rows = np.flatnonzero(codes >= 0)
    if column.kind != "tags":
        return rows, codes[rows], distinct
    tags = each_tag(distinct.rename("tag"), column)
    numbers, names = pd.factorize(tags)
    counts = np.bincount(tags.index, minlength=len(distinct))
    own = counts[codes[rows]]
    places = np.repeat((np.cumsum(counts) - counts)[codes[rows]] - (np.cumsum(own) - own), own) + np.arange(own.sum())
    return np.repeat(rows, own), numbers[places], pd.Series(names)


def _members(clause: Clause) -> np.ndarray:
    selections = list(map(load_selection, clause.values))
    if clause.test not in ("=", "!=") or not all(map(len, selections)):
        raise InputError(f"The filter “{clause}” names no selection of this library. Remove it, and select again.")
    return np.unique(np.concatenate(selections))


def _hidden_states(clause: Clause) -> list[bool]:
    if clause.test != "=" or not {"yes", "no"}.issuperset(clause.values):
        raise InputError(f"The filter “{clause}” is not understood. Write {HIDDEN}=yes, or {HIDDEN}=yes|no for all.")
    return [value == "yes" for value in set(clause.values)]


def _text_column_meets(table: Table, column: Column, clause: Clause) -> np.ndarray:
    """Compare only the different texts, and of those only the ones that a search of the bytes leaves in doubt."""
    meets, is_settled = table.search_ascii(column.name, [fold(value) for value in clause.values if value])
    is_settled &= (column.kind != "tags") & (clause.test.endswith("~") | ~meets)
    codes, texts = table.take(rows := np.flatnonzero(~is_settled)).factorized(column.name)
    meets[rows] = _texts_meet(texts.reindex(range(len(texts) + 1)).rename("text"), column, clause)[codes]
    return meets


def _texts_meet(values: pd.Series, column: Column, clause: Clause) -> np.ndarray:
    if clause.test in _COMPARISONS:
        raise InputError(f"“{column.label}” holds text, so filter it with =, != or ~ and not with {clause.test}.")
    texts, wanted = each_tag(values, column), {fold(value) for value in clause.values if value}
    distinct = texts.unique().tolist()
    if clause.test.endswith("~"):
        fitting = [
            text for text, plain in zip(distinct, map(fold, distinct), strict=True) if any(w in plain for w in wanted)
        ]
    else:  # letter case matters only where it tells two values apart
        exact = set(clause.values).intersection(distinct)
        wanted -= set(map(fold, exact))
        fitting = [*exact, *(text for text in distinct if wanted and fold(text) in wanted)]
    meets = values.index.isin(texts.index[texts.isin(fitting)])
    return meets | ~values.index.isin(texts.index) if "" in clause.values else meets


def _numbers_meet(values: pd.Series, column: Column, clause: Clause) -> np.ndarray:
    if clause.test.endswith("~"):
        raise InputError(f"“{column.label}” holds no text, so filter it with a range such as {column.name}=1..5.")
    meets = np.zeros(len(values), bool)
    for text in clause.values:
        if clause.test in _COMPARISONS:
            compare, end = _COMPARISONS[clause.test]
            meets |= compare(values, _ends(text, column)[end]).to_numpy()
        elif not text:
            meets |= values.isna().to_numpy()
        else:
            first, last = (end.strip() for end in text.split("..", 1)) if ".." in text else (text, text)
            low, high = _ends(first, column)[0] if first else None, _ends(last, column)[1] if last else None
            above = (values.notna() if low is None else values >= low).to_numpy()
            below = (values.notna() if high is None else values <= high).to_numpy()
            is_backwards = low is not None and high is not None and low > high
            if is_backwards and column.unit not in ("hue", *CYCLES):
                raise InputError(f"The range {text} of “{column.label}” runs backwards. Put the lower end first.")
            meets |= above | below if is_backwards else above & below
    return meets


def _ends(text: str, column: Column) -> tuple[Any, Any]:
    """Return the first and last value that a text stands for: 2020-03 is all of March."""
    names = {name.casefold(): value for value, name in CYCLES.get(column.unit, {}).items()}
    try:
        if column.kind == "number" and np.isfinite(number := np.float64(names.get(text.casefold(), text))):
            return number, number
        if column.kind == "date" and re.fullmatch(r"\d{4}(-[\d:T -]+)?", text):
            start = np.datetime64(text)
            return start.astype("datetime64[us]"), (start + 1).astype("datetime64[us]") - np.timedelta64(1, "us")
    except ValueError:
        pass
    example = "a date such as 2020, 2020-03 or 2020-03-25" if column.kind == "date" else "a number such as 0.5"
    raise InputError(f"“{text}” does not fit the filter on “{column.label}”. Give {example}.")


def _range_in_words(text: str) -> str:
    first, dots, last = text.partition("..")
    if not dots or (first and last):
        return text.replace("..", " to ")
    return f"from {first}" if first else f"up to {last}" if last else "any"


def _split(text: str, separator: str) -> list[str]:
    return re.findall(rf"((?:\\.|[^{separator}])*)[{separator}]", f"{text} {separator}", re.DOTALL)


def _unescaped(text: str) -> str:
    return re.sub(r"\\([\\;|=<>!~])", r"\1", text.strip())
