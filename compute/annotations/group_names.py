"""Names that users give to groups of images. A name follows its members, and not a group's number."""

import numpy as np

from ..store.catalogue import Entry, touch
from ..store.database import connection, transaction
from .marks import checked_name
from .selections import load_selection, store_selection

_LEAST_OVERLAP = 0.7


def name_group(entry: Entry, members: np.ndarray, name: str) -> None:
    """Name the group of these image ids, in the place of any name that it has. An empty name takes that away."""
    name = checked_name(name, "group") if name.strip() else ""
    with transaction() as database:
        for token, _ in _stored(entry):
            if _overlaps(load_selection(token), members, np.zeros(len(members), int))[0] >= _LEAST_OVERLAP:
                database.execute("DELETE FROM group_names WHERE collection = ? AND token = ?", [entry.id, token])
        if name:
            database.execute("INSERT INTO group_names VALUES (?, ?, ?)", [entry.id, store_selection(members), name])
        touch(entry)


def given_names(entry: Entry, ids: np.ndarray, groups: np.ndarray) -> dict[int, str]:
    """Return users' names by group, where a group has a Jaccard index of 0.7 with one that was named."""
    overlaps = ((name, _overlaps(load_selection(token), ids, groups)) for token, name in _stored(entry))
    return {int(own.argmax()): name for name, own in overlaps if own.max() >= _LEAST_OVERLAP}


def _stored(entry: Entry) -> list[tuple[str, str]]:
    query = "SELECT token, name FROM group_names WHERE collection = ? ORDER BY rowid"
    return list(map(tuple, connection().execute(query, [entry.id])))


def _overlaps(named: np.ndarray, ids: np.ndarray, groups: np.ndarray) -> np.ndarray:
    shared = np.bincount(groups, np.isin(ids, named))
    return shared / (np.bincount(groups) + len(named) - shared)
