"""Openverse's image search, without a key."""

from collections.abc import Iterator
from typing import Any

from ..settings import settings
from .web import Client, Hit, same_origin

_PAGE_SIZE, _DEEPEST = 20, 240  # its limits for anonymous requests
_LONGEST_QUERY = 200


class Openverse:
    name = "Openverse"

    def __init__(self) -> None:
        self._url = settings().openverse_url.rstrip("/") + "/v1/images/"

    def owns(self, url: str) -> bool:
        """It serves the thumbnails itself, so the sites that hold the originals are never asked."""
        return same_origin(url, self._url)

    def hits(self, client: Client, query: str, count: int) -> Iterator[Hit]:
        count = min(count, _DEEPEST)
        for page in range(1, -(-count // _PAGE_SIZE) + 1):
            reply = client.json(self._url, {"q": query[:_LONGEST_QUERY], "page": page, "page_size": _PAGE_SIZE})
            yield from map(_hit, (reply.get("results") or [])[: count - (page - 1) * _PAGE_SIZE])
            if not reply.get("results") or page >= int(reply.get("page_count") or 0):
                return


def _hit(image: dict[str, Any]) -> Hit:
    terms = str(image.get("license") or "").upper()
    licence = {"CC0": "CC0", "PDM": "Public Domain Mark", "": "Not stated"}.get(terms, f"CC {terms}")
    texts = (
        str(image.get(field) or "")
        for field in ("id", "thumbnail", "title", "creator", "license_version", "foreign_landing_url")
    )
    identity, thumbnail, title, author, version, link = texts
    return Hit(identity, thumbnail, title, author or "Not stated", f"{licence} {version}".strip(), link)
