"""Turn a Pillow image of any mode into opaque sRGB."""

import io
from functools import lru_cache

import cv2
import numpy as np
from PIL import Image, ImageCms

from .depth import show_deep
from .picture import Reading

_WITH_ALPHA = {"LA": "L", "RGBA": "RGB"}
_WHITE, _DARK = (255, 255, 255), (17, 17, 17)
_JUDGED_SIDE, _LIGHT_LUMA, _DARK_LUMA, _PALE = 1500, 200, 70, 128


def to_plain_mode(image: Image.Image, reading: Reading) -> Image.Image:
    """Convert a picture to L, LA, RGB, RGBA or CMYK: the modes that can be resized and colour-managed."""
    key = image.info.get("transparency")
    if image.mode in ("I", "F") or image.mode.startswith("I;16"):
        samples = np.asarray(image)
        grey = show_deep(samples, reading)
        if key is None:
            return Image.fromarray(grey)
        return Image.fromarray(np.dstack([grey, (samples != key) * np.uint8(255)]))
    if image.mode == "LAB":
        lab, srgb = ImageCms.createProfile("LAB"), ImageCms.createProfile("sRGB")
        return ImageCms.buildTransform(lab, srgb, "LAB", "RGB").apply(image)
    if image.mode in ("1", "L"):
        return _convert(image, "L" if key is None else "LA")
    if image.mode in ("LA", "CMYK"):
        return image
    return _convert(image, "RGBA" if image.has_transparency_data else "RGB")


def choose_background(image: Image.Image, reading: Reading) -> tuple[int, int, int]:
    """Choose the background colour for an image in a plain mode. If it has transparency, record the choice."""
    if image.mode not in _WITH_ALPHA or image.getchannel("A").getextrema() == (255, 255):
        return _WHITE
    rule = reading.display.background
    if rule == "dark" or (rule == "automatic" and _has_light_marks(image)):
        cause = "" if rule == "dark" else ", as its light marks would vanish on white"
        reading.treatments["laid_on_dark"] = f"Its transparent background is shown as dark{cause}."
        return _DARK
    reading.treatments["laid_on_white"] = "Its transparent background is shown as white."
    return _WHITE


def _has_light_marks(image: Image.Image) -> bool:
    """Return whether a largely transparent picture has light marks that need a dark background.

    Only pixels next to the transparent area count, so a white panel surrounded by black labels stays on white.
    """
    step = -(-max(image.size) // _JUDGED_SIDE)
    size = (max(image.width // step, 1), max(image.height // step, 1))
    pixels = np.asarray(image.resize(size, Image.Resampling.NEAREST).convert("RGBA"))
    luma, alpha = cv2.cvtColor(pixels, cv2.COLOR_RGBA2GRAY), pixels[..., 3]
    is_clear = alpha < 32
    border = cv2.dilate(is_clear.astype(np.uint8), np.ones((5, 5), np.uint8)).astype(bool) & ~is_clear
    is_light = luma[border] > _LIGHT_LUMA
    is_light &= pixels[border][:, :3].min(axis=1) > _PALE  # a strong yellow is light, but shows on white
    light, dark = (int(alpha[border][mask].sum()) for mask in (is_light, luma[border] < _DARK_LUMA))
    return bool(is_clear.mean() > 0.2 and light > 0.1 * alpha[border].sum() and light > 8 * dark)


def to_srgb(image: Image.Image, profile: bytes | None, background: tuple[int, int, int]) -> Image.Image:
    """Convert an image in a plain mode to sRGB using its ICC profile, and composite it on a background."""
    alpha = None
    if image.mode in _WITH_ALPHA:
        alpha, image = image.getchannel("A"), image.convert(_WITH_ALPHA[image.mode])
    transform = _transform(profile, image.mode) if isinstance(profile, bytes) else None
    image = transform.apply(image) if transform else _convert(image, "RGB")
    if alpha is None or alpha.getextrema() == (255, 255):
        return image
    paper = Image.new("RGB", image.size, background)
    paper.paste(image, mask=alpha)
    return paper


def _convert(image: Image.Image, mode: str) -> Image.Image:
    return image if image.mode == mode else image.convert(mode)


@lru_cache(maxsize=16)
def _transform(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform | None:
    """Build the transform from an ICC profile to sRGB.

    Returns None if no conversion is needed, or if the profile is unusable, in which case viewers also assume sRGB.
    """
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if mode == "RGB" and (source.profile.profile_description or "").startswith("sRGB IEC61966"):
            return None
        flags = ImageCms.Flags.NOCACHE  # the one-pixel cache is what makes a transform unsafe across threads
        return ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB", flags=flags)
    except (OSError, ValueError, ImageCms.PyCMSError):
        return None
