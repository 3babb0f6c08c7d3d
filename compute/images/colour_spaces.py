"""Convert HDR and wide-gamut samples that come without an ICC profile to sRGB.

The HDR transfer functions are those of ITU-R BT.2100, and HDR's reference white is that of ITU-R BT.2408.
"""

from collections.abc import Callable
from functools import cache

import cv2
import numpy as np
from PIL import Image

from .colour_tags import BT2020, DCI_P3, DISPLAY_P3, HLG, PQ, ColourTags
from .picture import Reading

_Primaries = tuple[tuple[float, float], ...]

_SRGB = ((0.64, 0.33), (0.3, 0.6), (0.15, 0.06))
_ADOBE_RGB, _ADOBE_GAMMA = ((0.64, 0.33), (0.21, 0.71), (0.15, 0.06)), 563 / 256
_P3 = ((0.68, 0.32), (0.265, 0.69), (0.15, 0.06))
_PRIMARIES = {BT2020: ((0.708, 0.292), (0.17, 0.797), (0.131, 0.046)), DCI_P3: _P3, DISPLAY_P3: _P3}
_D65 = (0.3127, 0.329)
_WHITE_NITS, _HLG_PEAK_NITS, _HLG_GAMMA = 203, 1000, 1.2
_LINEAR, _KNEE = 8, 0.6
_ROWS_AT_ONCE, _SAMPLED_SIDE, _STEPS = 128, 500, 65535


def from_adobe_rgb(image: Image.Image) -> Image.Image:
    """Convert an 8-bit RGB image from Adobe RGB (1998) to sRGB."""
    curve, matrix = (np.linspace(0, 1, 256) ** _ADOBE_GAMMA).astype(np.float32), _to_srgb_matrix(_ADOBE_RGB)
    return Image.fromarray(_encoded(np.asarray(image), lambda rows: cv2.transform(cv2.LUT(rows, curve), matrix)))


def from_tagged(samples: np.ndarray, white: int, tags: ColourTags, reading: Reading) -> Image.Image:
    """Make an sRGB image of (h, w) or (h, w, 1 to 4) samples in the colour space that `tags` names.

    Integer samples run from 0 to `white`, and floats from 0 to 1. A second or fourth channel is alpha.
    """
    if samples.dtype.kind == "f":
        samples, white = (
            np.rint(np.nan_to_num(samples).astype(np.float32).clip(0, 1) * _STEPS).astype(np.uint16),
            _STEPS,
        )
    samples = samples.reshape(*samples.shape[:2], -1)
    colours = samples[..., :3] if samples.shape[2] >= 3 else samples[..., [0, 0, 0]]
    curve = _linearise(np.linspace(0, 1, white + 1), tags.transfer).astype(np.float32)
    primaries = _PRIMARIES.get(tags.primaries, _SRGB)

    def light(rows: np.ndarray) -> np.ndarray:
        values = curve.take(rows, mode="clip")
        if tags.transfer == HLG:  # it encodes the scene's light, to which a display applies a gamma
            luminance = values @ _to_xyz_matrix(primaries)[1].astype(np.float32)
            values *= (luminance ** (_HLG_GAMMA - 1) * (_HLG_PEAK_NITS / _WHITE_NITS))[..., None]
        return cv2.transform(values, _to_srgb_matrix(primaries))

    peak = 1.0
    if tags.is_hdr:
        step = max(max(samples.shape[:2]) // _SAMPLED_SIDE, 1)
        peak = float(np.percentile(light(colours[::step, ::step]).max(axis=2), 99.9))
        name = "PQ" if tags.transfer == PQ else "HLG"
        reading.treatments["tone_mapped"] = (
            f"It is an HDR picture ({name}), tone-mapped to sRGB with {_WHITE_NITS} cd/m² as white. "
            f"Its highlights reach {peak * _WHITE_NITS:,.0f} cd/m²."
        )
    image = Image.fromarray(_encoded(colours, lambda rows: _roll_off(light(rows), peak)))
    if samples.shape[2] in (2, 4):
        image.putalpha(Image.fromarray(np.rint(samples[..., -1] * np.float32(255 / white)).astype(np.uint8)))
    return image


def _linearise(signal: np.ndarray, transfer: int) -> np.ndarray:
    """Convert a signal from 0 to 1 to linear light. White is 1, except for HLG, where 1 is the peak."""
    if transfer == PQ:
        root = signal ** (1 / 78.84375)
        ratio = np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)
        return ratio ** (16384 / 2610) * (10_000 / _WHITE_NITS)
    if transfer == HLG:
        return np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    if transfer == _LINEAR:
        return signal
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def _roll_off(light: np.ndarray, peak: float) -> np.ndarray:
    """Compress the tones above a knee so that `peak` becomes white, keeping hues (Reinhard's extended curve)."""
    if peak <= 1:
        return light
    brightest = np.maximum(np.maximum(light[..., 0], light[..., 1]), np.maximum(light[..., 2], _KNEE))
    excess, most = (brightest - _KNEE) / (1 - _KNEE), (peak - _KNEE) / (1 - _KNEE)
    shown = _KNEE + (1 - _KNEE) * np.minimum(excess * (1 + excess / most**2) / (1 + excess), 1)
    scaled: np.ndarray = light * (shown / brightest)[..., None]
    return scaled


def _encoded(samples: np.ndarray, to_light: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Return (h, w, 3) uint8 sRGB. `to_light` converts some rows of `samples` to linear light with sRGB's primaries."""
    pixels = np.empty(samples.shape, np.uint8)
    for top in range(0, len(samples), _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        pixels[rows] = _srgb_curve().take((to_light(samples[rows]) * _STEPS + 0.5).astype(np.int32), mode="clip")
    return pixels


@cache
def _srgb_curve() -> np.ndarray:
    light = np.linspace(0, 1, _STEPS + 1)
    signal = np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return np.asarray(np.rint(255 * signal), np.uint8)


@cache
def _to_srgb_matrix(primaries: _Primaries) -> np.ndarray:
    return np.linalg.solve(_to_xyz_matrix(_SRGB), _to_xyz_matrix(primaries))


@cache
def _to_xyz_matrix(primaries: _Primaries) -> np.ndarray:
    points = np.array([(x / y, 1, (1 - x - y) / y) for x, y in (*primaries, _D65)]).T
    return np.asarray(points[:, :3] * np.linalg.solve(points[:, :3], points[:, 3]))
