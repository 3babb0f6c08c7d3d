"""Read the JSON file that Google Takeout, gallery-dl and similar programs write beside each picture."""

import json
import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from .embedded import Embedded, iso_date, without_blanks
from .exif import valid_position
from .formats import EXTENSIONS

_TAKEOUT_SUFFIX, _TAKEOUT_LENGTH = ".supplemental-metadata", 46
_EDITED = re.compile(
    r"-(edited|bearbeitet|modifié|modificato|editado|ha editado|bewerkt|edytowane|redigerad|編集済み)$"
)
_NUMBERED = re.compile(r"(.*?)(\(\d+\))?", re.DOTALL)
_DESCRIPTIONS = ("description", "caption", "content", "alt_text")
_DATES = ("photoTakenTime", "date_taken", "date", "created_at", "create_date", "creationTime")
_CREATORS = ("creator", "artist", "author", "user", "owner", "uploader", "username")
_KEYWORDS = ("tags", "keywords", "hashtags", "tag_string")
_EARLIEST_TIMESTAMP = 10**8  # a smaller bare number is a year, or a date such as 20200325


def sidecar_names(picture: str) -> Iterator[str]:
    """Yield the names that the JSON file of a picture with this name may have, the likeliest first.

    Takeout cuts a name to 46 characters, moves a number such as "(1)" behind it, and writes no file for an edited copy.
    """
    stem, extension = posixpath.splitext(picture)
    base, number = match.groups("") if (match := _NUMBERED.fullmatch(stem)) else (stem, "")
    for name, ending in dict.fromkeys(
        [(picture, ""), (base + extension, number), (_EDITED.sub("", base) + extension, number)]
    ):
        full = name + _TAKEOUT_SUFFIX
        for length in range(len(full), min(len(name), _TAKEOUT_LENGTH) - 1, -1):
            yield f"{full[:length]}{ending}.json"
    yield f"{stem}.json"


def parse_json_sidecar(data: bytes) -> Embedded:
    """Return the fields that have a column. Raises ValueError if the data is not JSON."""
    record = json.loads(data)
    if not isinstance(record, dict):
        return Embedded()
    title = _text(record.get("title"))
    is_file_name = "photoTakenTime" in record or title.rpartition(".")[2].lower() in EXTENSIONS
    return Embedded(
        **without_blanks(
            title=None if is_file_name else title,
            description=next(filter(None, (_text(record.get(name)) for name in _DESCRIPTIONS)), None),
            date=next(filter(None, (_date(record.get(name)) for name in _DATES)), None),
            creators=next(filter(None, (_names(record.get(name)) for name in _CREATORS)), None),
            keywords=[
                *next(filter(None, (_tags(record.get(name)) for name in _KEYWORDS)), []),
                *_names(record.get("people")),
            ],
            position=next(
                filter(None, map(_position, (record.get("geoData"), record.get("geoDataExif"), record))), None
            ),
        )
    )


def _text(value: object) -> str:
    return value.encode(errors="replace").decode().strip() if isinstance(value, str) else ""


def _names(value: object) -> list[str]:
    """Return the names in a text, in an object that has a name, or in a list of either."""
    items = value if isinstance(value, list) else [value]
    texts = (item.get("name") or item.get("username") if isinstance(item, dict) else item for item in items)
    return list(filter(None, map(_text, texts)))


def _tags(value: object) -> list[str]:
    return _names(value.split("," if "," in value else None) if isinstance(value, str) else value)


def _date(value: Any) -> str | None:
    """Convert a written date, or seconds since 1970, to ISO 8601. Seconds give the time in UTC."""
    seconds = str(value.get("timestamp") if isinstance(value, dict) else value)
    if re.fullmatch(r"-?\d{1,10}(\.\d+)?", seconds) and (
        isinstance(value, dict) or float(seconds) > _EARLIEST_TIMESTAMP
    ):
        return str(datetime(1970, 1, 1) + timedelta(seconds=int(float(seconds)))) if float(seconds) else None
    return iso_date(seconds) if re.match(r"[12]\d{3}(\d{4})?(?!\d)", seconds) else None


def _position(place: Any) -> list[float] | None:
    try:
        return valid_position(float(place["latitude"]), float(place["longitude"]))
    except (TypeError, KeyError, ValueError, OverflowError):
        return None
