"""Read camera raw files, using the embedded preview if it is large enough, or else developing the sensor data."""

import io
from dataclasses import replace
from typing import Any, BinaryIO

import cv2
import numpy as np
import rawpy
import tifffile
from PIL import ExifTags, Image

from ..embedded import Embedded
from ..exif import Capture
from ..finishing import describe, finish
from ..limits import ImageError, check_pixels
from ..picture import Picture, Reading
from .tiff_tags import describe_tiff, sensor_page

_libraw: Any = rawpy
_ORIENTATIONS = {0: 1, 1: 2, 2: 4, 3: 3, 4: 5, 5: 8, 6: 6, 7: 7}  # maps LibRaw's "flip" to EXIF orientation
_FULL_SIZE = 0.9  # a preview leaves out the sensor's margins
_BAYER = {
    (0, 1, 1, 2): cv2.COLOR_BayerRGGB2RGB,
    (2, 1, 1, 0): cv2.COLOR_BayerBGGR2RGB,
    (1, 0, 2, 1): cv2.COLOR_BayerGRBG2RGB,
    (1, 2, 0, 1): cv2.COLOR_BayerGBRG2RGB,
}


def read(stream: BinaryIO, reading: Reading) -> Picture:
    stream.seek(0)
    data = stream.read()
    try:
        picture = _through_libraw(data, reading)
    except _libraw.LibRawError as error:
        picture = _from_tiff_mosaic(data, reading, error)
    capture, embedded = _describe(data)
    return replace(
        picture, capture=picture.capture if capture == Capture() else capture, embedded=picture.embedded | embedded
    )


def _through_libraw(data: bytes, reading: Reading) -> Picture:
    with _libraw.RawPy() as raw:
        raw.open_buffer(io.BytesIO(data))
        (width, height), orientation = _stated_size(raw.sizes), _ORIENTATIONS.get(raw.sizes.flip, 1)
        check_pixels(width, height)
        image = _preview(raw)
        if image and max(image.size) >= _FULL_SIZE * max(width, height):
            reading.treatments["developed"] = "The camera's own full-size preview is shown."
        elif image and reading.at_least and max(image.size) >= reading.at_least:
            reading.treatments["developed"] = f"The camera's preview is shown at sizes up to {max(image.size):,} px."
        else:
            is_half = bool(reading.at_least and 2 * reading.at_least <= max(width, height))
            pixels = raw.postprocess(use_camera_wb=True, no_auto_bright=True, half_size=is_half, user_flip=0)
            image = Image.fromarray(pixels if pixels.shape[2] == 3 else pixels[..., 0])
            reading.treatments["developed"] = "Developed with the camera's white balance, as it has no large preview."
    is_upright_already = (image.width > image.height) != (width > height) and orientation >= 5
    image.getexif()[ExifTags.Base.Orientation] = 1 if is_upright_already else orientation
    width, height = (height, width) if orientation >= 5 else (width, height)
    return replace(finish(image, reading), width=width, height=height)


def _stated_size(sizes: Any) -> tuple[int, int]:
    """Return the camera's stated crop size, or else the size of the sensor's visible area."""
    is_plausible = 0.5 * sizes.width <= sizes.crop_width <= sizes.width and 0 < sizes.crop_height <= sizes.height
    return (sizes.crop_width, sizes.crop_height) if is_plausible else (sizes.width, sizes.height)


def _preview(raw: Any) -> Image.Image | None:
    try:
        preview = raw.extract_thumb()
        if preview.format == _libraw.ThumbFormat.JPEG:
            return Image.open(io.BytesIO(preview.data), formats=["JPEG"])
        return Image.fromarray(preview.data)
    except (_libraw.LibRawNonFatalError, OSError, TypeError):
        return None


def _from_tiff_mosaic(data: bytes, reading: Reading, cause: Exception) -> Picture:
    """Develop a plain-TIFF Bayer mosaic that LibRaw rejects, matching the tones of its preview if it has one."""
    try:
        first = tifffile.TiffFile(io.BytesIO(data)).pages.first
        if (page := sensor_page(first)) is None:
            raise ValueError("no sensor data")
        check_pixels(page.imagewidth, page.imagelength)
        mosaic, pattern = page.asarray(maxworkers=1), tuple(page.tags.valueof("CFAPattern", (0, 1, 1, 2)))
        linear = mosaic if mosaic.ndim == 3 else cv2.cvtColor(mosaic, _BAYER[pattern])
        preview = first.asarray() if first is not page and first.dtype == np.uint8 and first.size < page.size else None
    except ImageError:
        raise
    except Exception:  # tifffile's codecs share no base class
        detail = cause.args[0].decode() if cause.args and isinstance(cause.args[0], bytes) else str(cause)
        raise ImageError(f"This raw file is damaged, or from a camera that LibRaw does not know ({detail}).") from cause
    if preview is not None and preview.shape[2:] == (3,):
        pixels = np.dstack([_matched_tones(linear[..., n], preview[..., n]) for n in range(3)])
    else:
        black = float(np.mean(page.tags.valueof("BlackLevel", 0)))
        white = float(np.max(page.tags.valueof("WhiteLevel", linear.max())))
        curve = 255 * ((np.arange(2**16) - black) / max(white - black, 1)).clip(0, 1) ** (1 / 2.2)
        pixels = curve.round().astype(np.uint8)[linear]
    image = Image.fromarray(pixels)
    image.getexif()[ExifTags.Base.Orientation] = int(first.tags.valueof("Orientation", 1))
    reading.treatments["developed"] = (
        "LibRaw cannot read it, so its mosaic was interpolated. Its colours are approximate."
    )
    return finish(image, reading)


def _matched_tones(plane: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Give an integer plane the histogram of an 8-bit one (histogram matching)."""
    counts = np.bincount(plane.ravel())
    ranks = (np.cumsum(counts) - counts / 2) / plane.size
    return np.quantile(reference, ranks).round().astype(np.uint8)[plane]


def _describe(data: bytes) -> tuple[Capture, Embedded]:
    """Read the EXIF data. Most makers store it in TIFF directories, some with a non-standard signature."""
    if data[:2] in (b"II", b"MM"):
        return describe_tiff(io.BytesIO((b"II*\0" if data[:2] == b"II" else b"MM\0*") + data[4:]))
    # Canon's CR3 stores each directory (main, EXIF and GPS) as a small TIFF in a separate box.
    holder = Image.new("L", (1, 1))
    for box, directory in ((b"CMT1", None), (b"CMT2", ExifTags.IFD.Exif), (b"CMT4", ExifTags.IFD.GPSInfo)):
        if (start := data.find(box + b"II*\0", 0, 2**20)) > 0:
            tags = Image.Exif()
            tags.load(data[start + 4 : start - 4 + int.from_bytes(data[start - 4 : start])])
            plain_tags = {tag: tags[tag] for tag in tags if tag not in (ExifTags.IFD.Exif, ExifTags.IFD.GPSInfo)}
            (holder.getexif().get_ifd(directory) if directory else holder.getexif()).update(plain_tags)
    return describe(holder)
