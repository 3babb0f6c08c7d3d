"""Find where two aligned pictures differ by more than compression, resampling and a change of tone can explain.

The tolerance is measured on the pair itself, because compression and resampling leave errors all over a picture.
A different digit or object leaves one large error among small ones. Empty background never counts as agreement.
"""

from functools import reduce
from typing import NamedTuple

import cv2
import numpy as np

from .overlap import Overlap, grey

_SAMPLE = 20_000
_EDGE = 16  # the local range of grey levels from which a pixel counts as informative
_GREY_CHROMA = 2.0
_CAPTION_BAND = 0.24
_MOST_NOISE, _MOST_SLOPE = 8, 0.2  # beyond these, the pictures differ all over


class Content(NamedTuple):
    """What kind of picture this is, which decides how strictly it is compared.

    Attributes:
        is_graphic: It is mostly flat, as forms, charts, product shots and dark fields are.
        is_simple: It is a graphic with few corners, such as an icon. Turning or moving it makes another picture.
    """

    is_graphic: bool
    is_simple: bool


class Difference(NamedTuple):
    """How two pictures differ.

    Attributes:
        kind: "" if they do not differ, and otherwise "colour", "detail" or "caption".
        mask: Where they differ, on the overlap's grid. None if they differ all over.
        captioned: For a caption, which of the two pictures has it: 0 or 1.
    """

    kind: str = ""
    mask: np.ndarray | None = None
    captioned: int = 0


def describe(pixels: np.ndarray) -> Content:
    """Classify a picture of about 180 pixels on its longer side."""
    smooth = grey(pixels, 0.8)
    flat = smooth[_local_range(smooth, 3) < 3]
    # A background is flat and of one tone. A sky or a blurred wall is flat too, but its tone drifts.
    commonest = np.convolve(np.bincount(flat.astype(int), minlength=1), np.ones(7)).max() / smooth.size
    is_graphic = commonest >= 0.28 or (commonest >= 0.12 and len(flat) >= 0.62 * smooth.size and _has_no_grain(pixels))
    corners = cv2.goodFeaturesToTrack(smooth, 40, 0.012, 6) if is_graphic else None
    return Content(bool(is_graphic), bool(is_graphic and (corners is None or len(corners) < 24)))


def _has_no_grain(pixels: np.ndarray) -> bool:
    return bool((pixels[1:, 1:, 1] == pixels[:-1, :-1, 1]).mean() > 0.55)


def find_difference(overlap: Overlap, content: Content) -> Difference:
    """Compare two aligned pictures. In a photograph, a caption that only one of them has is reported as such."""
    difference = _compare(overlap, overlap.valid, content)
    if not difference.kind or content.is_graphic:
        return difference
    # A caption spoils the fit of the tones. So fit them to the middle, and see what then differs outside it.
    middle, band = overlap.valid.copy(), round(_CAPTION_BAND * len(overlap.valid))
    middle[:band], middle[len(middle) - band :] = False, False
    if middle.sum() < 100 or (again := _compare(overlap, middle, content, ignore_outside=True)).kind:
        return difference
    again = _compare(overlap, middle, content, in_grey=True)
    captioned = None if again.mask is None else _captioned(overlap, again.mask)
    return difference if captioned is None else Difference("caption", again.mask, captioned)


def _compare(
    overlap: Overlap, fitted: np.ndarray, content: Content, *, ignore_outside: bool = False, in_grey: bool = False
) -> Difference:
    """Fit tone, colour and sharpness to the `fitted` pixels, and find the differences that remain."""
    places = np.flatnonzero(fitted)
    places = places[:: (len(places) // _SAMPLE) | 1]
    checked = fitted if ignore_outside else overlap.valid
    first, second = overlap.first, overlap.second
    are_grey = [is_grey(_at(pixels, places)) for pixels in (first, second)]
    is_plain = content.is_graphic and not any(_has_several_hues(_at(pixels, places)) for pixels in (first, second))
    if (is_greyed := are_grey[0] != are_grey[1] and not is_plain) or all(are_grey):
        first, second = (cv2.cvtColor(cv2.cvtColor(p, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB) for p in (first, second))
    if not (matched := _match_tones(first, second, places, content, is_plain)):
        return Difference("colour")
    if not content.is_graphic and abs(_at(first, places).mean() - _at(second, places).mean()) > 4:
        checked = checked & ~(_near_clipping(matched[0]) & _near_clipping(matched[1]))
    marks = _different_marks(*matched, places)
    if marks is None or (marks := marks & checked).any():
        return Difference("detail", marks)
    if is_greyed or all(are_grey) or in_grey:
        return Difference()
    inside = cv2.erode(checked.view(np.uint8), np.ones((9, 9), np.uint8), borderValue=0) > 0  # a frame's colour bleeds
    colours = _different_colours(*matched, fitted, content) & inside
    return Difference("colour", colours) if colours.any() else Difference()


def _near_clipping(pixels: np.ndarray) -> np.ndarray:
    """Return a mask of the pixels near a highlight, where brightening a picture destroys detail."""
    return np.asarray(cv2.dilate(reduce(cv2.max, cv2.split(pixels)), np.ones((7, 7), np.uint8)) >= 228)


def _at(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    return values.reshape(-1, *values.shape[2:])[places]


def _chroma(pixels: np.ndarray) -> np.ndarray:
    return cv2.cvtColor(pixels, cv2.COLOR_RGB2YCrCb)[..., 1:].astype(np.float32) - 128


def is_grey(colours: np.ndarray) -> bool:
    """Return whether (n, 3) uint8 colours are all grey, apart from a few."""
    return bool(np.percentile(np.hypot(*_chroma(colours[None])[0].T), 99) < _GREY_CHROMA)


def _local_range(values: np.ndarray, side: int) -> np.ndarray:
    return cv2.morphologyEx(values, cv2.MORPH_GRADIENT, np.ones((side, side), np.uint8))


def _has_several_hues(colours: np.ndarray) -> bool:
    """Return whether a tenth of the coloured pixels have a hue far from the main one."""
    chroma = _chroma(colours[None])[0]
    chroma = chroma[np.hypot(*chroma.T) > 8]
    if len(chroma) < 0.02 * len(colours):
        return False
    directions = chroma / np.hypot(*chroma.T)[:, None]
    mean = directions.mean(axis=0)
    return bool(np.mean(directions @ mean < 0.7 * np.hypot(*mean)) > 0.1)


def _match_tones(
    first: np.ndarray, second: np.ndarray, places: np.ndarray, content: Content, is_plain: bool
) -> tuple[np.ndarray, np.ndarray] | None:
    """Brighten the darker picture to match the other, and return both. Returns None if no ordinary edit does that.

    A photograph may have any smooth tone curve, and a graphic only a gain. For a graphic of one hue, the gain must show
    in its background, because otherwise a grey shirt would pass for a brightened black one.
    """
    samples = [
        np.sort(_at(cv2.blur(pixels, (3, 3)), places), axis=None).astype(np.float32) for pixels in (first, second)
    ]
    darker = int(samples[1].mean() < samples[0].mean())
    source, target, levels = samples[darker], samples[1 - darker], np.arange(256)
    if content.is_graphic:
        is_usable = (target < 250) & (source > 15)
        gain = float(np.median(target[is_usable] / source[is_usable])) if is_usable.sum() > 20 else 1.0
        shows_in_background = 15 < np.median(source) < 243
        if gain > (1.08 if is_plain and not shows_in_background else 1.7):
            return None
        curve = levels * gain
    else:
        knots = np.linspace(0.003, 0.997, 40) * (len(source) - 1)
        source, target = source[knots.astype(int)], target[knots.astype(int)]
        if (target > 1.9 * source + 30).any() or (target < 0.6 * source - 20).any():
            return None
        shift = np.interp(levels, source + 1e-3 * np.arange(len(source)), target - source)
        curve = levels + cv2.blur(shift[:, None], (1, 7), borderType=cv2.BORDER_REPLICATE)[:, 0]
    pair = [first, second]
    pair[darker] = cv2.LUT(pair[darker], np.rint(curve).clip(0, 255).astype(np.uint8))
    return pair[0], pair[1]


def _different_marks(first: np.ndarray, second: np.ndarray, places: np.ndarray) -> np.ndarray | None:
    """Return a mask of the pixels whose brightness differs, or None if the pictures differ all over or are empty."""
    first, second = grey(first, 1.0), grey(second, 1.0)
    mean, error = (first + second) / 2, second - first
    contrast = _local_range(mean, 7)
    is_informative = _at(contrast, places) > min(_EDGE, np.percentile(_at(contrast, places), 97))
    if contrast.max() < 6 or is_informative.sum() < 4:
        return None
    # Take out any difference in sharpness, and any shift by a fraction of a pixel, by least squares.
    terms = [mean - cv2.GaussianBlur(mean, (0, 0), width) for width in (0.8, 1.6, 3.2)]
    terms += [cv2.Sobel(mean, -1, 1, 0, ksize=1), cv2.Sobel(mean, -1, 0, 1, ksize=1), np.ones_like(mean)]
    known = np.column_stack([_at(term, places) for term in terms]).astype(float)
    ridge = np.eye(len(terms)) * (1 + 1e-5 * (known**2).sum(axis=0))
    for term, weight in zip(terms, np.linalg.solve(known.T @ known + ridge, known.T @ _at(error, places)), strict=True):
        cv2.scaleAdd(term, -float(weight), error, error)
    error = np.abs(error)
    errors, contrasts = _at(error, places), _at(contrast, places)
    noise = float(np.percentile(errors[contrasts <= np.percentile(contrasts, 40)], 90))
    slope = float(np.percentile(np.maximum(errors - noise / 2, 0)[is_informative] / contrasts[is_informative], 85))
    if noise > _MOST_NOISE or slope > _MOST_SLOPE:
        return None
    # Compression leaves `noise` everywhere, and an error along edges that grows with their contrast by `slope`.
    # It also rings throughout each JPEG block that an edge crosses.
    ringing = 0.035 * cv2.dilate(contrast, np.ones((11, 11), np.uint8))
    return np.asarray(error > 5 + 2.5 * noise + np.maximum((0.05 + 3 * min(slope, 0.08)) * contrast, ringing))


def _different_colours(first: np.ndarray, second: np.ndarray, fitted: np.ndarray, content: Content) -> np.ndarray:
    """Return a mask of the pixels whose colour differs. A photograph may have a slight colour cast."""
    height, width = fitted.shape
    size = max(width // 2, 1), max(height // 2, 1)  # JPEG keeps colour at half the resolution
    first, second = (
        cv2.GaussianBlur(_chroma(cv2.resize(p, size, interpolation=cv2.INTER_AREA)), (0, 0), 1.5)
        for p in (first, second)
    )
    places = np.flatnonzero(cv2.resize(fitted.view(np.uint8), size, interpolation=cv2.INTER_NEAREST))
    places = places[:: (len(places) // _SAMPLE) | 1]
    ours, theirs = _at(first, places), _at(second, places)
    most_gain, most_cast = (1.15, 3) if content.is_graphic else (1.5, 7)
    gain = np.clip((np.vdot(ours, theirs) + len(ours)) / (np.vdot(ours, ours) + len(ours)), 1 / most_gain, most_gain)
    cast = np.median(theirs - gain * ours, axis=0).clip(-most_cast, most_cast)
    error = cv2.magnitude(*cv2.split(second - np.float32(gain) * first - cast.astype(np.float32)))
    contrast = np.minimum(*(cv2.magnitude(*cv2.split(_local_range(chroma, 7))) for chroma in (first, second)))
    noise = min(float(np.percentile(_at(error, places), 50)), 5)
    strength = np.minimum(cv2.magnitude(*cv2.split(first)), cv2.magnitude(*cv2.split(second)))
    differs = error > 4.5 + 3 * noise + 0.3 * contrast + 0.12 * strength
    return cv2.resize(differs.view(np.uint8), (width, height), interpolation=cv2.INTER_NEAREST) > 0


def _captioned(overlap: Overlap, mask: np.ndarray) -> int | None:
    """If the differences are a caption that only one picture has, return which picture that is.

    A caption is a line of text near the top or the bottom, either on a plain bar or in one colour.
    """
    rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    height, length = rows[-1] - rows[0] + 1, columns[-1] - columns[0] + 1
    if height > _CAPTION_BAND * len(mask) or length < 3.5 * height:
        return None
    tones = [cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY) for pixels in (overlap.first, overlap.second)]
    bands = [values[rows[0] : rows[-1] + 1].ravel() for values in tones]
    plainness = [np.convolve(np.bincount(band), np.ones(5)).max() / len(band) for band in bands]
    if length > 0.6 * mask.shape[1] and max(plainness) > 0.4 and np.ptp(plainness) > 0.15:
        return int(np.argmax(plainness))
    first, second = (values[mask].astype(float) for values in tones)
    if min(np.mean(second - first > 20), np.mean(first - second > 20)) > 0.02:
        return None  # each picture has marks that the other lacks
    # Letters stand out from their surroundings, and the picture under them does not.
    side = 2 * int(np.clip(height, 4, 40) // 2) + 1
    standing = [cv2.absdiff(p, cv2.medianBlur(p, side))[mask].mean() for p in (overlap.first, overlap.second)]
    return int(np.argmax(standing)) if max(standing) > 1.25 * min(standing) else None
