"""Convert samples of any type and range to 8 bits. A "deep" image has more than 8 bits per sample."""

from collections.abc import Sequence

import numpy as np

from .display import Levels
from .picture import Reading

_ROWS_AT_ONCE, _SAMPLED = 512, 10**6
_PERCENTILES = (0.1, 99.9)
_OUTLYING_IMAGES = 2  # per cent, at either end


def to_eight_bits(samples: np.ndarray, white: float | None = None) -> np.ndarray:
    """Rescale (h, w) or (h, w, channels) samples to uint8, from 0 to `white` or else by their measured levels."""
    if samples.dtype == np.uint8 and white in (None, 255):
        return samples
    return _rescale(samples, *((0, white) if white else _levels_alone(samples, measure_levels(samples))))


def opacity(alpha: np.ndarray) -> np.ndarray:
    """Rescale an alpha channel to uint8. Geographic maps often use 255 for opaque, even in 16-bit files."""
    return to_eight_bits(alpha, 1 if alpha.dtype.kind in "fb" else _usual_white(float(alpha.max())))


def show_deep(
    samples: np.ndarray, reading: Reading, *, stated: tuple[float, float] | None = None, valid: np.ndarray | None = None
) -> np.ndarray:
    """Rescale an image's samples to uint8 according to the display rule, and record how in `reading`.

    `stated` is the (black, white) range that the file declares, which overrides the rule. `valid` is an (h, w) mask of
    the pixels to use when measuring the levels.
    """
    if samples.dtype == np.bool_ or (samples.dtype == np.uint8 and stated in (None, (0, 255))):
        return to_eight_bits(samples)
    if stated:
        (black, white), source = stated, "the range that the file states"
    else:
        reading.levels = measured = measure_levels(samples, valid)
        if shared := reading.display.shared_levels(measured.kind):
            black, white, source = shared.black, shared.white, "the collection's range"
        elif reading.display.scaling == "image" and measured.white > measured.black:
            (black, white), source = _rounded(measured)[1:], "its own range"
        else:
            (black, white), source = _levels_alone(samples, measured), "its own range"
    if (black, white) != (0, 65535):
        reading.treatments["rescaled"] = f"Shown from {black:g} as black to {white:g} as white, {source}."
    return _rescale(samples, black, white)


def measure_levels(samples: np.ndarray, valid: np.ndarray | None = None) -> Levels:
    """Return the 0.1 and 99.9 percentiles of up to a million samples, which are robust against hot pixels."""
    step, kind = max(1, int(np.sqrt(samples.size / _SAMPLED))), "float" if samples.dtype.kind == "f" else "integer"
    values = samples[::step, ::step].astype(np.float64)
    values = values if valid is None else values[valid[::step, ::step]]
    values = values[np.abs(values) < 1e30]  # drops NaN, infinity and the usual no-data marker of floats
    if not values.size:
        return Levels(kind, 0, 0)
    # These methods do not interpolate, so a single hot pixel is ignored even in a small image.
    black, white = (
        np.percentile(values, _PERCENTILES[0], method="higher"),
        np.percentile(values, _PERCENTILES[1], method="lower"),
    )
    if white <= black:  # a few spots on a uniform background
        black, white = values.min(), values.max()
    if samples.ndim == 3 and samples.shape[2] >= 3 and black < 0 < white:
        black = 0  # a negative colour sample is out of gamut, not darker than black
    return Levels(kind, float(black), float(white))


def shared_levels(measured: Sequence[Levels]) -> Levels:
    """Combine the levels of many images of one sample type into one range, ignoring the most extreme 2%."""
    filled = [levels for levels in measured if levels.black or levels.white] or measured
    black = float(np.percentile([levels.black for levels in filled], _OUTLYING_IMAGES, method="lower"))
    white = float(np.percentile([levels.white for levels in filled], 100 - _OUTLYING_IMAGES, method="higher"))
    kind = measured[0].kind
    if white <= black:
        return Levels(kind, min(black, 0), max(white, 1) if kind == "float" else _usual_white(white))
    return _rounded(Levels(kind, black, white))


def _rounded(levels: Levels) -> Levels:
    """Round a nearly full range up to the type's full range, so that 16-bit photographs keep their tones."""
    kind, black, white = levels
    full = 1 if kind == "float" else 65535
    if 0 <= black < full / 4 and 3 * full / 4 < white <= full:
        return Levels(kind, 0, full)
    return Levels(kind, 0 if 0 < black < white / 10 else black, white)


def _levels_alone(samples: np.ndarray, levels: Levels) -> tuple[float, float]:
    """Return the black and white levels for an image outside any collection, so that a dim picture stays dim."""
    if samples.dtype == np.bool_ or (levels.kind == "float" and levels.black >= 0 and levels.white <= 1):
        return 0, 1
    if samples.dtype.kind == "u" and samples.dtype.itemsize == 2:
        return 0, _usual_white(levels.white)
    black, white = levels.black, levels.white
    return (black, white) if white > black else (min(black, 0), max(white, 1))


def _usual_white(brightest: float) -> float:
    """Guess the white level. Scientific cameras store 8 to 12 bits in 16-bit files, which would look black."""
    return next((white for white in (255, 1023, 4095, 65535) if brightest <= white), brightest)


def _rescale(samples: np.ndarray, black: float, white: float) -> np.ndarray:
    result = np.empty(samples.shape, np.uint8)
    for top in range(0, len(samples), _ROWS_AT_ONCE):
        rows = slice(top, top + _ROWS_AT_ONCE)
        with np.errstate(over="ignore", invalid="ignore"):
            scaled = (samples[rows].astype(np.float64) - black) * (255 / (white - black))
        result[rows] = np.rint(np.nan_to_num(scaled.clip(0, 255)))
    return result
