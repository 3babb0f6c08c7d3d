"""Track the XMP sidecar files next to images. Editing a sidecar does not cause its image to be read again."""

import json
import posixpath
from pathlib import Path

from ..images.embedded import parse_xmp
from ..sources.registry import source_of
from ..store.catalogue import IS_SHOWN, Entry, Skipped, touch
from ..store.database import connection, transaction
from ..store.listing import Listing
from ..store.paths import readable, restored, stored

_MOST_BYTES = 20 * 2**20


def refresh_sidecars(entry: Entry, listing: Listing) -> None:
    """Read the sidecars that are new or changed, and forget those that have been deleted."""
    by_stem = {path[:-4]: path for path in listing.files if path[-4:].lower() == ".xmp"}
    query = "SELECT image, path, file_bytes, modified_ns, content FROM sidecars WHERE collection = ?"
    known = {image: tuple(rest) for image, *rest in connection().execute(query, [entry.id])}
    if not by_stem and not known:
        return
    changed, gone = [], []
    for image, stored_path in connection().execute(
        f"SELECT id, path FROM images WHERE collection = ? AND {IS_SHOWN}", [entry.id]
    ):
        # darktable and digiKam write a.jpg.xmp, and Adobe's programs a.xmp.
        path = restored(stored_path)
        if sidecar := by_stem.get(path) or by_stem.get(posixpath.splitext(path)[0]):
            status, before = (stored(sidecar), *listing.files[sidecar][:2]), known.get(image, ())
            is_current = before[:3] == status and before[3] is not None
            if not is_current and (now := (*status, _content(entry, sidecar, status[1]))) != before:
                changed.append((image, entry.id, *now))
        elif image in known and path in listing.files:
            gone.append([image])
    if changed or gone:
        with transaction() as database:
            database.executemany("REPLACE INTO sidecars VALUES (?, ?, ?, ?, ?, ?)", changed)
            database.executemany("DELETE FROM sidecars WHERE image = ?", gone)
            touch(entry)


def unreadable_sidecars(entry: Entry) -> list[Skipped]:
    query = "SELECT DISTINCT path FROM sidecars WHERE collection = ? AND content IS NULL ORDER BY path"
    reason = "This sidecar cannot be read as XMP, so its keywords are not used."
    return [Skipped(readable(path), reason) for (path,) in connection().execute(query, [entry.id])]


def _content(entry: Entry, sidecar: str, size: int) -> str | None:
    try:
        file = Path(source_of(entry).item(sidecar).file)
        return json.dumps(parse_xmp(file.read_bytes())) if size <= _MOST_BYTES else None
    except (OSError, ValueError, SyntaxError, LookupError):
        return None
