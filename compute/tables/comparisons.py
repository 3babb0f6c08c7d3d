"""Compare two columns row by row, as the filter `predicted!=label` does."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import InputError
from .columns import Column
from .metadata.matching import fold
from .records import show_value
from .table import Table

_ORDERINGS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}


def named_column(table: Table, column: Column, value: str) -> Column | None:
    """Return the other column that a filter's value refers to, or None if the value is just a value.

    A name in square brackets always refers to a column. A bare name does so only if the two columns are comparable.
    Otherwise the tag "contrast" would turn into the measure of that name as soon as no image had the tag.
    """
    is_explicit = value.startswith("[") and value.endswith("]")
    name = value[1:-1].strip() if is_explicit else value
    if not table.has_column(name):
        return None
    other = table.column(name)
    return other if is_explicit or (other != column and is_comparable(column, other)) else None


def is_comparable(column: Column, other: Column) -> bool:
    """Return whether two columns could hold the same values. Labels may be text in one and numbers in the other."""
    are_labels = all(
        compared.origin in ("metadata", "result") or compared.name == "folder" for compared in (column, other)
    )
    return column.kind == other.kind or are_labels


def compare_columns(table: Table, column: Column, test: str, other: Column) -> np.ndarray:
    """Return a mask of the rows whose two values pass the test. A row with a missing value never passes.

    Text is compared ignoring case. A cell of tags equals any cell that shares one of its tags.
    """
    is_ordered = column.kind == other.kind and column.kind in ("number", "date")
    if is_ordered and test in _ORDERINGS:
        first, second = table[column.name], table[other.name]
        return (_ORDERINGS[test](first, second) & first.notna() & second.notna()).to_numpy()
    if test not in ("=", "!=", "~", "!~"):
        raise InputError(f"“{column.label}” and “{other.label}” are not both numbers or dates. Compare with = or !=.")
    (first_codes, first_texts), (second_codes, second_texts) = _texts(table, column), _texts(table, other)
    rows = np.flatnonzero((first_codes >= 0) & (second_codes >= 0))
    pairs, places = np.unique(first_codes[rows] * len(second_texts) + second_codes[rows], return_inverse=True)
    agrees = operator.contains if test.endswith("~") else operator.eq
    outcomes = [
        any(
            agrees(first_text, second_text) for first_text in first_texts[first] for second_text in second_texts[second]
        )
        for first, second in (divmod(pair, len(second_texts)) for pair in pairs.tolist())
    ]
    passing = np.zeros(len(table), bool)
    passing[rows] = np.array(outcomes, bool)[places] != test.startswith("!")
    return passing


def _texts(table: Table, column: Column) -> tuple[np.ndarray, list[list[str]]]:
    """Return each row's code among a column's distinct values, and each distinct value's text or tags as a list."""
    codes, distinct = table.factorized(column.name)
    texts = (f"{value:.15g}" if isinstance(value, float) else show_value(value, column) for value in distinct)
    parts = (text.split(column.separator) if column.separator else [text] for text in texts)
    return codes.astype(np.int64), [[fold(part.strip()) for part in value_parts] for value_parts in parts]
