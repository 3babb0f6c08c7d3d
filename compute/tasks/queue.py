"""The record of what users have asked to have computed for a collection.

The results are kept in derived/, which backups leave out. This record is in the catalogue, so that they can be
computed again.
"""

from collections.abc import Iterable

from ..store.catalogue import Entry
from ..store.database import connection

AUDIT = ".audit"
"""The name under which an audit is recorded. The others are features, whose names never start with a dot."""


def recorded_analyses(entry: Entry) -> dict[str, bool]:
    """Return the name of each analysis that has been asked for, and whether it has ever had results."""
    query = "SELECT name, has_results FROM analyses WHERE collection = ?"
    return {name: bool(has_results) for name, has_results in connection().execute(query, [entry.id])}


def record_analyses(entry: Entry, names: Iterable[str], *, has_results: bool = False) -> bool:
    """Record that analyses are wanted, or that they have results. Returns whether that changed the record."""
    known = recorded_analyses(entry)
    new = [name for name in names if name not in known or has_results > known[name]]
    statement = """INSERT INTO analyses VALUES (?, ?, ?) ON CONFLICT (collection, name)
                   DO UPDATE SET has_results = max(has_results, excluded.has_results)"""
    for name in new:
        connection().execute(statement, [entry.id, name, has_results])
    return bool(new)
