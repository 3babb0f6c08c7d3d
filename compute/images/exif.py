"""Read a photograph's date, position and camera from its EXIF data."""

import math
import re
from dataclasses import dataclass
from datetime import datetime

from PIL import Image
from PIL.ExifTags import GPS, IFD, Base


@dataclass(frozen=True)
class Capture:
    """A photograph's date, camera and position. A field is None if it is missing or invalid in the file."""

    date: str | None = None
    camera: str | None = None
    latitude: float | None = None
    longitude: float | None = None


def read_capture(exif: Image.Exif, *, has_other_date: bool = False) -> Capture:
    """Read the EXIF data. The modification date is used only as a fallback when no capture date is known."""
    details, position = exif.get_ifd(IFD.Exif), exif.get_ifd(IFD.GPSInfo)
    make, model = _text(exif.get(Base.Make)), _text(exif.get(Base.Model))
    repeats_make = make and model.casefold().startswith(make.split()[0].casefold())
    dates = [details.get(Base.DateTimeOriginal), details.get(Base.DateTimeDigitized)]
    dates += [] if has_other_date else [exif.get(Base.DateTime)]
    # Use the first date that has a year. If it has only a year, as on scans of old prints, the date is None.
    date = next((text for text in map(_text, dates) if re.match(r"[12]\d{3}", text)), "")
    if _text(position.get(GPS.GPSStatus)).upper() == "V":  # void: the receiver had no fix
        position = {}
    return Capture(
        date=_date(date),
        camera=(model if repeats_make else f"{make} {model}".strip()) or None,
        latitude=_degrees(position.get(GPS.GPSLatitude), position.get(GPS.GPSLatitudeRef), limit=90),
        longitude=_degrees(position.get(GPS.GPSLongitude), position.get(GPS.GPSLongitudeRef), limit=180),
    )


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return value.split("\0")[0].strip() if isinstance(value, str) else ""


def _date(text: str) -> str | None:
    digits = "".join(re.findall(r"\d+", text)[:6])
    try:
        return datetime.strptime(digits.ljust(14, "0"), "%Y%m%d%H%M%S").isoformat(" ")
    except ValueError:
        return None


def _degrees(parts: object, hemisphere: object, *, limit: float) -> float | None:
    if not isinstance(parts, tuple) or not parts:
        return None
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    if math.isnan(degrees) or abs(degrees) > limit:
        return None
    return -abs(degrees) if _text(hemisphere).upper() in ("S", "W") else degrees
