"""The final decoding steps shared by all formats, which turn a Pillow image into upright, opaque sRGB pixels."""

import math

import cv2
import numpy as np
from PIL import ExifTags, Image, ImageFile

from .colour import choose_background, to_plain_mode, to_srgb
from .colour_spaces import from_adobe_rgb, from_tagged
from .colour_tags import ColourTags
from .depth import opacity, show_deep
from .embedded import Embedded, read_embedded
from .exif import Capture, is_adobe_rgb, read_capture
from .limits import check_pixels
from .picture import Picture, Reading

_LARGE_PIXELS, _STRIP_PIXELS = 10**6, 2**14
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}


def finish(image: Image.Image, reading: Reading) -> Picture:
    """Load an opened image, and make it upright, opaque and sRGB."""
    (width, height), at_least = image.size, reading.at_least
    check_pixels(width, height)
    if at_least and image.format in ("JPEG", "MPO"):
        scale = at_least / max(width, height)
        image.draft(None, (math.ceil(width * scale), math.ceil(height * scale)))
        image.load()
    else:
        _load(image)
        width, height = image.size  # Pillow turns a TIFF upright as it loads
    orientation, (capture, embedded) = _orientation(image), describe(image)
    profile, is_adobe = image.info.get("icc_profile"), is_adobe_rgb(image)
    image = to_plain_mode(image, reading)
    background = choose_background(image, reading)
    if at_least and (factor := max(image.size) // at_least) > 1:
        image = image.reduce(factor)
    image = to_srgb(image, profile, background)
    if is_adobe:
        image = from_adobe_rgb(image)
    if orientation in _UPRIGHT:
        image = image.transpose(_UPRIGHT[orientation])
        if orientation >= 5:
            width, height = height, width
    return Picture(_as_array(image), width, height, capture, embedded, reading.treatments, reading.levels)


def finish_tagged(image: Image.Image, samples: np.ndarray, white: int, tags: ColourTags, reading: Reading) -> Picture:
    """Finish a picture from its `samples` at full depth, as in `from_tagged`. `image` supplies only the metadata."""
    shown = from_tagged(samples, white, tags, reading)
    shown.info = {name: image.info[name] for name in ("exif", "xmp", "XML:com.adobe.xmp") if name in image.info}
    return finish(shown, reading)


def describe(image: Image.Image) -> tuple[Capture, Embedded]:
    """Read an image's EXIF and embedded metadata. Damaged EXIF data is common, and is ignored."""
    embedded = read_embedded(image)
    try:
        return read_capture(image.getexif(), has_other_date="date" in embedded), embedded
    except Exception:
        return Capture(), embedded


def from_samples(samples: np.ndarray, reading: Reading) -> Image.Image:
    """Make an 8-bit image of (h, w) or (h, w, 1 to 4) samples of any depth. A second or fourth channel is alpha."""
    samples = samples.reshape(*samples.shape[:2], -1)
    colours = 3 if samples.shape[2] >= 3 else 1
    planes = [show_deep(samples[..., :colours], reading)]
    if samples.shape[2] > colours:
        planes.append(opacity(samples[..., colours : colours + 1]))
    pixels = np.dstack(planes)
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def _orientation(image: Image.Image) -> int:
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:
        return 1


def _as_array(image: Image.Image) -> np.ndarray:
    """Copy an RGB image to an array.

    `np.asarray` copies an RGB image three times. For a large image, copying strips that fit in the processor's cache is
    three times as fast.
    """
    width, height = image.size
    if width * height < _LARGE_PIXELS:
        return np.asarray(image)
    pixels, step = np.empty((height, width, 3), np.uint8), max(_STRIP_PIXELS // width, 1)
    for top in range(0, height, step):
        strip = image.crop((0, top, width, min(top + step, height))).tobytes("raw", "RGBX")
        cv2.cvtColor(np.frombuffer(strip, np.uint8).reshape(-1, width, 4), cv2.COLOR_RGBA2RGB, pixels[top : top + step])
    return pixels


def _load(image: Image.Image) -> None:
    """Load the pixels, and rescale a PNG's transparent colour key to match the loaded 8-bit samples."""
    tiles = image.tile if isinstance(image, ImageFile.ImageFile) and image.format == "PNG" else None
    layout, key = tiles[0].args if tiles else None, image.info.get("transparency")
    image.load()
    if key is not None and layout in ("L;2", "L;4"):
        image.info["transparency"] = key * (85 if layout == "L;2" else 17)
    elif key is not None and layout == "RGB;16B":
        image.info["transparency"] = tuple(sample >> 8 for sample in key)
