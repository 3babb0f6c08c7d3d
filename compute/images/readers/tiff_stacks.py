"""Flatten a multi-page TIFF stack, as described by its OME or ImageJ metadata, to one plane with channels."""

from collections.abc import Sequence

import numpy as np
import tifffile

from ..limits import ImageError, check_pixels
from ..picture import Reading
from .channels import Colour
from .ome import Part, channel_colours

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
    series = file.series[0]
    check_size(series.keyframe, series.nbytes)
    return _flatten(series.asarray(maxworkers=1), series.axes, reading)


def read_part(file: tifffile.TiffFile, part: Part, reading: Reading) -> tuple[np.ndarray, list[Colour | None] | None]:
    """Flatten the planes that one file of an OME set holds.

    Returns an (h, w, channels) array, and the stated colours of the channels if there are several scientific ones.
    """
    first = file.pages.first
    times, channels, depths = held = [sorted({plane[axis] for plane in part.pages}) for axis in range(3)]
    check_size(first, first.nbytes * len(times) * len(channels) * len(depths))
    samples = np.zeros((*map(len, held), *first.shape), first.dtype)
    for (time, channel, depth), page in part.pages.items():
        samples[times.index(time), channels.index(channel), depths.index(depth)] = file.pages[page].asarray(
            maxworkers=1
        )
    axes = "".join(axis for axis, values in zip("TCZ", held, strict=True) if len(values) > 1)
    samples = samples.reshape(*(len(values) for values in held if len(values) > 1), *first.shape)
    samples, has_channels = _flatten(samples, axes + first.axes, reading)
    return samples, [dict(enumerate(part.colours)).get(channel) for channel in channels] if has_channels else None


def _flatten(samples: np.ndarray, axes: str, reading: Reading) -> tuple[np.ndarray, bool]:
    rule = reading.display.stack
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


def stated_colours(file: tifffile.TiffFile) -> Sequence[Colour | None]:
    """Return the channel colours that the file's metadata specifies, if any."""
    if tables := (file.imagej_metadata or {}).get("LUTs"):
        return [(int(table[0, -1]), int(table[1, -1]), int(table[2, -1])) for table in tables if np.ndim(table) == 2]
    return channel_colours(file)
