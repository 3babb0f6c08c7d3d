"""Read a photograph's date, position, camera and colour space from its EXIF data."""

import re
from dataclasses import dataclass
from datetime import datetime

from PIL import Image
from PIL.ExifTags import GPS, IFD, Base, Interop

_SRGB, _ADOBE_RGB = 1, 2  # values of ColorSpace; the second is not standard, but some cameras write it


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
    latitude, longitude = valid_position(
        _degrees(position.get(GPS.GPSLatitude), position.get(GPS.GPSLatitudeRef)),
        _degrees(position.get(GPS.GPSLongitude), position.get(GPS.GPSLongitudeRef)),
    ) or (None, None)
    return Capture(
        date=_date(date),
        camera=(model if repeats_make else f"{make} {model}".strip()) or None,
        latitude=latitude,
        longitude=longitude,
    )


def valid_position(latitude: float | None, longitude: float | None) -> list[float] | None:
    """Return the two coordinates, or None if one is missing or impossible, or both are 0, which stands for unknown."""
    if latitude is None or longitude is None or latitude == longitude == 0:
        return None
    return [latitude, longitude] if abs(latitude) <= 90 and abs(longitude) <= 180 else None


def is_adobe_rgb(image: Image.Image) -> bool:
    """Return whether a colour picture is marked as Adobe RGB only in its EXIF data, as cameras mark theirs."""
    if image.mode != "RGB" or image.info.get("icc_profile") or "srgb" in image.info:
        return False
    try:
        details = (exif := image.getexif()).get_ifd(IFD.Exif)
        if (space := details.get(Base.ColorSpace)) in (_SRGB, _ADOBE_RGB):
            return bool(space == _ADOBE_RGB)
        return IFD.Interop in details and _text(exif.get_ifd(IFD.Interop).get(Interop.InteropIndex)) == "R03"
    except Exception:  # on damaged data, the parser raises anything
        return False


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


def _degrees(parts: object, hemisphere: object) -> float | None:
    if not isinstance(parts, tuple) or not parts:
        return None
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -abs(degrees) if _text(hemisphere).upper() in ("S", "W") else degrees
