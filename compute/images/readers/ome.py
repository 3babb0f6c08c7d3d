"""Read what the OME-XML in a TIFF says about its channels, and about its place in a set of several files."""

import math
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import tifffile

from .channels import Colour


@dataclass(frozen=True)
class Part:
    """One file's share of a set of `files`.

    `pages` maps the (time point, channel, slice) of each of its planes to the number of the page that holds it. If the
    file holds planes of several images, such as stage positions, `images` counts them and the rest describes the first.
    """

    files: int
    images: int
    pages: dict[tuple[int, int, int], int]
    colours: list[Colour | None]


def channel_colours(file: tifffile.TiffFile) -> list[Colour | None]:
    """Return the colour of each channel of the first image, or None for a channel that has none."""
    pixels = _root(file).find("{*}Image/{*}Pixels")
    return [] if pixels is None else _colours(pixels)


def has_layout_elsewhere(file: tifffile.TiffFile) -> bool:
    """Return whether only another file says which slices, channels and time points this file's pages are."""
    return _root(file).find("{*}BinaryOnly") is not None


def part_of_set(file: tifffile.TiffFile) -> Part | None:
    """Return which planes a file holds, or None if it does not belong to a set of several files."""
    root = _root(file)
    links = {(link.text or "").strip(): link.get("FileName") for link in root.iterfind(".//{*}TiffData/{*}UUID")}
    if len(links) < 2:
        return None
    own = root.get("UUID")
    if own not in links:
        own = next((uuid for uuid, name in links.items() if name == file.filename), None)
    try:
        images = [(pixels, _pages(pixels, own, len(file.pages))) for pixels in root.iterfind("{*}Image/{*}Pixels")]
    except (ValueError, ZeroDivisionError):
        return None
    images = [(pixels, pages) for pixels, pages in images if pages]
    return Part(len(links), len(images), images[0][1], _colours(images[0][0])) if images else None


def _root(file: tifffile.TiffFile) -> Element:
    from defusedxml.ElementTree import fromstring

    try:
        root: Element = fromstring(file.ome_metadata) if file.ome_metadata else Element("OME")
    except (ValueError, SyntaxError):
        return Element("OME")
    return root


def _colours(pixels: Element) -> list[Colour | None]:
    texts = (channel.get("Color", "") for channel in pixels.iterfind("{*}Channel"))
    numbers = (int(text) if re.fullmatch(r"-?\d{1,10}", text) else None for text in texts)
    return [None if rgba is None else (rgba >> 24 & 255, rgba >> 16 & 255, rgba >> 8 & 255) for rgba in numbers]


def _pages(pixels: Element, own: str | None, page_count: int) -> dict[tuple[int, int, int], int]:
    """Map the planes of one image that lie in the file with the UUID `own` to their pages."""
    order = pixels.get("DimensionOrder", "XYZCT")[2:]
    sizes = {axis: int(pixels.get(f"Size{axis}", 1)) for axis in "TCZ"}
    if (channel := pixels.find("{*}Channel")) is not None:  # SizeC also counts the three samples of an RGB plane
        sizes["C"] //= int(channel.get("SamplesPerPixel", 1))
    strides = {axis: math.prod(sizes.get(faster, 1) for faster in order[: order.index(axis)]) for axis in "TCZ"}
    pages = {}
    for data in pixels.iterfind("{*}TiffData"):
        if (uuid := data.findtext("{*}UUID")) is not None and uuid.strip() != own:
            continue
        first = sum(int(data.get(f"First{axis}", 0)) * strides[axis] for axis in "TCZ")
        start, count = int(data.get("IFD", 0)), int(data.get("PlaneCount", 1 if "IFD" in data.attrib else page_count))
        for offset in range(min(count, page_count - start, math.prod(sizes.values()) - first) if start >= 0 else 0):
            time, colour, depth = ((first + offset) // strides[axis] % sizes[axis] for axis in "TCZ")
            pages[time, colour, depth] = start + offset
    return pages
