"""Apply a filter to a collection, including its special clauses for selections and hidden copies."""

import numpy as np

from ..annotations.selections import load_selection
from ..caches import memoized
from ..errors import InputError
from ..tables.filters import HIDDEN, SELECTION, Clause, judge, parse_filter, passing_rows
from ..tables.table import Table
from . import Collection


def filter_warnings(collection: Collection, clauses: list[Clause]) -> list[str]:
    """Return warnings about likely mistakes in a filter, such as a value that never occurs in its column."""
    outcomes = (judge(collection.table, clause, collection.entry) for clause in _on_columns(clauses))
    return [warning for outcome in outcomes for warning in outcome.warnings]


def passing_images(collection: Collection, clauses: list[Clause]) -> np.ndarray:
    """Return a mask of the images that meet every clause, including clauses on selections and hidden copies."""
    passing = passing_rows(collection.table, _on_columns(clauses), collection.entry)
    for clause in (clause for clause in clauses if clause.column == HIDDEN):
        passing &= np.isin(collection.hidden, _hidden_states(clause))
    for clause in (clause for clause in clauses if clause.column == SELECTION):
        passing &= np.isin(collection.ids, _members(clause), invert=clause.test == "!=")
    return passing


def visible_images(collection: Collection, clauses: list[Clause]) -> np.ndarray:
    """Return a mask of the images that a page shows. Hidden copies are excluded unless a clause asks for them."""
    passing = passing_images(collection, clauses)
    return passing if any(clause.column == HIDDEN for clause in clauses) else passing & ~collection.hidden


def filtered(collection: Collection, text: str) -> Collection:
    """Return the images visible under a filter. Equal filters give the same object, so it can be a cache key."""
    return _subset(collection, text) if parse_filter(text) or collection.hidden.any() else collection


def describe_clause(clause: Clause, table: Table) -> str:
    """Describe a filter clause in words, for display on its chip."""
    if clause.column == SELECTION:
        return f"{'Without' if clause.test == '!=' else 'Only'} a selection of {len(_members(clause)):,}"
    if clause.column == HIDDEN:
        wanted = _hidden_states(clause)
        return "Hidden copies too" if len(wanted) > 1 else f"{'Only' if any(wanted) else 'No'} hidden copies"
    try:
        column, other = table.column(clause.column), judge(table, clause, None).compared
    except InputError:  # the chip must still appear, so that the user can remove it
        return str(clause)
    values = [value if column.kind not in ("number", "date") else _range_in_words(value) for value in clause.values]
    values = [f"the column {other.label}"] if other else values
    test = {"=": ":", "!=": " is not", "~": " contains", "!~": " does not contain", "<=": " ≤", ">=": " ≥"}.get(
        clause.test, f" {clause.test}"
    )
    test = " equals" if other and clause.test == "=" else test
    return f"{column.label}{test} {' or '.join(value or 'missing' for value in values)}"


@memoized()
def _subset(collection: Collection, text: str) -> Collection:
    return collection.subset(np.flatnonzero(visible_images(collection, parse_filter(text))))


def _on_columns(clauses: list[Clause]) -> list[Clause]:
    return [clause for clause in clauses if clause.column not in (SELECTION, HIDDEN)]


def _members(clause: Clause) -> np.ndarray:
    selections = list(map(load_selection, clause.values))
    if clause.test not in ("=", "!=") or not all(map(len, selections)):
        raise InputError(f"The filter “{clause}” names no selection of this library. Remove it, and select again.")
    return np.unique(np.concatenate(selections))


def _hidden_states(clause: Clause) -> list[bool]:
    if clause.test != "=" or not {"yes", "no"}.issuperset(clause.values):
        raise InputError(f"The filter “{clause}” is not understood. Write {HIDDEN}=yes, or {HIDDEN}=yes|no for all.")
    return [value == "yes" for value in set(clause.values)]


def _range_in_words(text: str) -> str:
    first, dots, last = text.partition("..")
    if not dots or (first and last):
        return text.replace("..", " to ")
    return f"from {first}" if first else f"up to {last}" if last else "any"
