"""Read the keywords, caption, position and other fields that photo managers store as XMP or IPTC."""

import re
from contextlib import suppress
from typing import Any, TypedDict
from xml.etree.ElementTree import Element

from PIL import ExifTags, Image, ImageFile

from .exif import valid_position

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_DC, _XMP = "{http://purl.org/dc/elements/1.1/}", "{http://ns.adobe.com/xap/1.0/}"
_EXIF = "{http://ns.adobe.com/exif/1.0/}"
_DATES = (
    "{http://ns.adobe.com/photoshop/1.0/}DateCreated",
    f"{_EXIF}DateTimeOriginal",
    f"{_XMP}CreateDate",
)
_IPTC_TITLE, _IPTC_KEYWORDS, _IPTC_DATE = (2, 5), (2, 25), (2, 55)
_IPTC_CREATOR, _IPTC_CAPTION = (2, 80), (2, 120)
_NUMBER = r"\d+(?:\.\d*)?"
_COORDINATE = re.compile(rf"([+-]?)({_NUMBER}(?:\s*,\s*{_NUMBER}){{0,2}})\s*([NSEW]?)")


class Embedded(TypedDict, total=False):
    """The metadata embedded in a file; absent fields are omitted.

    `date` is ISO 8601, possibly only a year or month. `position` is the latitude and the longitude. A `rating` of -1
    means that the picture was rejected.
    """

    keywords: list[str]
    title: str
    rating: float
    date: str
    description: str
    creators: list[str]
    position: list[float]


def read_embedded(image: Image.Image) -> Embedded:
    """Read an open image's XMP, filling gaps from IPTC and the Windows EXIF tags. Damaged metadata is ignored."""
    embedded = Embedded()
    for read in (_from_windows_tags, _from_iptc, _from_xmp):
        with suppress(Exception):  # on damaged data, the parsers raise anything
            embedded |= read(image)
    return embedded


def parse_xmp(packet: bytes | str) -> Embedded:
    """Parse an XMP packet or sidecar. Raises ValueError or SyntaxError if it is not XML."""
    from defusedxml.ElementTree import fromstring

    data = packet.encode() if isinstance(packet, str) else packet
    is_utf16 = b"\0" in data[:4]
    root = fromstring(data if is_utf16 else data.strip(b"\0 \r\n"))
    values: dict[str, list[str]] = {}
    # Read only the top level. Nested descriptions refer to regions, or to the files this one was made from.
    for description in (node for rdf in root.iter(f"{_RDF}RDF") for node in rdf):
        values |= {name: [text.strip()] for name, text in description.attrib.items()}
        values |= {child.tag: _texts(child) for child in description}
    dates = (text for name in _DATES for text in values.get(name, ()))
    rating = next(iter(values.get(f"{_XMP}Rating", ())), "")
    latitude, longitude = (
        _coordinate("".join(values.get(f"{_EXIF}GPS{name}", ()))) for name in ("Latitude", "Longitude")
    )
    return without_blanks(
        description=next(iter(values.get(f"{_DC}description", ())), None),
        creators=list(filter(None, values.get(f"{_DC}creator", ()))),
        position=None if values.get(f"{_EXIF}GPSStatus") == ["V"] else valid_position(latitude, longitude),
        keywords=values.get(f"{_DC}subject"),
        title=next(iter(values.get(f"{_DC}title", ())), None),
        rating=float(rating) if re.fullmatch(r"-?\d(\.\d+)?", rating) else None,
        date=next(filter(None, map(iso_date, dates)), None),
    )


def _coordinate(text: str) -> float | None:
    """Convert "41,17.4S", "41,17,24S" or "-41.29" to degrees."""
    if not (match := _COORDINATE.fullmatch(text.upper())):
        return None
    degrees = sum(float(part) / 60.0**place for place, part in enumerate(match[2].split(",")))
    return -degrees if match[1] == "-" or match[3] in ("S", "W") else degrees


def _texts(element: Element) -> list[str]:
    """Return a property's text, or the items of its list with the default language first."""
    items = sorted(element.iter(f"{_RDF}li"), key=lambda item: "x-default" not in item.attrib.values()) or [element]
    return list(dict.fromkeys(text for item in items if (text := (item.text or "").strip())))


def _from_xmp(image: Image.Image) -> Embedded:
    packet = image.info.get("xmp") or image.info.get("XML:com.adobe.xmp")
    return parse_xmp(packet) if packet else Embedded()


def _from_iptc(image: Image.Image) -> Embedded:
    if not isinstance(image, ImageFile.ImageFile) or ("photoshop" not in image.info and image.format != "TIFF"):
        return Embedded()
    from PIL.IptcImagePlugin import getiptcinfo

    records: dict[Any, Any] = getiptcinfo(image) or {}

    def texts(key: tuple[int, int]) -> list[str]:
        value = records.get(key) or []
        return [text for data in ([value] if isinstance(value, bytes) else value) if (text := _decoded(data))]

    date = next(filter(None, map(iso_date, texts(_IPTC_DATE))), None)
    return without_blanks(
        keywords=texts(_IPTC_KEYWORDS),
        title=next(iter(texts(_IPTC_TITLE)), None),
        date=date,
        description=next(iter(texts(_IPTC_CAPTION)), None),
        creators=texts(_IPTC_CREATOR),
    )


def _from_windows_tags(image: Image.Image) -> Embedded:
    exif = image.getexif()
    keywords, title, authors = (
        bytes(exif.get(tag, b"")).decode("utf-16-le").strip("\0 ")
        for tag in (ExifTags.Base.XPKeywords, ExifTags.Base.XPTitle, ExifTags.Base.XPAuthor)
    )
    return without_blanks(keywords=_listed(keywords), title=title, creators=_listed(authors))


def _listed(text: str) -> list[str]:
    return [word.strip() for word in text.split(";") if word.strip()]


def _decoded(data: bytes | None) -> str:
    try:
        return (data or b"").decode().strip("\0 ")
    except UnicodeError:
        return (data or b"").decode("cp1252", "replace").strip("\0 ")


def iso_date(text: str) -> str | None:
    """Convert a date to ISO 8601, dropping its time zone and any unknown parts (which files write as 00)."""
    parts = re.match(r"(\d{4})(?:[-:]?(\d\d)(?:[-:]?(\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?))?)?)?", text)
    if not parts or parts[1] == "0000":
        return None
    year, month, day, time = parts.groups("00")
    if "00" in (month, day):
        return year if month == "00" else f"{year}-{month}"
    return f"{year}-{month}-{day}" + ("" if time == "00" else f" {time}")


def without_blanks(**values: Any) -> Any:
    return {name: value for name, value in values.items() if value not in (None, "", [])}
