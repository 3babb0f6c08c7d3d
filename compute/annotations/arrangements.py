"""Where the images of a feature space stood when a view of it was saved. Each is known for good by a token."""

from ..store.database import connection
from ..store.digests import bytes_digest


def store_arrangement(content: bytes) -> str:
    token = bytes_digest(content).hex()[:24]
    connection().execute("INSERT OR IGNORE INTO arrangements VALUES (?, ?)", [token, content])
    return token


def load_arrangement(token: str) -> bytes | None:
    row = connection().execute("SELECT content FROM arrangements WHERE token = ?", [token]).fetchone()
    return bytes(row[0]) if row else None


def has_arrangement(token: str) -> bool:
    return bool(connection().execute("SELECT 1 FROM arrangements WHERE token = ?", [token]).fetchone())
