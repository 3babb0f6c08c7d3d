"""Find a chart's categorical palette: the colours of its flat areas and thin marks, excluding gradients."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...naturalness.framing import Box
from ..vision import to_lab
from .marks import Mark, is_print_of
from .sheet import Sheet, kernel
from .text import Text

_FLAT, _SAME, _NEXT_SHADE, _FEWEST_SHADES = 9, 6.0, 19.0, 4
_SAMPLE, _LEAST_SHARE, _MOST_COLOURS = 120_000, 0.0002, 60
_FEWEST_PIXELS, _SMALLEST_SWATCH = 12, 40


@dataclass(frozen=True, eq=False)
class Swatch:
    """A colour, the number of pixels that it covers, and the largest regions where it occurs."""

    colour: np.ndarray
    area: float
    places: tuple[Box, ...]


def find_palette(sheet: Sheet, texts: list[Text], marks: list[list[Mark]]) -> list[Swatch]:
    """Return the chart's colours, most used first, excluding the page colour."""
    is_flat = sheet.edges <= _FLAT
    for text in texts:
        text.box.cut(is_flat)[:] = False
    swatches = _flat_colours(sheet, is_flat & (sheet.distance_from(sheet.page) > _FLAT))
    for group in marks:
        ink, ground = group[0].ink, group[0].ground
        area, places = sum(mark.area for mark in group), tuple(mark.box for mark in group)
        same = next((n for n, swatch in enumerate(swatches) if is_print_of(ink, swatch.colour, ground)), None)
        if same is None:
            swatches.append(Swatch(ink, area, places))
        else:
            swatches[same] = Swatch(swatches[same].colour, swatches[same].area + area, swatches[same].places + places)
    least = max(_SMALLEST_SWATCH, _LEAST_SHARE * is_flat.size)
    kept = [swatch for swatch in _without_gradients(swatches) if swatch.places and swatch.area >= least]
    return sorted(kept, key=lambda swatch: -swatch.area)


def _flat_colours(sheet: Sheet, is_flat: np.ndarray) -> list[Swatch]:
    """Cluster the flat pixels by colour, commonest first. A cluster without a sharp peak is shading: no places."""
    flat = np.flatnonzero(is_flat)
    step = max(1, len(flat) // _SAMPLE)
    if not len(flat):
        return []
    codes, counts = np.unique(sheet.pixels.reshape(-1, 3)[flat[::step]] @ np.array([65536, 256, 1]), return_counts=True)
    colours = (codes[:, None] >> np.array([16, 8, 0]) & 255).astype(np.float32)
    lab, swatches = to_lab(colours), list[Swatch]()
    while counts.any() and len(swatches) < _MOST_COLOURS:
        peak = counts.argmax()
        distances = np.linalg.norm(lab - lab[peak], axis=1)
        area, core = (step * counts[distances <= reach].sum() for reach in (_SAME, _SAME / 3))
        if area < _FEWEST_PIXELS:
            break
        is_solid = core >= 0.55 * area and area >= _SMALLEST_SWATCH and len(swatches) < _MOST_COLOURS // 3
        swatches.append(Swatch(colours[peak], area, _places(sheet, colours[peak], is_flat) if is_solid else ()))
        counts[distances <= _SAME] = 0
    return swatches


def _places(sheet: Sheet, colour: np.ndarray, is_flat: np.ndarray) -> tuple[Box, ...]:
    mask = cv2.inRange(sheet.pixels, (colour - 5).astype(float), (colour + 5).astype(float)) & is_flat.view(np.uint8)
    outlines, _ = cv2.findContours(cv2.dilate(mask, kernel(3, 3)), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return tuple(
        sorted((Box(*cv2.boundingRect(outline)) for outline in outlines), key=lambda box: -box.width * box.height)
    )


def _without_gradients(swatches: list[Swatch]) -> list[Swatch]:
    """Drop the colours that are steps in a chain of similar ones, as in a gradient, a colour scale or a photograph."""
    from scipy.sparse.csgraph import connected_components

    if not swatches:
        return []
    lab = to_lab(np.array([swatch.colour for swatch in swatches]))
    areas = np.array([swatch.area for swatch in swatches])
    is_near = np.linalg.norm(lab[:, None] - lab, axis=2) <= _NEXT_SHADE
    # A few stray pixels similar to a large area's colour are noise, not a step in a colour scale.
    is_stray = (is_near & (areas > 50 * areas[:, None])).any(axis=1)
    _, chains = connected_components(is_near & ~is_stray & ~is_stray[:, None])
    is_step = np.bincount(chains)[chains] >= _FEWEST_SHADES
    return [swatch for swatch, drop in zip(swatches, is_step | is_stray, strict=True) if not drop]
