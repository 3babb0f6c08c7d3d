"""Decide whether two pictures are copies of each other, merely similar, or unrelated.

A false copy makes a user discard a unique picture, so every doubt counts against: the pair is then only similar.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from enum import IntFlag, auto
from functools import partial

import cv2
import numpy as np

from ..images.resize import resize, shrink
from .alignment import Alignment, oriented, refine, search
from .derivation import greyed_one, is_enlarged, sharpened_one
from .differences import Content, Difference, describe, find_difference
from .overlap import Overlap, cut_overlap, grey, inverse, surplus

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, as fractions of a picture."""

_SMALL, _MEDIUM, _LARGE, _ORIGINAL = 64, 181, 512, 2400
_SMALLEST_SIDE = 8
_LEAST_CELL_CORRELATION, _LEAST_GRADIENT_CORRELATION, _LEAST_PLAIN_CORRELATION = 0.8, 0.75, 0.9
_LEAST_SHARED = 0.34  # of each picture's area
_MOST_SKEW = 0.11  # radians, which is a little over 6 degrees
_MUCH_FINER = 1.5

MOST_BOXES = 4
CONTRASTS = {
    "detail": "Their details differ.",
    "colour": "Their colours differ.",
    "angle": "They are seen from slightly different angles.",
    "overlap": "They overlap, but each shows something that the other does not.",
    "finer": "One is cropped or grey, but it has finer detail than the other.",
    "pages": "Their first pages match, but their other pages differ or could not be read.",
    "offline": "Their small print could not be compared, because an original file is unavailable.",
    "alike": "They look alike, but one was not made from the other.",
    "caption": "They show the same picture with different captions.",
    "chain": "They are nearly equal, but each belongs with other copies.",
}
"""The reasons why two similar pictures are not copies. An audit stores their positions, so add new ones at the end."""


class Flaw(IntFlag):
    """The ways in which one copy can be a poorer version of another."""

    CROPPED = auto()
    GREYED = auto()
    CAPTIONED = auto()
    ENLARGED = auto()
    SHARPENED = auto()
    SAME_PIXELS = auto()  # both have this one, which counts against a lossless file that was saved from a JPEG


LOSSES = Flaw.CROPPED | Flaw.GREYED
"""The flaws by which a copy lacks something that the other one shows."""


@dataclass(frozen=True)
class Compared:
    """One of the two pictures of a comparison. Each reader takes about the longer side that is wanted, in pixels.

    Attributes:
        thumbnail: Reads (h, w, 3) uint8 pixels of up to 512 pixels.
        original: Reads larger pixels, or returns None if the original file is unavailable.
        side: The original's longer side.
        other_pages: Returns a fingerprint of the file's pages after the first, or None if they cannot be read.
    """

    thumbnail: Callable[[int], np.ndarray]
    original: Callable[[int], np.ndarray | None]
    side: int
    other_pages: Callable[[], Hashable | None] = tuple


@dataclass(frozen=True)
class Match:
    """The result of comparing two related pictures. `flaws` and `boxes` have an item for each of the two.

    `contrast` is empty for copies. For a pair that is only similar, it is a key of CONTRASTS, and `boxes` says where
    the two differ, unless they differ all over.
    """

    contrast: str = ""
    flaws: tuple[Flaw, Flaw] = (Flaw(0), Flaw(0))
    boxes: tuple[tuple[Box, ...], tuple[Box, ...]] = ((), ())

    @property
    def is_copy(self) -> bool:
        return not self.contrast

    def swapped(self) -> "Match":
        return replace(self, flaws=self.flaws[::-1], boxes=self.boxes[::-1])


def compare(first: Compared, second: Compared) -> Match | None:
    """Compare two pictures, and return None if they are unrelated.

    Copies may differ in size, compression, orientation, tone, a slight rotation, cropping, a frame or a caption.
    """
    pair, similar = (first, second), None
    for inner, alignment in _alignments(*(grey(picture.thumbnail(_SMALL), 0.7) for picture in pair)):
        if match := _verify(pair[inner], pair[1 - inner], alignment):
            match = match.swapped() if inner else match
            if match.is_copy or match.boxes[0]:
                return match
            similar = similar or match
    return similar


def _alignments(first: np.ndarray, second: np.ndarray) -> Iterator[tuple[int, Alignment]]:
    """Yield the likely alignments of two small grey pictures, each with the index of the one that lies on the other."""
    if min(*first.shape, *second.shape) < _SMALLEST_SIDE:
        return
    small, tried = (first, second), []
    stretched = resize(second, first.shape[::-1])
    has_same_shape = abs(np.log(first.shape[0] * second.shape[1] / (first.shape[1] * second.shape[0]))) < 0.04
    if has_same_shape and cv2.matchTemplate(first, stretched, cv2.TM_CCOEFF_NORMED).item() > _LEAST_PLAIN_CORRELATION:
        tried.append(Alignment.unchanged())
        yield 0, Alignment.unchanged()
    guesses = [(score, inner, guess) for inner in (0, 1) for score, guess in search(small[inner], small[1 - inner])]
    del guesses[-1]  # comparing the whole pictures gives the same result in both directions
    for score, inner, guess in sorted(guesses, key=lambda guess: -guess[0]):
        if score < _LEAST_CELL_CORRELATION:
            return
        turned = oriented(small[inner], guess.orientation)
        if refine(turned, small[1 - inner], guess.box, 20, 10) >= _LEAST_GRADIENT_CORRELATION and _shares_enough(guess):
            if not (tried and _is_unchanged(guess, 0.01)):
                yield inner, guess
            return


def _is_unchanged(alignment: Alignment, tolerance: float) -> bool:
    return not alignment.orientation and np.abs(alignment.box - Alignment.unchanged().box).max() <= tolerance


def _shares_enough(alignment: Alignment) -> bool:
    left, top, width, height = alignment.box[:4].tolist()
    shared = max(min(left + width, 1) - max(left, 0), 0) * max(min(top + height, 1) - max(top, 0), 0)
    return min(shared, shared / (width * height)) >= _LEAST_SHARED


def _verify(first: Compared, second: Compared, alignment: Alignment) -> Match | None:
    """Compare two roughly aligned pictures at rising resolutions, and stop at the first difference."""
    medium = [shrink(picture.thumbnail(_MEDIUM), _MEDIUM) for picture in (first, second)]
    contents = [describe(pixels) for pixels in medium]
    content = Content(*map(all, zip(*contents, strict=True)))
    if content.is_simple and not _is_unchanged(alignment, 0):
        return None  # one blob or symbol can be turned and moved onto any other
    flaws, overlap = [Flaw(0), Flaw(0)], None
    for pictures in _resolutions(first, second, medium, alignment):
        if pictures is None:
            if content.is_graphic:
                return Match("offline")
            break
        if not (overlap := cut_overlap(pictures[0], pictures[1], alignment, is_fixed=content.is_simple)):
            return None
        alignment, difference = overlap.alignment, find_difference(overlap, content)
        if difference.kind == "caption":
            flaws[difference.captioned] |= Flaw.CAPTIONED
        elif difference.kind:
            return _similar(overlap, difference)
    assert overlap is not None
    if _is_distorted(alignment, medium[1]):
        return Match("angle")
    views = (oriented(medium[0], alignment.orientation), alignment.matrix), (medium[1], inverse(alignment.matrix))
    extras = [surplus(*view, allow_captions=not content.is_graphic) for view in views]
    first_has_more, second_has_more = (extra == "picture" for extra in extras)
    flaws = [flaw | Flaw.CAPTIONED if extra == "caption" else flaw for flaw, extra in zip(flaws, extras, strict=True)]
    if all(flaw & Flaw.CAPTIONED for flaw in flaws):
        return Match("caption")
    if first_has_more and second_has_more:
        return Match("overlap")
    if (pages := first.other_pages()) is None or pages != second.other_pages():
        return Match("pages")
    if first_has_more or second_has_more:
        flaws[first_has_more] |= Flaw.CROPPED
    if (greyed := greyed_one(overlap)) is not None:
        flaws[greyed] |= Flaw.GREYED
    fineness = second.side * _scale(alignment, medium) / first.side  # of the second picture, compared with the first
    finer = int(fineness > 1)
    larger = (first, second)[finer]
    if is_enlarged(partial(larger.original, larger.side), max(fineness, 1 / fineness)):
        flaws[finer] |= Flaw.ENLARGED
    elif flaws[finer] & LOSSES and max(fineness, 1 / fineness) > _MUCH_FINER:
        return Match("finer")
    elif first.side == second.side and not any(flaws) and (sharpened := sharpened_one(overlap)) is not None:
        flaws[sharpened] |= Flaw.SHARPENED
    elif _have_same_pixels(first, second, overlap):
        flaws = [flaw | Flaw.SAME_PIXELS for flaw in flaws]
    return Match(flaws=(flaws[0], flaws[1]))


def _have_same_pixels(first: Compared, second: Compared, overlap: Overlap) -> bool:
    """Return whether the originals are equal, apart from the rounding in which JPEG decoders differ."""
    if first.side != second.side or cv2.absdiff(overlap.first, overlap.second).mean() > 2:
        return False
    one, other = first.original(first.side), second.original(second.side)
    return one is not None and other is not None and one.shape == other.shape and cv2.absdiff(one, other).mean() < 0.1


def _scale(alignment: Alignment, pictures: list[np.ndarray]) -> float:
    """Return the length that the first picture's longer side has on the second, as a fraction of that one's."""
    first_area, second_area = (min(pixels.shape[:2]) / max(pixels.shape[:2]) for pixels in pictures)
    return float(np.sqrt(alignment.box[2] * alignment.box[3] * second_area / first_area))


def _resolutions(
    first: Compared, second: Compared, medium: list[np.ndarray], alignment: Alignment
) -> Iterator[list[np.ndarray] | None]:
    """Yield both pictures at rising resolutions, up to the coarser one's own. None means a missing original."""
    yield medium
    # The common resolution, as the longer side that the first picture would have at it.
    scale = _scale(alignment, medium)
    common = min(first.side, second.side * scale)
    if common > 1.15 * _MEDIUM * min(scale, 1):
        yield [picture.thumbnail(_LARGE) for picture in (first, second)]
    if common > 1.15 * _LARGE * min(scale, 1):
        sides = [round(min(common, _ORIGINAL) / factor) for factor in (1, scale)]
        originals = [picture.original(side) for picture, side in zip((first, second), sides, strict=True)]
        pictures = [shrink(pixels, side) for pixels, side in zip(originals, sides, strict=True) if pixels is not None]
        yield pictures if len(pictures) == 2 else None


def _is_distorted(alignment: Alignment, second: np.ndarray) -> bool:
    """Return whether an alignment needs a shear or a large rotation, which no copy has."""
    linear = alignment.matrix[:, :2] * np.array(second.shape[1::-1])[:, None]
    turn_of_rows, turn_of_columns = linear[1, 0] / linear[0, 0], -linear[0, 1] / linear[1, 1]
    return bool(abs(turn_of_rows - turn_of_columns) > 0.015 or abs(turn_of_rows) > _MOST_SKEW)


def _similar(overlap: Overlap, difference: Difference) -> Match:
    """Describe a difference, with boxes around it in each picture unless they would cover most of the overlap."""
    boxes = [] if difference.mask is None else _boxes_around(difference.mask)
    if not boxes and difference.kind == "detail":  # they differ in many places, so show where they differ most
        gaps = np.abs(grey(overlap.first, 1.2) - grey(overlap.second, 1.2)) * overlap.valid
        boxes = _boxes_around(gaps > 0.6 * gaps.max())
    orientation, matrix = overlap.alignment.orientation, overlap.alignment.matrix
    flips, axes = [orientation & 1, orientation & 2], slice(None, None, -1 if orientation & 4 else 1)
    in_first = tuple(_as_box(np.where(flips, 1 - corners, corners)[:, axes]) for corners in boxes)
    in_second = tuple(_as_box(np.column_stack([corners, np.ones(2)]) @ matrix.T) for corners in boxes)
    return Match(difference.kind, boxes=(in_first, in_second))


def _boxes_around(mask: np.ndarray) -> list[np.ndarray]:
    """Cover a mask with a few boxes, or with none if they would cover most of it.

    Each box is its two corners, as fractions of the mask's width and height.
    """
    small = cv2.resize(mask.astype(np.float32), (_SMALL, _SMALL), interpolation=cv2.INTER_AREA) > 0
    for gap in (3, 7, 13, 25, _SMALL):
        count, labels = cv2.connectedComponents(cv2.dilate(small.view(np.uint8), np.ones((gap, gap), np.uint8)))
        if count - 1 <= MOST_BOXES:
            break
    rectangles = (cv2.boundingRect((small & (labels == label)).view(np.uint8)) for label in range(1, count))
    boxes = [np.array([[x - 1, y - 1], [x + width + 1, y + height + 1]]) / _SMALL for x, y, width, height in rectangles]
    return boxes if sum(np.prod(high - low) for low, high in boxes) <= 0.6 else []


def _as_box(corners: np.ndarray) -> Box:
    left, top, right, bottom = np.sort(corners, axis=0).clip(0, 1).ravel().tolist()
    return left, top, right, bottom
