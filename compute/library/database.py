"""The SQLite catalogue: its schema and its connections."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from ..errors import InputError
from .home import library_folder, library_home

# Step n takes a library from format n to n + 1. A released step is never edited: add another.
MIGRATIONS = (
    """
    CREATE TABLE collections (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL UNIQUE,
        kind TEXT NOT NULL,  -- folder, upload or sample
        root BLOB NOT NULL,  -- absolute, or relative to the library for its own copies
        revision INTEGER NOT NULL DEFAULT 0,
        generation INTEGER NOT NULL DEFAULT 0,  -- names the folder of thumbnail packs
        slots INTEGER NOT NULL DEFAULT 0,  -- thumbnails written to those packs
        scored INTEGER NOT NULL DEFAULT 0  -- whether indexing also scores naturalness
    );
    CREATE TABLE images (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        collection INTEGER NOT NULL REFERENCES collections ON DELETE CASCADE,
        path BLOB NOT NULL,  -- relative, with "/"; bytes, as a file name need not be valid text
        file_bytes INTEGER NOT NULL,
        modified_ns INTEGER NOT NULL,
        problem TEXT,  -- NULL for an image; else why it was skipped, or '' for a document
        slot INTEGER,
        width INTEGER, height INTEGER,
        hue REAL, saturation REAL, brightness REAL,
        hue_spread REAL, saturation_spread REAL, brightness_spread REAL,
        contrast REAL, entropy REAL, edge_density REAL, colours INTEGER,
        exif_date TEXT, exif_camera TEXT, exif_latitude REAL, exif_longitude REAL,
        UNIQUE (collection, path)
    );
    CREATE INDEX images_by_problem ON images (collection, problem);
    CREATE TABLE image_scores (
        image INTEGER PRIMARY KEY REFERENCES images ON DELETE CASCADE,
        -- All NULL for an image that is too small or blank.
        naturalness_slope REAL, naturalness_distance REAL, naturalness_deviation REAL,
        naturalness_paper_slope REAL, naturalness_paper_distance REAL, naturalness_paper_deviation REAL
    );
    CREATE TRIGGER forget_score AFTER UPDATE OF modified_ns ON images
        BEGIN DELETE FROM image_scores WHERE image = old.id; END;
    CREATE TABLE metadata_sources (
        collection INTEGER PRIMARY KEY REFERENCES collections ON DELETE CASCADE,
        path BLOB NOT NULL,
        options TEXT NOT NULL,  -- JSON
        modified_ns INTEGER,  -- NULL until the file has been read
        problem TEXT
    );
    CREATE TABLE metadata (
        collection INTEGER PRIMARY KEY REFERENCES collections ON DELETE CASCADE,
        content TEXT NOT NULL  -- JSON: the typed table, column by column
    );
    CREATE TABLE jobs (
        collection INTEGER PRIMARY KEY REFERENCES collections ON DELETE CASCADE,
        state TEXT NOT NULL,  -- queued, running, done, cancelled or failed
        message TEXT NOT NULL DEFAULT '',
        done INTEGER NOT NULL DEFAULT 0,
        total INTEGER NOT NULL DEFAULT 0,
        seconds_left REAL,
        cancel INTEGER NOT NULL DEFAULT 0,
        restarts INTEGER NOT NULL DEFAULT 0,
        updated REAL NOT NULL
    );
    CREATE TABLE screenshots (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        set_name TEXT NOT NULL,
        name TEXT NOT NULL,
        digest TEXT NOT NULL,  -- SHA-256, which names the file in screenshots/
        width INTEGER NOT NULL, height INTEGER NOT NULL,
        region TEXT NOT NULL,  -- JSON: left, top, width and height of the part that is scored
        score TEXT NOT NULL,  -- JSON: both spectra
        thumbnail BLOB NOT NULL,
        UNIQUE (set_name, name, digest)
    );
    CREATE TABLE study_tables (set_name TEXT PRIMARY KEY, name TEXT NOT NULL, content BLOB NOT NULL);
    CREATE TABLE flags (name TEXT PRIMARY KEY);
    """,
    """
    CREATE TABLE classes (
        id INTEGER PRIMARY KEY,  -- their order
        collection INTEGER NOT NULL REFERENCES collections ON DELETE CASCADE,
        task TEXT NOT NULL,
        name TEXT NOT NULL,
        UNIQUE (collection, task, name)
    );
    CREATE TABLE marks (
        task TEXT NOT NULL,
        image INTEGER NOT NULL REFERENCES images ON DELETE CASCADE,
        class TEXT NOT NULL,
        PRIMARY KEY (image, task)
    );
    CREATE TABLE predictions (
        task TEXT NOT NULL,
        image INTEGER NOT NULL REFERENCES images ON DELETE CASCADE,
        class TEXT NOT NULL,
        confidence REAL NOT NULL,
        PRIMARY KEY (image, task)
    );
    """,
)

_thread = threading.local()


def connection() -> sqlite3.Connection:
    """This thread's connection, in autocommit mode."""
    path = library_home() / "library.sqlite"
    if getattr(_thread, "path", None) != path:
        _thread.connection = _open(path)
        _thread.path = path
    return _thread.connection


@contextmanager
def transaction(*, write: bool = True) -> Iterator[sqlite3.Connection]:
    """All or nothing; without `write`, one consistent view. An inner transaction joins the outer one."""
    database = connection()
    if database.in_transaction:
        yield database
        return
    database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
    with database:
        yield database


def _open(path: Path) -> sqlite3.Connection:
    try:
        with FileLock(library_folder("locks") / "schema"):
            database = sqlite3.connect(path, timeout=30, isolation_level=None)
            _migrate(database, path)
    except (OSError, sqlite3.DatabaseError) as error:
        raise InputError(
            f"The library in {path.parent} cannot be opened ({error}). "
            "Check that folder, or set IMAGESCAPE_HOME to another."
        ) from error
    database.row_factory = sqlite3.Row
    database.execute("PRAGMA foreign_keys = ON")
    return database


def _migrate(database: sqlite3.Connection, path: Path) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version > len(MIGRATIONS):
        database.close()
        raise InputError(
            f"The library in {path.parent} has format {version}, and this Imagescape reads up to "
            f"{len(MIGRATIONS)}. Upgrade Imagescape to open it."
        )
    database.execute("PRAGMA journal_mode = WAL")
    for number, script in enumerate(MIGRATIONS[version:], start=version + 1):
        database.executescript(f"BEGIN; {script}; PRAGMA user_version = {number}; COMMIT;")
