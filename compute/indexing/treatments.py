"""What was done to a collection's images in order to show them."""

import json

from ..images.display import TREATMENTS, Treatments
from ..store.catalogue import IS_SHOWN, Entry, Skipped
from ..store.database import connection
from ..store.paths import readable

_TREATED = f"images, json_each(treatments) AS step WHERE collection = ? AND treatments IS NOT NULL AND {IS_SHOWN}"


def treatment_counts(entry: Entry) -> dict[str, int]:
    """Count the images with each of TREATMENTS."""
    query = f"SELECT step.key, count(*) FROM {_TREATED} GROUP BY 1"
    return dict.fromkeys(TREATMENTS, 0) | dict(map(tuple, connection().execute(query, [entry.id])))


def treated_files(entry: Entry, treatment: str | None = None, *, limit: int = -1) -> list[Skipped]:
    """List the files with one treatment or with any, each with the sentence that says what was done."""
    query = f"""SELECT images.path, step.value FROM {_TREATED} AND step.key = coalesce(?, step.key)
                ORDER BY images.path LIMIT ?"""
    return [Skipped(readable(path), text) for path, text in connection().execute(query, [entry.id, treatment, limit])]


def treatments_of(image: int) -> Treatments:
    row = connection().execute("SELECT treatments FROM images WHERE id = ?", [image]).fetchone()
    return dict(json.loads(row[0])) if row and row[0] else {}
