"""The two ways of scoring a picture. docs/naturalness.md gives the reasons for each step."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..images.limits import ImageError
from ..images.picture import Picture
from ..images.resize import resize
from .framing import MIN_SIDE, Box, paper_square
from .spectrum import Spectrum, fit_spectrum, power_plane, ring_average, to_grey

SCORE_VERSION = 1
"""Increase this when a score changes. Stored scores of other versions are hidden and computed again."""

METHODS = ("standard", "paper")
MEASURES = ("slope", "distance", "deviation")
STANDARD_CYCLES = 200
_LARGEST_STANDARD_SIDE = 2048  # shrinking to this changes the power at 200 cycles by about 3%


@dataclass(frozen=True, eq=False)
class Score:
    """A picture's spectrum by each method, and the square region that the paper's method used.

    `notes` describe how the file was converted to that picture, such as the size at which a PDF was drawn.
    """

    standard: Spectrum
    paper: Spectrum
    square: Box
    notes: tuple[str, ...] = ()

    def numbers(self) -> dict[str, dict[str, float]]:
        spectra = {"standard": self.standard, "paper": self.paper}
        return {method: {name: getattr(spectrum, name) for name in MEASURES} for method, spectrum in spectra.items()}


def flat_numbers(numbers: Mapping[str, Any]) -> dict[str, float]:
    """Flatten `Score.numbers()` into columns: standard_slope and so on."""
    return {f"{method}_{name}": numbers[method][name] for method in METHODS for name in MEASURES}


def score_grey(grey: np.ndarray) -> Score:
    """Score an (h, w) greyscale picture. Raise ImageError if it is too small or a single colour."""
    height, width = grey.shape
    if min(width, height) < MIN_SIDE:
        raise ImageError(f"Too small to score: {width} x {height} pixels. Each side needs at least {MIN_SIDE}.")
    if np.ptp(grey) == 0:
        raise ImageError("Nothing to score: the image is blank or a single colour.")
    square = paper_square(grey)
    return Score(standard_spectrum(grey), paper_spectrum(square.cut(grey)), square)


def score_picture(picture: Picture, region: Box | None = None) -> Score:
    """Score a decoded file, or a part of it."""
    score = score_grey(to_grey(region.cut(picture.pixels) if region else picture.pixels))
    return replace(score, notes=tuple(picture.treatments.values()))


def paper_spectrum(square: np.ndarray) -> Spectrum:
    side = len(square)
    return fit_spectrum(ring_average(power_plane(square, side // 2), side), side)


def standard_spectrum(grey: np.ndarray) -> Spectrum:
    plane, side = standard_plane(grey)
    return fit_spectrum(ring_average(plane, side), min(grey.shape))


def standard_plane(grey: np.ndarray) -> tuple[np.ndarray, int]:
    """Return the 2-D power spectrum of the picture (transposed if it is wide), and the width that was used."""
    if (scale := _LARGEST_STANDARD_SIDE / min(grey.shape)) < 1:
        grey = resize(grey, (round(grey.shape[1] * scale), round(grey.shape[0] * scale)))
    side = min(grey.shape)
    return power_plane(grey if grey.shape[1] == side else grey.T, min(STANDARD_CYCLES, side // 2)), side
