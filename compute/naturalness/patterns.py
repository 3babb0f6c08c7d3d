"""Identify and locate the regular patterns that cause spikes in a spectrum.

Evenly spaced lines produce a comb of spikes along one direction of the 2-D spectrum, and the tallest spike is not
always the first. The period is therefore read from the autocorrelation of that direction's spectrum, after dividing out
its smooth background, and must also appear at twice and three times the distance.
"""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import cv2
import numpy as np

from ..images.resize import resize
from .framing import Box

_WORKING_PIXELS = 4_200_000
_FAINTEST = 0.25  # In grey levels, averaged along a line. Anything fainter is treated as rounding noise or JPEG blocks.
_LEAST_REPETITION = 0.17
_STEPS_PER_PIXEL = 8
_MOST_PATTERNS = 5


@dataclass(frozen=True)
class Pattern:
    """Lines `period` pixels apart, at `angle` degrees anticlockwise from the horizontal.

    `repetition`, from 0 to 1, is the fraction of the detail in that direction that recurs three periods later.
    """

    period: float
    angle: float
    repetition: float

    @property
    def frequency(self) -> np.ndarray:
        """The horizontal and vertical frequency, in cycles per pixel."""
        return np.array([np.sin(np.radians(self.angle)), np.cos(np.radians(self.angle))]) / self.period

    @property
    def name(self) -> str:
        lines = {0: "Horizontal lines", 90: "Vertical lines"}.get(round(self.angle), f"Lines at {self.angle:.0f}°")
        return f"{lines} every {self.period:.{1 if self.period < 20 else 0}f} px".replace(".0 ", " ")


def find_patterns(grey: np.ndarray) -> list[Pattern]:
    """Find repeating lines in a greyscale picture with values from 0 to 255, clearest first."""
    grey, scale = _working_size(grey)
    patterns = [pattern for angle in (0.0, 90.0) for pattern in _patterns_along(grey, angle)]
    slanted = [pattern for angle in _oblique_angles(grey) for pattern in _patterns_along(grey, angle)[:1]]
    for pattern in sorted(slanted, key=lambda pattern: -pattern.period):
        # Any pattern leaves faint combs in other directions, so a slanted one must rival the clearest.
        needed = max([2 * _LEAST_REPETITION, *(0.7 * other.repetition for other in patterns + slanted)])
        if pattern.repetition >= needed and not _follows_from(pattern, patterns):
            patterns.append(pattern)
    patterns.sort(key=lambda pattern: -pattern.repetition)
    return [Pattern(pattern.period / scale, pattern.angle, pattern.repetition) for pattern in patterns[:_MOST_PATTERNS]]


def pattern_energy(grey: np.ndarray, pattern: Pattern) -> np.ndarray:
    """Return, for each pixel, how much of the nearby detail recurs one period away."""
    small, scale = _working_size(grey)
    period = pattern.period * scale
    level, rotation = _levelled(small, pattern.angle)
    reach = max(4, round(period))
    edges = cv2.blur(np.diff(level, axis=0, prepend=level[:1]), (min(reach, 16), 1 + reach // 12))
    edges = cv2.subtract(edges, cv2.blur(edges, (1, reach | 1)))
    size = (level.shape[1], level.shape[0])
    before, after = (cv2.warpAffine(edges, np.array([[1, 0, 0], [0, 1, shift]]), size) for shift in (period, -period))
    # Take the smaller of the two, so that one strong edge does not hide a faint pattern next to it.
    agreement = sum(np.sign(edges * other) * np.minimum(edges**2, other**2) for other in (before, after))
    energy = np.sqrt(
        cv2.blur(cv2.blur(np.asarray(agreement), (min(reach, 32), reach)), (reach // 2, reach // 2)).clip(0)
    )
    upright = cv2.warpAffine(energy, rotation, (small.shape[1], small.shape[0]), flags=cv2.WARP_INVERSE_MAP)
    return resize(upright, (grey.shape[1], grey.shape[0]))


def pattern_place(energy: np.ndarray) -> Box:
    """Return the box around the bulk of a pattern's energy."""
    strong = np.where(energy >= 0.4 * energy.max(), energy, 0) + 1e-12
    edges = []
    for axis in (0, 1):
        running = np.cumsum(strong.sum(axis=axis, dtype=np.float64))
        edges.append(np.searchsorted(running, [0.01 * running[-1], 0.99 * running[-1]]).tolist())
    (left, right), (top, bottom) = edges
    return Box(left, top, right + 1 - left, bottom + 1 - top)


def _working_size(grey: np.ndarray) -> tuple[np.ndarray, float]:
    scale = min(1.0, math.sqrt(_WORKING_PIXELS / grey.size), 8000 / max(grey.shape))
    return resize(grey, (max(8, round(grey.shape[1] * scale)), max(8, round(grey.shape[0] * scale)))), scale


def _levelled(grey: np.ndarray, angle: float) -> tuple[np.ndarray, np.ndarray]:
    """Subtract the mean and rotate so that lines at `angle` are horizontal. Return the picture and the matrix."""
    height, width = grey.shape
    rotation = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), -angle, 1)
    size = np.rint(np.abs(rotation[:, :2]) @ (width, height)).astype(int)
    rotation[:, 2] += (size - (width, height)) / 2
    return cv2.warpAffine(grey - grey.mean(), rotation, tuple(size.tolist())), rotation


def _patterns_along(grey: np.ndarray, angle: float) -> list[Pattern]:
    from scipy.ndimage import median_filter

    profile = _levelled(grey, angle)[0].mean(axis=1, dtype=np.float64)
    length = len(profile)
    frequencies = np.fft.rfftfreq(2 * length)  # padded, so that the autocorrelation does not wrap round
    power = np.abs(np.fft.rfft(np.diff(profile), 2 * length)) ** 2 / length
    background = median_filter(power, max(61, length // 8), mode="reflect")
    spikes = power / (background + _FAINTEST**2 * (0.05 + 4 * np.sin(np.pi * frequencies) ** 2))
    # Lines that are snapped to whole pixels are not evenly spaced at the finest scale.
    weights = 1 / (1 + (frequencies / 0.15) ** 2)
    total = max(float(spikes @ weights), float(weights.sum()))
    patterns: list[Pattern] = []
    while len(patterns) < 2 and (best := _period(spikes * weights / total, length)):
        period, repetition = best
        patterns.append(Pattern(period, angle, repetition))
        # What is left may be a second pattern, such as every fifth line being bold.
        harmonic = frequencies * period
        spikes = np.where(np.abs(harmonic - np.rint(harmonic)) < 0.25, np.minimum(spikes, 1), spikes)
    return patterns


def _period(spikes: np.ndarray, length: int) -> tuple[float, float] | None:
    """Return the spacing of a repeating pattern and its strength, from the pattern's spikes in the spectrum.

    The spacing is the shortest lag whose autocorrelation is nearly the highest. Returns None if nothing repeats.
    """
    steps = 2 * length * _STEPS_PER_PIXEL
    correlation = np.fft.irfft(spikes, steps) * (steps / 2)
    lags = np.arange(2 * _STEPS_PER_PIXEL - 1, length * _STEPS_PER_PIXEL // 4)
    recurring = np.minimum.reduce([correlation[lags * multiple] for multiple in (1, 2, 3)])
    # A smooth profile resembles itself at every short distance. A repeating one stops doing so in between.
    recurring -= np.minimum.accumulate(correlation[: lags[-1] + 1])[lags].clip(0)
    peaks = 1 + np.flatnonzero((recurring[1:-1] >= recurring[:-2]) & (recurring[1:-1] > recurring[2:]))
    if not len(peaks) or (best := recurring[peaks].max()) < max(_LEAST_REPETITION, 3.5 / math.sqrt(length)):
        return None
    first = peaks[recurring[peaks] >= 0.6 * best][0]
    return float(lags[first] / _STEPS_PER_PIXEL), float(min(recurring[first], 1))


def _oblique_angles(grey: np.ndarray) -> list[float]:
    """Return the directions of lines for the three sharpest spikes that are off the axes."""
    height, width = grey.shape
    window = np.outer(np.hanning(height), np.hanning(width)).astype(np.float32) ** 0.25
    power = np.abs(np.fft.fftshift(np.fft.rfft2((grey - grey.mean()) * window, norm="ortho"), axes=0)) ** 2
    log_power = np.log(power + _FAINTEST**2)
    height_above = log_power - cv2.blur(log_power, (31, 31))
    is_summit = log_power == cv2.dilate(log_power, np.ones((21, 21), np.uint8))  # not a side lobe of another
    rows, columns = np.nonzero(is_summit & (height_above > 4))
    vertical, horizontal = (rows - height // 2) / height, columns / width
    angles, radii = (90 - np.degrees(np.arctan2(vertical, horizontal))) % 180, np.hypot(horizontal, vertical)
    strengths = np.where(np.abs((angles + 45) % 90 - 45) > 4, height_above[rows, columns], 0)
    strengths[radii * min(height, width) < 6] = 0
    chosen: list[float] = []
    while len(chosen) < 3 and strengths.any():
        same_way = (np.abs(angles - angles[strengths.argmax()]) < 2) & (strengths > 0)
        # Spikes far from the centre fix the direction best.
        votes = (np.exp(strengths) * radii**2)[same_way]
        chosen.append(float(np.average(angles[same_way], weights=votes)))
        strengths[np.abs(angles - chosen[-1]) < 5] = 0
    return chosen


def _follows_from(pattern: Pattern, others: list[Pattern]) -> bool:
    """Return whether a pattern is only a side effect of other patterns.

    Rows and columns of marks also line up diagonally, as do the pixel steps of slanted lines. In both cases the spikes
    are sums of the other patterns' frequencies, aliased by the pixel grid.
    """
    multiples = np.mgrid[-6:7, -6:7].reshape(2, -1).T
    for pair in combinations_with_replacement(others, 2):
        misses = (multiples @ [other.frequency for other in pair] - pattern.frequency + 0.5) % 1 - 0.5
        if np.hypot(*misses.T).min() < 0.04 / pattern.period:
            return True
    return False
