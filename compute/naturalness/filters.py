"""Pictures that explain a spectrum: where a band's energy lies, and how the image would look with slope -2."""

from collections.abc import Callable

import cv2
import numpy as np

from ..images.resize import resize
from .methods import standard_spectrum
from .spectrum import to_grey

_WORKING_PIXELS = 1_500_000
_MOST_GAIN = 1.5  # in powers of ten; a larger gain would only amplify rounding noise
_LIGHT = np.array([255, 176, 32], np.float32)


def working_copy(pixels: np.ndarray) -> np.ndarray:
    """Return the picture at a size that is quick to filter and still fills a panel."""
    height, width = pixels.shape[:2]
    scale = min(1.0, np.sqrt(_WORKING_PIXELS / (width * height)))
    return resize(pixels, (max(1, round(width * scale)), max(1, round(height * scale))))


def band_energy(grey: np.ndarray, lowest: float, highest: float) -> np.ndarray:
    """Return the local energy at `lowest` to `highest` cycles across the shorter side, for each pixel."""
    centre, octaves = np.sqrt(lowest * (highest + 1)), np.log2((highest + 1) / lowest)
    # Use a smooth band-pass filter, because a sharp one would cause ringing across the whole picture.
    passed = _filtered(grey, lambda cycles: np.exp(-0.5 * (np.log2(cycles / centre) / (0.45 * octaves)) ** 2))
    wavelength = min(grey.shape) / centre
    step = max(1, int(wavelength / 16))
    coarse = resize(passed**2, (max(1, grey.shape[1] // step), max(1, grey.shape[0] // step)))
    return resize(cv2.GaussianBlur(coarse, (0, 0), wavelength / step / 4), (grey.shape[1], grey.shape[0]))


def light_up(pixels: np.ndarray, energy: np.ndarray) -> np.ndarray:
    """Return the picture in dim grey, glowing where `energy` is high."""
    energy = resize(energy.astype(np.float32), (pixels.shape[1], pixels.shape[0]))
    glow = (energy / max(float(np.percentile(energy, 99.5)), 0.1 * float(energy.max()), 1e-12)).clip(0, 1)[
        ..., None
    ] ** 0.7
    grey = to_grey(pixels)[..., None] / 255
    return np.rint((1 - glow) * (15 + 70 * grey) + glow * _LIGHT * (0.45 + 0.55 * grey)).astype(np.uint8)


def filter_to_natural(pixels: np.ndarray) -> np.ndarray:
    """Amplify or attenuate each scale of detail until the spectrum follows f^-2, preserving colour differences."""
    grey = to_grey(pixels)
    spectrum = standard_spectrum(grey)
    octaves = np.log2(spectrum.frequencies)
    # Smooth over a third of an octave, because undoing single spikes would spread their pattern everywhere.
    nearness = np.exp(-0.5 * ((octaves[:, None] - octaves) * 3) ** 2) * spectrum.octave_weights
    shortfall = (nearness @ (spectrum.natural - spectrum.log_power) / nearness.sum(axis=1)).clip(
        -_MOST_GAIN, _MOST_GAIN
    )
    filtered = _filtered(grey, lambda cycles: 10 ** (np.interp(np.log2(cycles), octaves, shortfall) / 2))
    result = pixels + (filtered + grey.mean() - grey)[..., None]
    low, high = min(float(result.min()), 0), max(float(result.max()), 255)
    return np.rint((result - low) * (255 / (high - low))).astype(np.uint8)


def _filtered(grey: np.ndarray, gain: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Multiply each frequency (in cycles across the shorter side) by its `gain`, and remove the mean.

    The cosine transform mirrors the picture at its borders, so one side does not bleed into the other.
    """
    from scipy import fft

    vertical, horizontal = (
        np.arange(length, dtype=np.float32) * (min(grey.shape) / (2 * length)) for length in grey.shape
    )
    cycles = np.maximum(np.hypot(vertical[:, None], horizontal), 1e-3)
    return np.asarray(fft.idctn(fft.dctn(grey - grey.mean()) * gain(cycles).astype(np.float32)))
