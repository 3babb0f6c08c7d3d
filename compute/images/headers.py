"""Inspect an image file's header without decoding its pixels."""

from pathlib import Path

from PIL import Image

from .colour_tags import heif_tags, png_tags
from .embedded import Embedded
from .exif import Capture, is_adobe_rgb
from .finishing import describe
from .formats import format_of

_PLAIN_MODES = ("1", "L", "P", "RGB", "CMYK")
_PNG_DEPTH_AT = 24


def may_be_deep(path: str) -> bool:
    """Return whether a file may have more than 8 bits per sample. A damaged file gives False."""
    name = format_of(path)
    try:
        if name == "PNG":
            with open(path, "rb") as file:
                return file.read(_PNG_DEPTH_AT + 1)[_PNG_DEPTH_AT] == 16
        if name == "TIFF":
            from .readers.tiff_tags import is_deep

            return is_deep(path)
    except Exception:  # on damaged data, the parsers raise anything
        return False
    return name in ("JPEG2000", "JXL", "PSD")


def describe_if_plain(path: str) -> tuple[Capture, Embedded] | None:
    """Return the metadata of an opaque 8-bit picture that every version decodes alike, or None for other files."""
    name = format_of(path)
    try:
        if name == "TIFF":
            from .readers.tiff_tags import is_plain

            if not is_plain(path):
                return None
        elif name not in ("JPEG", "PNG", "GIF", "BMP", "WEBP", "AVIF") or may_be_deep(path):
            return None
        with Image.open(path, formats=[name]) as image:
            is_plain_mode = image.mode in _PLAIN_MODES and not image.has_transparency_data
            return describe(image) if is_plain_mode and not _names_colour_space(path, image) else None
    except Exception:
        return None


def _names_colour_space(path: str, image: Image.Image) -> bool:
    """Return whether tags, and not an ICC profile, give a picture another colour space than sRGB."""
    if image.format == "AVIF" and heif_tags(Path(path).read_bytes()):
        return True
    if image.format == "PNG":
        with open(path, "rb") as file:
            if png_tags(file, image.info.get("icc_profile")):
                return True
    return is_adobe_rgb(image)
