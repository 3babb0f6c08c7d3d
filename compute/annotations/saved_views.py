"""Saved views (named links) and the vertex positions of saved feature spaces. Both survive renaming a collection."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import InputError
from ..store.catalogue import Entry
from ..store.database import connection, transaction
from ..store.digests import bytes_digest
from ..store.trash import trash_named
from .marks import checked_name


@dataclass(frozen=True)
class SavedView:
    page: str
    query: dict[str, str]


def saved_views(entry: Entry) -> dict[str, SavedView]:
    query = "SELECT name, page, query FROM saved_views WHERE collection = ? ORDER BY name COLLATE NOCASE"
    return {name: SavedView(page, json.loads(text)) for name, page, text in connection().execute(query, [entry.id])}


def save_view(entry: Entry, name: str, page: str, query: Mapping[str, str]) -> None:
    """Store a page's link under a name.

    An existing view is never overwritten, because it may belong to a colleague.
    """
    name, view = checked_name(name, "view"), SavedView(page, {k: v for k, v in query.items() if k != "collection"})
    with transaction() as database:
        if saved_views(entry).get(name, view) != view:
            raise InputError(f"There is already a view “{name}”. Choose another name, or delete that one.")
        database.execute("REPLACE INTO saved_views VALUES (?, ?, ?, ?)", [entry.id, name, page, json.dumps(view.query)])


def delete_view(entry: Entry, name: str, user: str | None = None) -> None:
    """Move a saved view to the trash."""
    trash_named("view", name, entry, "its options, filters and zoom", user)


def store_arrangement(content: bytes) -> str:
    """Store the serialised positions of a feature space, and return a token that identifies them."""
    token = bytes_digest(content).hex()[:24]
    connection().execute("INSERT OR IGNORE INTO arrangements VALUES (?, ?)", [token, content])
    return token


def load_arrangement(token: str) -> bytes | None:
    row = connection().execute("SELECT content FROM arrangements WHERE token = ?", [token]).fetchone()
    return bytes(row[0]) if row else None


def has_arrangement(token: str) -> bool:
    return bool(connection().execute("SELECT 1 FROM arrangements WHERE token = ?", [token]).fetchone())
