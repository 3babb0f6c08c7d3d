"""Recognise an image format from the first bytes of a file."""

import os
import re
import zlib
from contextlib import suppress

HEAD_BYTES = 8192
FORMAT_NAMES = "JPEG, PNG, TIFF, WebP, GIF, BMP, HEIC, AVIF, JPEG 2000, JPEG XL, PSD, camera raw, PDF or SVG"
RAW_EXTENSIONS = ("dng", "nef", "nrw", "cr2", "cr3", "crw", "arw", "raf", "orf", "rw2", "pef", "srw", "iiq", "3fr")
EXTENSIONS = (
    *("jpg", "jpeg", "jpe", "jfif", "png", "tif", "tiff", "btf", "webp", "gif", "bmp", "heic", "heif", "avif"),
    *("jp2", "j2k", "jpf", "jpx", "jxl", "psd", "psb", "pdf", "svg", "svgz"),
    *RAW_EXTENSIONS,
)
"""The usual extensions of image files, used to spot file names in tables. Files are recognised by content."""

_SIGNATURES = {
    "JPEG": (b"\xff\xd8\xff",),
    "PNG": (b"\x89PNG\r\n\x1a\n",),
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "GIF": (b"GIF87a", b"GIF89a"),
    "JPEG2000": (b"\0\0\0\x0cjP  \r\n\x87\n", b"\xff\x4f\xff\x51"),
    "JXL": (b"\0\0\0\x0cJXL \r\n\x87\n", b"\xff\x0a"),
    "PSD": (b"8BPS",),
    "PDF": (b"%PDF-",),
    # Olympus, Panasonic, Fujifilm, Minolta and old Canon. Most other raw files are TIFFs with special tags.
    "raw": (b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"FUJIFILMCCD-RAW", b"\0MRM", b"II\x1a\0\0\0HEAPCCDR"),
}
_BMP_HEADER_SIZES = {12, 40, 52, 56, 64, 108, 124}
_HEIF_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1"}
_BEFORE_THE_ROOT = re.compile(r"\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*+)?>", re.DOTALL)


def recognise(head: bytes) -> str | None:
    """Return the format of a file that starts with `head` (Pillow's name if it has one), or None if unsupported."""
    if head[:4] in _SIGNATURES["TIFF"] and head[8:12] in (b"CR\2\0", b"IIII"):  # Canon's CR2, and Phase One
        return "raw"
    for name, signatures in _SIGNATURES.items():
        if head.startswith(signatures):
            return name
    # "BM" alone would also match a text that starts with "BMW".
    if head[:2] == b"BM" and int.from_bytes(head[14:18], "little") in _BMP_HEADER_SIZES:
        return "BMP"
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "WEBP"
    if head[4:8] == b"ftyp":
        brands = {head[start : start + 4] for start in range(8, int.from_bytes(head[:4]))[:64:4]}
        if brands & {b"avif", b"avis"}:
            return "AVIF"
        if b"crx " in brands:
            return "raw"
        if brands & _HEIF_BRANDS:
            return "HEIF"
    return "SVG" if _is_svg(head) else None


def format_of(source: str | os.PathLike[str] | bytes) -> str | None:
    """Return the format of a file or its bytes, or None if it is unsupported, unreadable or not a regular file."""
    if isinstance(source, bytes):
        return recognise(source[:HEAD_BYTES])
    if os.path.isfile(source):
        with suppress(OSError), open(source, "rb") as file:
            return recognise(file.read(HEAD_BYTES))
    return None


def _is_svg(head: bytes) -> bool:
    """Return whether the root element is <svg>, even if gzipped. A web page that contains an SVG does not count."""
    if head.startswith(b"\x1f\x8b"):
        with suppress(zlib.error):
            head = zlib.decompressobj(wbits=31).decompress(head, HEAD_BYTES)
    text, position = head.decode("utf-16" if head[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "ignore"), 0
    while skipped := _BEFORE_THE_ROOT.match(text, position):
        position = skipped.end()
    return bool(re.match(r"<(\w+:)?svg[\s>]|<!DOCTYPE svg", text[position:]))
