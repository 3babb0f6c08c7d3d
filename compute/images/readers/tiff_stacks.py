"""Flatten a multi-page TIFF stack, as described by its OME or ImageJ metadata, to one plane with channels."""

import re

import numpy as np
import tifffile

from ..limits import ImageError, check_pixels
from ..picture import Reading
from .channels import Colour

_MOST_BYTES = 2 * 2**30


def is_stack(file: tifffile.TiffFile, reading: Reading) -> bool:
    """Return whether the file should be read as a stack, instead of just its first page."""
    series = file.series[0]
    if series.shape == series.keyframe.shape and series.keyframe.imagedepth == 1:
        return False
    is_described = file.is_imagej or bool(set(series.axes) & set("CZ"))
    return is_described or reading.display.stack in ("maximum", "mean")


def read_stack(file: tifffile.TiffFile, reading: Reading) -> tuple[np.ndarray, bool]:
    """Read the first image series of a TIFF, with any z-slices or time points reduced to one plane.

    Returns an (h, w, channels) array, and whether the channels are scientific ones, such as dyes, and not RGB.
    """
    series, rule = file.series[0], reading.display.stack
    check_size(series.keyframe, series.nbytes)
    samples, axes = series.asarray(maxworkers=1), series.axes
    depths = [axis for axis in axes if axis in "ZIQ"] or ([] if rule == "automatic" else [a for a in axes if a == "T"])
    for axis in [axis for axis in axes if axis not in "YXCS" and axis not in depths] + depths:
        position = axes.index(axis)
        count, axes = samples.shape[position], axes.replace(axis, "", 1)
        if axis in depths and rule != "first":
            # fmax ignores NaN.
            flat = samples.mean(position).astype(samples.dtype) if rule == "mean" else np.fmax.reduce(samples, position)
            samples, name = flat, "mean" if rule == "mean" else "maximum"
            reading.treatments["projected"] = f"The {name} of {count:,} slices."
        else:
            samples = samples.take(0, position)
            reading.treatments["first_frame"] = f"The first of {count:,} {'slices' if axis in depths else 'frames'}."
    samples = np.moveaxis(samples, [axes.index("Y"), axes.index("X")], [0, 1])
    if "C" in axes and "S" in axes:  # channels that were saved in their colours already
        reading.treatments["composited"] = "The brightest of its coloured channels at each pixel."
        return samples.max(axis=2 + axes.replace("Y", "").replace("X", "").index("C")), False
    return samples.reshape(*samples.shape[:2], -1), "C" in axes


def check_size(page: tifffile.TiffPage, size: int) -> None:
    """Refuse, before decoding, a page with too many pixels or a stack of too many bytes."""
    check_pixels(page.imagewidth, page.imagelength)
    if size > _MOST_BYTES:
        raise ImageError(f"Too large: its channels and slices take {size / 2**30:,.1f} GB, over the limit of 2 GB.")


def stated_colours(file: tifffile.TiffFile) -> list[Colour]:
    """Return the channel colours that the file's metadata specifies, if any."""
    if tables := (file.imagej_metadata or {}).get("LUTs"):
        return [(int(table[0, -1]), int(table[1, -1]), int(table[2, -1])) for table in tables if np.ndim(table) == 2]
    first_image = (file.ome_metadata or "").partition("</Pixels>")[0]
    numbers = map(int, re.findall(r'<(?:\w+:)?Channel\s[^<>]*\bColor="(-?\d+)"', first_image))
    return [(rgba >> 24 & 255, rgba >> 16 & 255, rgba >> 8 & 255) for rgba in numbers]
