"""Detect horizontal and vertical lines of text, with their size and colours. The text itself is not recognised.

A candidate is a cluster of edges on a flat background. It counts as text if it has a single colour, thin strokes, and
the hollows that letters have but dots, dashes, ticks and bars do not.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ...naturalness.framing import Box
from .sheet import Sheet, closed, kernel

_FAINTEST_EDGE, _SHORTEST_RULE, _TALLEST, _MOST_CANDIDATES = 18, 45, 64, 2500


@dataclass(frozen=True, eq=False)
class Text:
    """A word or line of text. `height` is from the baseline to the tallest letter's top; `length` is along the line."""

    box: Box
    height: int
    length: int
    ink: np.ndarray
    ground: np.ndarray


def find_text(sheet: Sheet) -> list[Text]:
    edges = _without_rules(sheet)
    # An edge much fainter than its neighbours is JPEG noise, or a grid line that runs into a label.
    floor = cv2.max(cv2.dilate(edges, kernel(9, 9)) // 3, np.full_like(edges, _FAINTEST_EDGE))
    strokes = (edges >= floor).view(np.uint8)
    horizontal = list(_lines(sheet.pixels, strokes))
    for text in horizontal:
        text.box.cut(strokes)[:] = 0
    # Text that reads upwards, as on a y axis, becomes horizontal when the picture is rotated clockwise.
    rotated = (cv2.rotate(plane, cv2.ROTATE_90_CLOCKWISE) for plane in (sheet.pixels, strokes))
    vertical = [
        replace(text, box=Box(top, len(strokes) - left - width, height, width))
        for text in _lines(*rotated)
        for left, top, width, height in [text.box]
        if text.length >= 2.5 * text.height
    ]
    return horizontal + vertical


def _without_rules(sheet: Sheet) -> np.ndarray:
    """Return the edges without long horizontal or vertical lines, which would join labels to axes and boxes."""
    planes = []
    for across, along in (((1, 3), (_SHORTEST_RULE, 1)), ((3, 1), (1, _SHORTEST_RULE))):
        grey_and_colour = cv2.morphologyEx(sheet.pixels, cv2.MORPH_GRADIENT, kernel(*across))
        edges = np.maximum.reduce(cv2.split(grey_and_colour))
        rules = cv2.morphologyEx(edges, cv2.MORPH_OPEN, kernel(*along))
        # An edge belongs to the line unless it is much stronger, like letters that cross a faint grid line.
        planes.append(np.where(rules > edges // 2, 0, edges))
    return cv2.max(*planes)


def _lines(pixels: np.ndarray, strokes: np.ndarray) -> Iterator[Text]:
    _, _, stats, _ = cv2.connectedComponentsWithStats(closed(strokes, 5, 1))
    _, _, widths, heights, areas = stats.T
    is_likely = (heights >= 5) & (heights <= _TALLEST) & (widths >= 1.05 * heights) & (areas >= 0.45 * widths * heights)
    for left, top, width, height, _ in stats[1:][is_likely[1:]][:_MOST_CANDIDATES].tolist():
        # A tiny word's edges end inside its blur, so sample the background one row further out.
        margin = int(height < 10 and top > 0)
        if text := _as_text(pixels, Box(left, top - margin, width, height + 2 * margin)):
            yield text


def _as_text(pixels: np.ndarray, box: Box) -> Text | None:
    patch = box.cut(pixels).astype(np.float32)
    rim = np.concatenate([patch[0], patch[-1]])
    ground = np.sort(rim, axis=0)[len(rim) // 2]
    offsets = patch - ground
    grey = offsets @ np.array([0.299, 0.587, 0.114], np.float32)
    strength = np.sqrt(grey**2 + 0.05 * np.einsum("yxc,yxc->yx", offsets, offsets))
    strongest = np.argsort(strength, axis=None)[-max(2, strength.size // 60) :]
    ink, peak = offsets.reshape(-1, 3)[strongest].mean(axis=0), strength.ravel()[strongest].mean()
    if peak < _FAINTEST_EDGE / 2 or np.mean(strength[[0, -1]] > 0.35 * peak) > 0.12:
        return None
    cover = (strength / peak).clip(0, 1)
    if np.abs(offsets - cover[..., None] * ink).mean() > 0.11 * np.abs(ink).max() + 2:
        return None
    rows, columns = (np.flatnonzero(cover.max(axis=axis) > 0.4) for axis in (1, 0))
    cover = cover[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    if not _has_letter_shapes(cover):
        return None
    profile = cover.sum(axis=1)
    baseline = np.flatnonzero(profile >= 0.45 * np.median(profile))[-1]
    return Text(box, int(baseline) + 1, cover.shape[1], ground + ink, ground)


def _has_letter_shapes(cover: np.ndarray) -> bool:
    height, length = cover.shape
    if height < 4 or length < 1.1 * height or not 0.14 < cover.mean() < 0.7:
        return False
    clarity = min(1.0, (height / 7) ** 2)  # tiny letters run together
    is_tiny_line = height <= 6 and length >= 4 * height
    inked = cover > 0.4
    stems_per_height = np.abs(np.diff(cover, axis=1)).sum(axis=1).mean() / 2 * height / length
    return bool(
        _hollows(cover) > (0.012 if is_tiny_line else 0.1 * clarity)
        and _hollows(cover.T) > 0.25 * clarity
        and stems_per_height > 0.6 * clarity
        and inked.any(axis=1).all()
        and inked.any(axis=0).mean() > 0.55
    )


def _hollows(cover: np.ndarray) -> float:
    """Return the ink needed to fill the gaps within each column, as a fraction of the existing ink."""
    filled = np.minimum(np.maximum.accumulate(cover), np.maximum.accumulate(cover[::-1])[::-1])
    return float(filled.sum() / cover.sum() - 1)
