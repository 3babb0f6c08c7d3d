"""Break the standard spectrum down: as a 2-D plane, by object size, by orientation and by colour."""

from dataclasses import dataclass

import numpy as np

from .methods import standard_plane, standard_spectrum
from .spectrum import Spectrum, fit_spectrum, plane_frequencies, ring_average

_WORTH_MENTIONING = 1.5
ORIENTATIONS = ("Vertical", "Rising", "Horizontal", "Falling")
"""The directions of edges and lines, which are at right angles to the directions of their frequencies."""


@dataclass(frozen=True)
class SizeBand:
    """One octave of a spectrum, from `lowest` to `highest` cycles across `side` pixels.

    `ratio` is the band's power divided by that of the natural f^-2 spectrum.
    """

    lowest: int
    highest: int
    side: int
    ratio: float

    @property
    def label(self) -> str:
        """The band's object sizes in words.

        A stripe 10 px wide is half of a 20 px cycle, so a size is half a period.
        """
        smallest, largest = (self.side / (2 * cycles) for cycles in (self.highest + 1, self.lowest))
        return "–".join(f"{size:.0f}" if size >= 10 else f"{size:.2g}" for size in (smallest, largest)) + " px"


def size_bands(spectrum: Spectrum) -> list[SizeBand]:
    """Split a spectrum into octaves, from large objects to small. A short final part joins the previous octave."""
    top = len(spectrum.log_power)
    starts = [2**n for n in range(top.bit_length()) if 2**n * 1.25 <= top]
    excess, weights = spectrum.log_power - spectrum.natural, spectrum.octave_weights
    bands = []
    for lowest, following in zip(starts, [*starts[1:], top + 1], strict=True):
        part = slice(lowest - 1, following - 1)
        ratio = 10 ** np.average(excess[part], weights=weights[part])
        bands.append(SizeBand(lowest, following - 1, spectrum.side, float(ratio)))
    return bands


def describe_sizes(spectrum: Spectrum) -> str:
    bands = sorted(size_bands(spectrum), key=lambda band: band.ratio)
    least, most = bands[0], bands[-1]
    findings = []
    if most.ratio >= _WORTH_MENTIONING:
        findings.append(
            f"Objects of {most.label} are over-represented, with {most.ratio:,.1f} times the natural power."
        )
    if least.ratio <= 1 / _WORTH_MENTIONING:
        findings.append(f"Objects of {least.label} are under-represented, by a factor of {1 / least.ratio:,.1f}.")
    return " ".join(findings) or "No size of object stands out."


def centred_plane(grey: np.ndarray) -> np.ndarray:
    """Return log10 of the power at each frequency, oriented like the picture, with zero in the middle."""
    half, _ = standard_plane(grey)
    reach = half.shape[1] - 1
    right = half[np.arange(-reach, reach + 1) % len(half)]
    plane = np.hstack([right[::-1, :0:-1], right])
    plane[reach, reach] = plane.max()
    return np.log10(np.maximum(plane.T if _was_transposed(grey) else plane, plane.max() * 1e-14))


def spectra_by_orientation(grey: np.ndarray) -> dict[str, Spectrum]:
    """Return a spectrum for each sector of 45 degrees."""
    plane, side = standard_plane(grey)
    horizontal, vertical = plane_frequencies(plane)
    angles = np.arctan2(horizontal, vertical) if _was_transposed(grey) else np.arctan2(vertical, horizontal)
    sectors = np.rint(angles / (np.pi / 4)).astype(int) % 4
    return {
        name: fit_spectrum(ring_average(plane, side, sectors == sector), min(grey.shape))
        for sector, name in enumerate(ORIENTATIONS)
    }


def spectra_by_colour(pixels: np.ndarray) -> dict[str, Spectrum]:
    """Return the spectra of red, green, blue and the two opponent-colour channels, omitting constant channels."""
    red, green, blue = (pixels[..., channel].astype(np.float32) for channel in range(3))
    channels = {
        "Red": red,
        "Green": green,
        "Blue": blue,
        "Red–green": red - green,
        "Blue–yellow": blue - (red + green) / 2,
    }
    return {name: standard_spectrum(channel) for name, channel in channels.items() if np.ptp(channel) > 0}


def _was_transposed(grey: np.ndarray) -> bool:
    return grey.shape[1] > grey.shape[0]
