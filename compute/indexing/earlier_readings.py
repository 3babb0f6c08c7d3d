"""Spare the images that an earlier decoder read rightly, so that they keep their thumbnails, scores and vectors."""

from contextlib import closing
from functools import partial

from ..features.basic import MEASURES_VERSION
from ..images.decode import DECODER_VERSION
from ..parallel import core_count, map_parallel
from ..progress import Progress, in_batches
from ..settings import settings
from ..store.catalogue import IS_SHOWN, Entry, touch
from ..store.database import connection, transaction
from ..store.listing import Listing
from ..store.paths import restored
from .examine import TELLING_MEASURES, confirm


def confirm_readings(entry: Entry, listing: Listing, progress: Progress) -> set[str]:
    """Bring the unchanged files that still give the same picture up to this version. Returns their paths."""
    query = f"""SELECT id, path, file_bytes, modified_ns, changed_ns, {", ".join(TELLING_MEASURES)} FROM images
                WHERE collection = ? AND {IS_SHOWN} AND slot IS NOT NULL
                AND decoder_version BETWEEN 1 AND ? AND measures_version = ?"""
    rows = {
        path: row
        for row in connection().execute(query, [entry.id, DECODER_VERSION - 1, MEASURES_VERSION])
        if (status := listing.files.get(path := restored(row["path"])))
        and status[:2] == (row["file_bytes"], row["modified_ns"])
        and row["changed_ns"] in (None, status.changed_ns)
    }
    confirmed: set[str] = set()
    if not rows:
        return confirmed
    files = ((str(entry.root / path), [row[name] for name in TELLING_MEASURES]) for path, row in rows.items())
    check, workers = partial(confirm, display=entry.display), min(core_count(), len(rows))
    results = map_parallel(check, files, on_crash=lambda _: None, workers=workers, scheduler=settings().scheduler)
    with closing(results):
        for batch in in_batches(zip(rows, results, strict=True), "Checking earlier readings", len(rows), progress):
            with transaction() as database:
                for path, columns in batch:
                    if columns is not None:
                        assignments = ", ".join(f"{name} = ?" for name in columns)
                        database.execute(
                            f"UPDATE images SET {assignments}, decoder_version = ? WHERE id = ?",
                            [*columns.values(), DECODER_VERSION, rows[path]["id"]],
                        )
                        confirmed.add(path)
                touch(entry)
    return confirmed
