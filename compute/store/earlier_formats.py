"""Support for earlier library formats: converting their files, and keeping the network of format 3.

A conversion runs in the transaction of its migration. It may be interrupted and run again, so it deletes files only
through the deletion queue. Like a migration, a conversion must never be changed once it has been released.
"""

import json
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from .home import atomic_write, library_home
from .paths import stored
from .vector_files import VectorFile

_GRAPH = "lite0.1.onnx"
_SIGNS = (f"cache/models/{_GRAPH}", "derived/*/vectors/embedding-lite0.1", "derived/*/patches/cells-1", "models/*.npz")
_UNNAMED_SOURCES = {
    "concepts": "lite0.1",
    "cells": "lite0.1",
    "prosemantic": "descriptors1",
    "prosemantic-56": "descriptors1",
}
_FIRST_VIEWS = {"/plots": "montage", "/words": "anchored", "/search": "hexmap"}
_REVIEW_NUMBERS = 15


def earlier_graph() -> Path:
    """Return the path of the format 3 network. Its folder exists until the library is switched to the new one."""
    return library_home() / "models" / "earlier-network" / _GRAPH


def uses_earlier_network() -> bool:
    return earlier_graph().parent.is_dir()


def drop_earlier_network() -> None:
    if uses_earlier_network():
        shutil.rmtree(earlier_graph().parent)


def _to_format_4(_database: sqlite3.Connection) -> None:
    """Record that the library uses the earlier network, and move its graph, now irreplaceable, out of the cache."""
    home = library_home()
    if any(any(home.glob(sign)) for sign in _SIGNS):
        earlier_graph().parent.mkdir(parents=True, exist_ok=True)
    if (cached := home / _SIGNS[0]).is_file():
        with atomic_write(earlier_graph()) as file:  # the cache may be on another disk
            file.write(cached.read_bytes())
        cached.unlink()


def _to_format_6(database: sqlite3.Connection) -> None:
    scores = database.execute("SELECT * FROM image_scores")
    database.executemany(
        "INSERT INTO results VALUES (?, 'scores.naturalness', ?, ?, ?, ?, ?)",
        (
            (image, version, stamp, None if problem else np.array(numbers, "<f8").tobytes(), problem, retry)
            for image, *numbers, stamp, version, problem, retry in scores
        ),
    )
    database.execute("DROP TABLE image_scores")
    for (collection,) in database.execute("SELECT id FROM collections").fetchall():
        _convert_derived_files(database, collection)
        _bind_vectors_to_ids(database, collection)
    for marker in library_home().glob("uploads/*/.pending"):
        details = json.dumps({"bytes": marker.stat().st_size * 2**14, "time": marker.stat().st_mtime})
        database.execute(
            "INSERT INTO tasks (kind, name, details) VALUES ('upload', ?, ?)", [marker.parent.name, details]
        )
        _delete_later(database, marker)
    # From format 6, a saved view always names its kind, even if that is its page's default.
    database.create_function("with_kind", 2, _with_kind)
    database.execute("UPDATE saved_views SET query = with_kind(page, query)")
    database.execute(
        """UPDATE trash SET content = json_set(content, :row || '.query', with_kind(
           json_extract(content, :row || '.page'), json_extract(content, :row || '.query'))) WHERE kind = 'view'""",
        {"row": "$.rows.saved_views[0]"},
    )


CONVERSIONS = {4: _to_format_4, 6: _to_format_6}
"""The conversion to run in addition to the SQL migration, keyed by the format that it produces."""


def _with_kind(page: str, query: str) -> str:
    return json.dumps({"view": _FIRST_VIEWS.get(page, page.removeprefix("/"))} | json.loads(query))


def _convert_derived_files(database: sqlite3.Connection, collection: int) -> None:
    """Convert a collection's derived files to format 6.

    Up to format 5, only the files showed which analyses had been requested, and reviews and audits had special file
    formats.
    """
    folder = library_home() / "derived" / str(collection)
    add_task = "INSERT OR IGNORE INTO tasks (collection, kind, name, has_results) VALUES (?, 'analysis', ?, ?)"
    for file in [*folder.glob("vectors/[!.]*-*"), *folder.glob("patches/[!.]*-*")]:
        name, _, version = file.name.rpartition("-")
        database.execute(add_task, [collection, name, file.stat().st_size > 0])
        if name in _UNNAMED_SOURCES and "." not in version:  # the version of its source was left out
            file.replace(f"{file}.{_UNNAMED_SOURCES[name]}")
    for file in folder.glob("review/numbers-*"):
        reviews = VectorFile(file, _REVIEW_NUMBERS, "<f8")
        database.executemany(
            "REPLACE INTO results SELECT id, 'scores.review', ?, ?, ?, NULL, ? FROM images WHERE id = ?",
            (
                (file.name.rpartition("-")[2], int(stamp), numbers.tobytes(), bool(np.isnan(numbers[-1])), int(image))
                for numbers, stamp, image in np.fromfile(file, reviews.record, reviews.count())
            ),
        )
        _delete_later(database, file)
    for file in folder.glob("audit/*-1.npz"):
        database.execute(add_task, [collection, "audit.faults", True])
        _delete_later(database, file)  # its groups may hold false copies, so the audit runs again


def _bind_vectors_to_ids(database: sqlite3.Connection, collection: int) -> None:
    """Key imported vectors by image id instead of by path, as in format 3. Unmatched ones get unique negative ids."""
    query = "SELECT path, id FROM images WHERE collection = ? ORDER BY missing_since IS NULL"
    for file in library_home().glob(f"attachments/{collection}/.features/*.npz"):
        if not file.with_suffix(".ids.npy").exists():
            ids = dict(database.execute(query, [collection]).fetchall())
            with suppress(ValueError, EOFError, BadZipFile), np.load(file) as arrays:
                found = [ids.get(stored(name), -n) for n, name in enumerate(arrays["files"].tolist(), start=1)]
                with atomic_write(file.with_suffix(".ids.npy")) as target:
                    np.save(target, found)


def _delete_later(database: sqlite3.Connection, file: Path) -> None:
    path = stored(file.relative_to(library_home()).as_posix())
    database.execute("INSERT OR IGNORE INTO files_to_delete VALUES (?)", [path])
