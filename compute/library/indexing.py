"""Bring a collection's catalogue and thumbnails up to date with its folder."""

import shutil
from contextlib import closing
from dataclasses import dataclass, replace

from ..errors import InputError
from ..parallel import core_count, map_parallel
from ..settings import settings
from .catalogue import Entry, Skipped, get_entry, image_count, skipped_files, touch
from .columns import CATALOGUED
from .database import connection, transaction
from .examine import Findings, crashed, examine
from .metadata.store import refresh_metadata
from .paths import restored, stored
from .progress import Progress, in_batches
from .scan import Listing, scan_folder
from .scoring import score_images
from .thumbnails import PackWriter, Thumbnails

_READ_AGAIN = -1  # a modification time that no file has
_FIELDS = ("modified_ns", "problem", "slot", *CATALOGUED)
_SAVE_IMAGE = f"""
    INSERT INTO images (collection, path, {", ".join(_FIELDS)})
    VALUES (:collection, :path, {", ".join(f":{name}" for name in _FIELDS)})
    ON CONFLICT (collection, path) DO UPDATE SET {", ".join(f"{name} = excluded.{name}" for name in _FIELDS)}
"""


class OfflineError(InputError):
    """The collection's folder cannot be reached. What needs only thumbnails still works."""


@dataclass(frozen=True)
class IndexReport:
    indexed: int
    unchanged: int
    removed: int
    skipped: list[Skipped]


def index_collection(entry: Entry, progress: Progress) -> IndexReport:
    """Read new and changed files and forget deleted ones. The caller holds the collection's job lock.

    Results are committed every second, thumbnails before catalogue, so a run that is cut off in any way
    leaves a valid collection, and the next run carries on from it.
    """
    listing = _list_files(entry, progress)
    entry = _forget_lost_thumbnails(entry)
    waiting, removed = _reconcile(entry, listing)
    refresh_metadata(entry, listing)
    indexed = _read_files(entry, waiting, listing, progress) if waiting else 0
    entry = get_entry(entry.id)
    _compact(entry, progress)
    if entry.scored:
        score_images(entry, progress)
    return IndexReport(indexed, image_count(entry) - indexed, removed, skipped_files(entry))


def _list_files(entry: Entry, progress: Progress) -> Listing:
    listing = scan_folder(entry.root, lambda: progress("Looking for files", 0, 0), entry.may_read)
    # An unmounted drive looks like a missing or empty folder, and must not empty the collection.
    if not listing.files and (image_count(entry) or "./" in listing.unreadable):
        raise OfflineError(
            f"The folder {entry.root} is missing, unreadable or empty, so nothing was changed. "
            "Reconnect it and refresh, or remove the collection."
        )
    return listing


def _forget_lost_thumbnails(entry: Entry) -> Entry:
    present = Thumbnails(entry.packs, entry.slots).count
    if present == entry.slots:
        return entry
    with transaction() as database:
        database.execute(
            "UPDATE images SET slot = NULL, modified_ns = ? WHERE collection = ? AND slot >= ?",
            [_READ_AGAIN, entry.id, present],
        )
        database.execute("UPDATE collections SET slots = ? WHERE id = ?", [present, entry.id])
        touch(entry)
    return replace(entry, slots=present)


def _reconcile(entry: Entry, listing: Listing) -> tuple[list[str], int]:
    """Drop the rows of deleted files. Returns the files to read, and how many images were dropped."""
    query = "SELECT id, path, file_bytes, modified_ns, problem FROM images WHERE collection = ?"
    waiting, gone, removed = set(listing.files), [], 0
    closed_folders = tuple(path for path in listing.unreadable if path.endswith("/"))
    unreadable = dict(listing.unreadable)
    for row in connection().execute(query, [entry.id]):
        path = restored(row["path"])
        if path in listing.files:
            if listing.files[path] == (row["file_bytes"], row["modified_ns"]):
                waiting.remove(path)
        elif path in unreadable:
            del unreadable[path]  # as it was: a listed problem, or an image whose original is offline
        elif not path.startswith(closed_folders):
            gone.append([row["id"]])
            removed += row["problem"] is None
    if gone or unreadable:
        with transaction() as database:
            database.executemany("DELETE FROM images WHERE id = ?", gone)
            problems = [image_row(entry, path, 0, _READ_AGAIN, problem=why) for path, why in unreadable.items()]
            database.executemany(_SAVE_IMAGE, problems)
            touch(entry)
    return sorted(waiting), removed


def _read_files(entry: Entry, paths: list[str], listing: Listing, progress: Progress) -> int:
    originals = (str(entry.root / path) for path in paths)
    results = map_parallel(
        examine, originals, on_crash=crashed, workers=min(core_count(), len(paths)), scheduler=settings().scheduler
    )

    def store(path: str, found: Findings) -> dict[str, object]:
        size, modified = listing.files[path]
        slot = packs.append(found.pyramid) if found.pyramid else None
        modified = _READ_AGAIN if found.may_pass else modified
        return image_row(entry, path, size, modified, problem=found.problem, slot=slot, **found.columns)

    with PackWriter(entry.packs, entry.slots) as packs, closing(results):
        for rows in in_batches(map(store, paths, results), "Reading images", len(paths), progress):
            save_images(entry, packs, rows)
    return packs.count - entry.slots


def save_images(entry: Entry, packs: PackWriter, rows: list[dict[str, object]]) -> None:
    packs.sync()
    with transaction() as database:
        database.executemany(_SAVE_IMAGE, rows)
        database.execute("UPDATE collections SET slots = ? WHERE id = ?", [packs.count, entry.id])
        touch(entry)


def image_row(entry: Entry, path: str, size: int, modified: int, **values: object) -> dict[str, object]:
    identity = {"collection": entry.id, "path": stored(path), "file_bytes": size, "modified_ns": modified}
    return dict.fromkeys(_FIELDS) | identity | values


def _compact(entry: Entry, progress: Progress) -> None:
    """Copy the live thumbnails to new packs once most slots belong to changed or deleted files."""
    if entry.slots > 2 * image_count(entry):
        query = "SELECT id, slot FROM images WHERE collection = ? AND slot IS NOT NULL ORDER BY slot"
        live = connection().execute(query, [entry.id]).fetchall()
        old = Thumbnails(entry.packs, entry.slots)
        entry = replace(entry, generation=entry.generation + 1)
        shutil.rmtree(entry.packs, ignore_errors=True)
        with PackWriter(entry.packs, 0) as packs:
            moves = []
            for image, slot in live:
                moves.append([packs.append(old.pyramid(slot)), image])
                progress("Tidying thumbnails", len(moves), len(live))
            packs.sync()
        with transaction() as database:
            database.executemany("UPDATE images SET slot = ? WHERE id = ?", moves)
            database.execute(
                "UPDATE collections SET slots = ?, generation = ? WHERE id = ?",
                [len(moves), entry.generation, entry.id],
            )
            touch(entry)
    for folder in entry.derived.glob("thumbnails-*"):
        if folder != entry.packs:
            shutil.rmtree(folder, ignore_errors=True)
