"""Read the tags by which a file names its colour space instead of carrying an ICC profile (CICP, ITU-T H.273)."""

import struct
from typing import BinaryIO, NamedTuple

from .boxes import primary_properties

PQ, HLG = 16, 18
BT2020, DCI_P3, DISPLAY_P3 = 9, 11, 12


class ColourTags(NamedTuple):
    """The code numbers of a picture's colour primaries and of its transfer function."""

    primaries: int
    transfer: int

    @property
    def is_hdr(self) -> bool:
        return self.transfer in (PQ, HLG)

    @property
    def needs_conversion(self) -> bool:
        return self.is_hdr or self.primaries in (BT2020, DCI_P3, DISPLAY_P3)


def heif_tags(data: bytes) -> ColourTags | None:
    """Return the tags of a HEIC or AVIF file, or None if sRGB or its ICC profile describes it."""
    colours = {bytes(box[:4]): bytes(box[4:]) for kind, box in primary_properties(data) if kind == b"colr"}
    profile, nclx = colours.get(b"prof") or colours.get(b"rICC"), colours.get(b"nclx", b"")
    tags = ColourTags(*struct.unpack_from(">HH", nclx)) if len(nclx) >= 4 else None
    if profile:
        return tags if tags and tags.is_hdr else _hdr_tags_in(profile)
    return tags if tags and tags.needs_conversion else None


def png_tags(stream: BinaryIO, profile: bytes | None) -> ColourTags | None:
    """Return the tags of a PNG file with this ICC profile, or None if sRGB or the profile describes it."""
    stream.seek(8)
    while len(head := stream.read(8)) == 8 and head[4:] != b"IDAT":
        if head == b"\0\0\0\4cICP":
            tags = ColourTags(*stream.read(2))
            return tags if tags.is_hdr or (tags.needs_conversion and not profile) else None
        stream.seek(int.from_bytes(head[:4]) + 4, 1)
    return _hdr_tags_in(profile) if profile else None


def _hdr_tags_in(profile: bytes) -> ColourTags | None:
    """Return the tags inside an ICC profile if they say that it is HDR, which the profile itself cannot express."""
    for entry in range(132, min(132 + 12 * int.from_bytes(profile[128:132]), len(profile)), 12):
        if profile[entry : entry + 4] == b"cicp":
            start = int.from_bytes(profile[entry + 4 : entry + 8]) + 8
            tags = ColourTags(*profile[start : start + 2].ljust(2, b"\0"))
            return tags if tags.is_hdr else None
    return None
