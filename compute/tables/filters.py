"""Filters as text, such as `folder=sea|coast; brightness>=0.5`. docs/plots.md gives the grammar."""

import operator
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..caches import memoized
from ..errors import InputError
from ..store.catalogue import Entry
from ..store.former_paths import moved_file, renamed_folder
from ..wording import counted
from .columns import CYCLES, Column
from .comparisons import compare_columns, named_column
from .metadata.matching import fold
from .table import Table

SELECTION = "@selection"
"""A pseudo-column for filtering by selection. The clause's values are selection tokens."""

HIDDEN = "@hidden"
"""A pseudo-column: "yes" matches the copies hidden in an audit, and "no", the default, matches the rest."""

_CLAUSE = re.compile(r"((?:\\.|[^\\=<>!~])+)(<=|>=|![=~]|==?|[<>~])(.*)", re.DOTALL)
_NAMED_AT_MOST = 3
_COMPARISONS = {"<": (operator.lt, 0), ">=": (operator.ge, 0), "<=": (operator.le, 1), ">": (operator.gt, 1)}


@dataclass(frozen=True)
class Clause:
    """One condition of a filter. An image passes if it matches any of `values`; "" matches a missing value."""

    column: str
    test: str
    values: tuple[str, ...]

    def __str__(self) -> str:
        values = "|".join(re.sub(r"^=|[\\;|]", r"\\\g<0>", value) for value in self.values)
        return re.sub(r"[\\;=<>!~]", r"\\\g<0>", self.column) + self.test + values


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of a clause: a mask of the passing rows, any warnings, and the column it was compared with, if any."""

    passing: np.ndarray
    warnings: tuple[str, ...] = ()
    compared: Column | None = None


def parse_filter(text: str) -> list[Clause]:
    clauses = []
    for part in filter(None, map(str.strip, _split(text, ";"))):
        match = _CLAUSE.fullmatch(part)
        if not match:
            raise InputError(f"The filter “{part}” is not understood. Write it like brightness>=0.5 or folder=sea.")
        values = tuple(_unescaped(value) for value in _split(match[3], "|"))
        clauses.append(Clause(_unescaped(match[1]), match[2].replace("==", "="), values))
    return clauses


def write_filter(clauses: list[Clause]) -> str:
    return ";".join(map(str, clauses))


def passing_rows(table: Table, clauses: list[Clause], entry: Entry | None = None) -> np.ndarray:
    """Return a mask of the rows that meet every clause. With `entry`, former file and folder names also match."""
    passing = np.ones(len(table), bool)
    for clause in clauses:
        passing &= judge(table, clause, entry).passing
    return passing


def each_tag(values: pd.Series, column: Column) -> pd.Series:
    """Return the non-missing values. In a column of tags, each row is repeated once for each of its tags."""
    if column.kind != "tags":
        return values.dropna()
    tags = values.str.split(column.separator, regex=False).explode().dropna().astype("str").str.strip()
    return tags[tags != ""].reset_index().drop_duplicates().set_index("index")[values.name]


def each_value(table: Table, column: Column) -> tuple[np.ndarray, np.ndarray, pd.Series]:
    """Return (rows, codes, distinct values) for the non-missing cells, with a row repeated for each of its tags."""
    codes, distinct = table.factorized(column.name)
    rows = np.flatnonzero(codes >= 0)
    if column.kind != "tags":
        return rows, codes[rows], distinct
    tags = each_tag(distinct.rename("tag"), column)
    numbers, names = pd.factorize(tags)
    counts = np.bincount(tags.index, minlength=len(distinct))
    per_row = counts[codes[rows]]
    places = np.repeat((np.cumsum(counts) - counts)[codes[rows]] - (np.cumsum(per_row) - per_row), per_row) + np.arange(
        per_row.sum()
    )
    return np.repeat(rows, per_row), numbers[places], pd.Series(names)


@memoized()
def judge(table: Table, clause: Clause, entry: Entry | None) -> Outcome:
    """Apply a clause to a table. A value that occurs in the column is taken literally, even if it names a column."""
    column, is_inverse = table.column(clause.column), clause.test.startswith("!")
    other = named_column(table, column, clause.values[0]) if len(clause.values) == 1 else None
    if column.kind in ("number", "date") or clause.test in _COMPARISONS:
        if other and not (column.kind in ("number", "date") and _is_literal(clause.values[0], column)):
            return _comparison(table, column, clause, other)
        if column.kind in ("number", "date"):
            return Outcome(_numbers_meet(table[column.name], column, clause) != is_inverse)
    meets = _text_column_meets(table, column, clause)
    absent, warnings = _absent_values(table, column, clause, meets), []
    if other and absent:
        return _comparison(table, column, clause, other)
    if other:
        explicit = replace(clause, values=(f"[{other.name}]",))
        warnings.append(
            f"The filter “{clause}” looks for that word, which occurs in “{column.label}”. "
            f"To compare with the column of that name, write {explicit}."
        )
    find = {"file": moved_file, "folder": renamed_folder}.get(column.name) if clause.test.endswith("=") else None
    renamed = {old: new for old in absent if entry and find and (new := find(entry, old)) is not None}
    if renamed:
        meets = meets | _text_column_meets(table, column, replace(clause, values=tuple(renamed.values())))
        old, new = next(iter(renamed.items()))
        warnings.append(f"The {column.name} “{old}” is now “{new}”, and the filter follows it.")
    if absent := [f"“{value}”" for value in absent if value not in renamed]:
        names = " or ".join(absent[:_NAMED_AT_MOST]) + (" or some other values" if absent[_NAMED_AT_MOST:] else "")
        effect = ", so this filter hides nothing" if is_inverse and not meets.any() else ""
        warnings.append(f"No image has {names} in “{column.label}”{effect}.")
    return Outcome(meets != is_inverse, tuple(warnings))


def _comparison(table: Table, column: Column, clause: Clause, other: Column) -> Outcome:
    passing, warnings = compare_columns(table, column, clause.test, other), []
    lacking = np.count_nonzero((table.factorized(column.name)[0] < 0) | (table.factorized(other.name)[0] < 0))
    if lacking:
        images = counted(int(lacking), "image")
        warnings.append(f"Comparing “{column.label}” with “{other.label}” leaves out {images} with a missing value.")
    return Outcome(passing, tuple(warnings), other)


def _is_literal(text: str, column: Column) -> bool:
    """Return whether a text can be parsed as a value of a number or date column, such as "2020" or "May"."""
    try:
        return bool(_ends(text, column))
    except InputError:
        return False


def _absent_values(table: Table, column: Column, clause: Clause, meets: np.ndarray) -> list[str]:
    """Return the values of a clause that no row has. `meets` is a mask of the rows that have any of them."""
    values = [value for value in dict.fromkeys(clause.values) if value]
    if not meets.any() or len(clause.values) == 1 or clause.test.endswith("~"):
        return [] if meets.any() else values
    present = set(map(fold, each_value(table.take(np.flatnonzero(meets)), column)[2]))
    return [value for value in values if fold(value) not in present]


def _text_column_meets(table: Table, column: Column, clause: Clause) -> np.ndarray:
    """Match a clause to a text column. A fast byte search settles most rows; the rest compare by distinct text."""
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
    else:  # ignore case, unless a value matches exactly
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
    """Return the first and last value that a text covers. For example, 2020-03 covers all of March."""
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


def _split(text: str, separator: str) -> list[str]:
    return re.findall(rf"((?:\\.|[^{separator}])*)[{separator}]", f"{text} {separator}", re.DOTALL)


def _unescaped(text: str) -> str:
    return re.sub(r"\\([\\;|=<>!~])", r"\1", text.strip())
