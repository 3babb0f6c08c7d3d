"""Compute the power spectra of greyscale pictures, and fit a straight line to them in log-log space."""

import math
from dataclasses import dataclass

import numpy as np

NATURAL_SLOPE = -2.0
_STRIP_PIXELS = 2**22
_ROWS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A radially averaged power spectrum, with the straight line through it in log-log.

    `log_power[n]` is log10 of the mean power at n + 1 cycles across a square of `side` pixels.
    """

    log_power: np.ndarray
    side: int
    slope: float
    intercept: float

    @property
    def frequencies(self) -> np.ndarray:
        return np.arange(1, len(self.log_power) + 1)

    @property
    def fitted(self) -> np.ndarray:
        return self.intercept + self.slope * np.log10(self.frequencies)

    @property
    def natural(self) -> np.ndarray:
        """The line of slope -2 that fits best, with every octave counting equally."""
        line = NATURAL_SLOPE * np.log10(self.frequencies)
        return line + np.average(self.log_power - line, weights=self.octave_weights)

    @property
    def octave_weights(self) -> np.ndarray:
        """The fraction of an octave that each frequency covers."""
        return np.log2(1 + 1 / self.frequencies)

    @property
    def residuals(self) -> np.ndarray:
        return self.log_power - self.fitted

    @property
    def deviation(self) -> float:
        """The mean absolute residual, in powers of ten."""
        return float(np.abs(self.residuals).mean())

    @property
    def distance(self) -> float:
        return abs(self.slope - NATURAL_SLOPE)

    def excess_over(self, other: "Spectrum") -> np.ndarray:
        """Return this spectrum's log power minus the other's, at the frequencies that both cover."""
        return np.asarray(self.log_power[: len(other.log_power)] - other.log_power[: len(self.log_power)])


def to_grey(pixels: np.ndarray) -> np.ndarray:
    """Return the Rec. 601 luma of (h, w, 3) pixels as float32, on the same scale as the input."""
    grey = pixels[..., 0] * np.float32(0.299)
    for rows in _strips(*grey.shape):
        grey[rows] += pixels[rows, :, 1] * np.float32(0.587)
        grey[rows] += pixels[rows, :, 2] * np.float32(0.114)
    return grey


def _strips(count: int, length: int) -> list[slice]:
    """Divide `count` lines of this length into strips, so that the copies made of a huge picture stay small."""
    step = max(_STRIP_PIXELS // max(length, 1), 1)
    return [slice(start, start + step) for start in range(0, count, step)]


def power_plane(grey: np.ndarray, highest: int) -> np.ndarray:
    """Estimate the 2-D power spectrum of a square or tall picture, up to `highest` cycles across its width.

    Rows are vertical frequencies in FFT order, and columns are horizontal frequencies from 0. The full plane would sum
    to the variance, which makes pictures of different sizes comparable.

    A tall picture is estimated by Welch's method: the mean over square windows that overlap by half. Each has a sine
    taper at the top and bottom, because hard cuts would add edges. The windows wrap around, as the transform of a
    square does, so that every line has the same weight.
    """
    length, side = grey.shape
    mean, lines = grey.mean(), np.empty((length, min(highest, side // 2) + 1), np.result_type(grey, np.complex64))
    for rows in _strips(length, side):
        lines[rows] = np.fft.rfft(grey[rows] - mean, axis=1, norm="forward")[:, : highest + 1]
    if length == side:
        return _power(lines, highest)
    taper = (np.sqrt(2) * np.sin(np.pi * (np.arange(side) + 0.5) / side)).astype(grey.dtype)
    starts = np.linspace(0, length, math.ceil(2 * length / side), endpoint=False).astype(int)
    total = np.zeros(())
    for start in starts:
        window = lines[np.arange(start, start + side) % length]
        window[:, 0] -= np.average(window[:, 0], weights=taper)
        total = total + _power(window * taper[:, None], highest)
    return total / len(starts)


def _power(lines: np.ndarray, highest: int) -> np.ndarray:
    power = np.empty((min(len(lines), 2 * highest + 1), lines.shape[1]), lines.real.dtype)
    for columns in _strips(lines.shape[1], len(lines)):
        plane = np.fft.fft(lines[:, columns], axis=0, norm="forward")
        if len(plane) > 2 * highest + 1:
            plane = np.concatenate([plane[: highest + 1], plane[-highest:]])
        power[:, columns] = plane.real**2 + plane.imag**2
    return power


def plane_frequencies(plane: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return horizontal and vertical frequencies of a power plane, shaped to broadcast against it."""
    return np.arange(plane.shape[1])[None, :], np.rint(np.fft.fftfreq(len(plane)) * len(plane))[:, None]


def ring_average(plane: np.ndarray, side: int, among: np.ndarray | None = None) -> np.ndarray:
    """Average a power plane radially, over the points that round to each integer frequency from 1 upwards.

    `among` is an optional mask of the plane, for averaging over only part of each ring.
    """
    highest = plane.shape[1] - 1
    horizontal, vertical = plane_frequencies(plane)
    # Each column also represents its negative frequency, except for the zero and Nyquist columns.
    mirrored = np.where((horizontal == 0) | (2 * horizontal == side), 1.0, 2.0)
    sums, counts = np.zeros(highest + 1), np.zeros(highest + 1)
    for top in range(0, len(plane), _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        rings = np.rint(np.sqrt(horizontal**2 + vertical[rows] ** 2)).astype(np.intp)
        weights = mirrored if among is None else mirrored * among[rows]
        for total, values in ((sums, plane[rows] * weights), (counts, np.broadcast_to(weights, rings.shape))):
            total += np.bincount(rings.ravel(), values.ravel(), minlength=highest + 1)[: highest + 1]
    return sums[1:] / counts[1:]


def fit_spectrum(power: np.ndarray, side: int) -> Spectrum:
    """Fit a line to a radial power spectrum, by least squares in log10-log10."""
    # A perfectly regular pattern has rings with zero power. Clamp them to the size of the rounding error.
    log_power = np.log10(np.maximum(power, max(power.max() * 1e-14, 1e-30)))
    slope, intercept = np.polyfit(np.log10(np.arange(1, len(power) + 1)), log_power, 1)
    return Spectrum(log_power, side, float(slope), float(intercept))
