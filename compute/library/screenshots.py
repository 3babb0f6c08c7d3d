"""Scored screenshots, kept in named sets."""

import hashlib
import json
import sqlite3
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..images.decode import read_image
from ..images.encode import encode_jpeg
from ..images.limits import MAX_UPLOAD_BYTES, check_bytes
from ..images.resize import shrink
from ..naturalness.framing import Box
from ..naturalness.methods import METHODS, Score, score_grey
from ..naturalness.spectrum import Spectrum, to_grey
from .database import connection, transaction
from .home import atomic_write, library_folder

DEFAULT_SET = "My screenshots"
_THUMBNAIL_SIDE = 192
_COLUMNS = "id, set_name, name, digest, width, height, region, score"


@dataclass(frozen=True, eq=False)
class Screenshot:
    """`score` is of `region`, and its square is measured from that region's corner."""

    id: int
    set_name: str
    name: str
    digest: str
    width: int
    height: int
    region: Box
    score: Score

    def pixels(self) -> np.ndarray:
        return read_image(_file(self.digest)).pixels


def add_screenshot(data: bytes, name: str, set_name: str = DEFAULT_SET) -> int:
    """Score and store a file, and return its id. The same file under the same name is stored once in a set."""
    check_bytes(len(data), MAX_UPLOAD_BYTES)
    picture = read_image(data)
    row = {
        "set_name": set_name,
        "name": name,
        "digest": hashlib.sha256(data).hexdigest(),
        "width": picture.width,
        "height": picture.height,
        "region": json.dumps(Box(0, 0, picture.width, picture.height)),
        "score": _score_to_json(score_grey(to_grey(picture.pixels))),
        "thumbnail": encode_jpeg(shrink(picture.pixels, _THUMBNAIL_SIDE)),
    }
    with transaction() as database:
        # Within the transaction, so that removing another copy cannot delete the file under this one.
        if not (path := _file(str(row["digest"]))).exists():
            with atomic_write(path) as file:
                file.write(data)
        statement = f"""INSERT INTO screenshots ({", ".join(row)}) VALUES ({", ".join("?" * len(row))})
                        ON CONFLICT DO UPDATE SET name = name RETURNING id"""
        return int(database.execute(statement, list(row.values())).fetchall()[0][0])


def find_screenshot(screenshot: int) -> Screenshot | None:
    row = connection().execute(f"SELECT {_COLUMNS} FROM screenshots WHERE id = ?", [screenshot]).fetchone()
    return _screenshot(row) if row else None


def get_screenshot(screenshot: int) -> Screenshot:
    if found := find_screenshot(screenshot):
        return found
    raise InputError("This screenshot has been removed.")


def screenshot_thumbnail(screenshot: int) -> bytes:
    query = "SELECT thumbnail FROM screenshots WHERE id = ?"
    return bytes(connection().execute(query, [get_screenshot(screenshot).id]).fetchone()[0])


def _file(digest: str) -> Path:
    return library_folder("screenshots") / digest


def _score_to_json(score: Score) -> str:
    spectra = {method: getattr(score, method) for method in METHODS}
    parts = {method: vars(s) | {"log_power": s.log_power.round(6).tolist()} for method, s in spectra.items()}
    return json.dumps(parts | {"square": score.square})


def _screenshot(row: sqlite3.Row) -> Screenshot:
    parts = json.loads(row["score"])
    spectra = {name: Spectrum(**parts[name] | {"log_power": np.array(parts[name]["log_power"])}) for name in METHODS}
    score = Score(**spectra, square=Box(*parts["square"]))
    return Screenshot(**{**row, "region": Box(*json.loads(row["region"])), "score": score})
