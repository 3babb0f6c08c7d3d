"""Selections: sets of image ids, each identified by a short permanent token for links, and optionally named."""

import hashlib
import zlib
from typing import Literal

import numpy as np

from ..errors import InputError
from ..store.catalogue import Entry, tidy_name, touch
from ..store.database import connection, transaction
from ..store.trash import trash_named
from ..wording import counted
from .marks import checked_name

Operation = Literal["load", "add", "intersect", "subtract"]
_LEAST_OVERLAP = 0.7


def store_selection(ids: np.ndarray) -> str:
    """Store a set of ids, and return its token. An empty selection has the empty token."""
    if not len(ids):
        return ""
    steps = np.diff(np.unique(ids), prepend=0).astype("<i8").tobytes()
    token = hashlib.sha256(steps).hexdigest()[:24]
    connection().execute("INSERT OR IGNORE INTO selections VALUES (?, ?)", [token, zlib.compress(steps)])
    return token


def load_selection(token: str) -> np.ndarray:
    """Return a selection's sorted ids, or an empty array if the token is unknown in this library."""
    row = token and connection().execute("SELECT ids FROM selections WHERE token = ?", [token]).fetchone()
    return np.frombuffer(zlib.decompress(row[0]), "<i8").cumsum() if row else np.zeros(0, np.int64)


def combine(token: str, operation: Operation, other: str) -> str:
    """Apply a set operation to two selections, given as tokens, and return the token of the result."""
    first, second = load_selection(token), load_selection(other)
    if operation == "load":
        return other
    if operation == "add":
        return store_selection(np.append(first, second))
    return store_selection(first[np.isin(first, second, invert=operation == "subtract")])


def named_selections(entry: Entry) -> dict[str, str]:
    """Return the tokens of a collection's saved selections, by name."""
    query = "SELECT name, token FROM named_selections WHERE collection = ? ORDER BY name COLLATE NOCASE"
    return dict(map(tuple, connection().execute(query, [entry.id])))


def find_selection(entry: Entry, name_or_token: str) -> np.ndarray:
    named = named_selections(entry)
    if not len(ids := load_selection(named.get(tidy_name(name_or_token), name_or_token))):
        advice = f"Choose from {', '.join(named)}." if named else "Store one on any page first."
        raise InputError(f"“{entry.name}” has no selection “{name_or_token}”. {advice}")
    return ids


def name_selection(entry: Entry, name: str, token: str) -> None:
    """Store a selection under a name.

    An existing named selection is never overwritten, because it may belong to a colleague.
    """
    name = checked_name(name, "selection")
    if not len(load_selection(token)):
        raise InputError("Nothing is selected. Draw a box or a lasso first.")
    with transaction() as database:
        if named_selections(entry).get(name, token) != token:
            raise InputError(f"There is already a selection “{name}”. Choose another name, or delete that one.")
        database.execute("REPLACE INTO named_selections VALUES (?, ?, ?)", [entry.id, name, token])


def forget_name(entry: Entry, name: str, user: str | None = None) -> None:
    """Move a saved selection to the trash."""
    size = len(load_selection(named_selections(entry).get(name, "")))
    trash_named("selection", name, entry, counted(size, "image"), user)


def name_group(entry: Entry, members: np.ndarray, name: str) -> None:
    """Name the group that consists of these image ids, replacing any earlier name. An empty name removes it."""
    name = checked_name(name, "group") if name.strip() else ""
    with transaction() as database:
        for token, _ in _stored(entry):
            if _overlaps(load_selection(token), members, np.zeros(len(members), int))[0] >= _LEAST_OVERLAP:
                database.execute("DELETE FROM group_names WHERE collection = ? AND token = ?", [entry.id, token])
        if name:
            database.execute("INSERT INTO group_names VALUES (?, ?, ?)", [entry.id, store_selection(members), name])
        touch(entry)


def given_names(entry: Entry, ids: np.ndarray, groups: np.ndarray) -> dict[int, str]:
    """Return the user-given name of each group whose Jaccard index with a named group is at least 0.7."""
    overlaps = ((name, _overlaps(load_selection(token), ids, groups)) for token, name in _stored(entry))
    return {int(jaccard.argmax()): name for name, jaccard in overlaps if jaccard.max() >= _LEAST_OVERLAP}


def _stored(entry: Entry) -> list[tuple[str, str]]:
    query = "SELECT token, name FROM group_names WHERE collection = ? ORDER BY rowid"
    return list(map(tuple, connection().execute(query, [entry.id])))


def _overlaps(named: np.ndarray, ids: np.ndarray, groups: np.ndarray) -> np.ndarray:
    shared = np.bincount(groups, np.isin(ids, named))
    return shared / (np.bincount(groups) + len(named) - shared)
