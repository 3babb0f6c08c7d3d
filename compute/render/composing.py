"""Draw the visible part of a plot. The cost depends on the window size, not on the size of the collection."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import cv2
import numpy as np

from ..layouts.plots import Plot
from ..layouts.scales.axes import Axis
from ..paint.pictures import draw_part
from ..paint.surface import CIRCLE, FADE, Shape, Surface, stroke
from ..paint.viewport import Colour, Viewport
from ..parallel import THREADS
from .axis_guides import visible_ticks
from .sources import image_pixels, uncovered
from .thumbnail_painter import JoinedPainter, ThumbnailPainter

_GRID_CONTRAST = 0.11


@dataclass(frozen=True, eq=False)
class Frame:
    """A rendered viewport. `can_sharpen` is true if composing again with `wait` would add detail from originals."""

    pixels: np.ndarray
    can_sharpen: bool


def compose(
    plot: Plot,
    viewport: Viewport,
    *,
    background: Colour,
    selected: np.ndarray | None = None,
    wait: bool = False,
    shown: float = 1.0,
) -> Frame:
    """Draw a viewport. If `selected` holds any ids, all other images are faded.

    `shown` is the fraction of the glyphs to draw, starting from the first. With `wait`, originals are decoded where
    they add detail.
    """
    surface = Surface(_filled(viewport, background), viewport, background, _faded_rows(plot, selected), shown)
    _draw_under(surface, plot)
    return Frame(surface.pixels, _draw_pictures(surface, plot, wait))


class Sheets(NamedTuple):
    """A viewport split into layers, bottom first. `pictures` is RGBA if anything lies under it, otherwise RGB."""

    backdrop: np.ndarray | None
    under: list[Shape]
    pictures: np.ndarray
    over: list[Shape]


def compose_apart(plot: Plot, viewport: Viewport, *, background: Colour, selected: np.ndarray | None) -> Sheets:
    """Draw a viewport as separate layers for a vector figure, keeping lines, dots and cells as shapes."""

    def draw(ground: Colour, step: Callable[[Surface, Plot], object]) -> tuple[np.ndarray, list[Shape]]:
        surface = Surface(_filled(viewport, ground), viewport, background, _faded_rows(plot, selected), shapes=[])
        step(surface, plot)
        return surface.pixels, surface.shapes or []

    backdrop, under = draw(background, _draw_under)
    is_plain, draw_pictures = bool((backdrop == background).all()), partial(_draw_pictures, wait=True)
    if is_plain and not under:
        return Sheets(None, [], *draw(background, draw_pictures))
    # Recover the pictures' opacity from the difference between drawing them on black and on white.
    (on_black, over), (on_white, _) = (draw((level, level, level), draw_pictures) for level in (0, 255))
    opacity = 255 - cv2.subtract(on_white, on_black)
    colours = np.where(opacity > 0, cv2.divide(on_black, opacity, scale=255), np.array(background, np.uint8))
    return Sheets(None if is_plain else backdrop, under, np.dstack([colours, opacity[..., 1]]), over)


def _filled(viewport: Viewport, colour: Colour) -> np.ndarray:
    frame = np.empty((viewport.height, viewport.width, 3), np.uint8)
    frame[:] = np.full((viewport.width, 3), colour, np.uint8)  # by lines: ten times as fast as by pixels
    return frame


def _draw_under(surface: Surface, plot: Plot) -> None:
    draw_grid(surface, plot.placement.axes)
    plot.placement.draw_under(surface)


def _draw_pictures(surface: Surface, plot: Plot, wait: bool) -> bool:
    """Draw the glyphs and the layers above them. Return whether the originals would add detail."""
    placement = plot.placement
    lit = ~surface.faded[placement.rows] if surface.faded.any() else np.zeros(len(placement), bool)
    pictures = placement.pictures(surface.viewport.points_per_unit, lit)
    can_sharpen = _draw_glyphs(surface, plot if pictures is placement else replace(plot, placement=pictures), wait)
    placement.draw_over(surface, pictures)
    return can_sharpen


def _faded_rows(plot: Plot, selected: np.ndarray | None) -> np.ndarray:
    """Return a mask of the table rows outside the selection. A group is highlighted if any member is selected."""
    placement = plot.placement
    if selected is None or not len(selected):
        return np.zeros(len(plot.collection.table), bool)
    faded = ~plot.chosen_rows(selected)
    if placement.groups:
        lit = np.bincount(placement.groups.glyphs, ~faded[placement.groups.rows]) > 0
        faded[placement.rows[: len(lit)]] = ~lit
    return faded


def _draw_glyphs(surface: Surface, plot: Plot, wait: bool) -> bool:
    """Draw the small glyphs in bands, and then the large ones. Return whether the originals would add detail."""
    usual = JoinedPainter if plot.collection.parts else ThumbnailPainter
    painter = plot.placement.painter(surface, plot.collection) or usual(surface, plot)
    edges = np.unique(np.linspace(0, surface.viewport.height, THREADS + 1).astype(int)).tolist()
    blurred = painter.blurred()
    can_sharpen = bool(len(blurred)) and not wait
    # Both steps release the GIL. Large glyphs are pasted here, in order, as they may overlap.
    with ThreadPoolExecutor(THREADS) as threads:
        left_out = np.unique(np.vstack(list(threads.map(painter.draw_band, edges, edges[1:]))), axis=0)
        large = uncovered(np.vstack([left_out, blurred]) if wait else left_out, surface.viewport).tolist()
        size = 1 + len(large) // (8 * THREADS)
        batches = (large[start : start + size] for start in range(0, len(large), size))
        for patches in threads.map(partial(_scale_large_glyphs, surface, plot, wait), batches):
            for place, pixels, has_more_detail in patches:
                surface.pixels[place] = pixels
                can_sharpen |= has_more_detail
    return can_sharpen


def _scale_large_glyphs(
    surface: Surface, plot: Plot, wait: bool, batch: list[list[int]]
) -> list[tuple[tuple[slice, slice], np.ndarray, bool]]:
    """Return each glyph's visible frame region, its pixels there, and whether its original has more detail."""
    patches, read = [], lru_cache(maxsize=1)(image_pixels)  # an image's slices are consecutive
    fading = np.column_stack([np.eye(3) * (1 - FADE), np.multiply(surface.background, FADE)])
    for glyph, left, top, right, bottom, side, x, y, end_x, end_y in batch:
        row = int(plot.placement.rows[glyph])
        image, has_more_detail = read(*plot.collection.source(row), side, wait=wait)
        pixels = draw_part(image, plot.placement.crop[glyph].tolist(), (left, top, right, bottom), (x, y, end_x, end_y))
        if surface.faded[row]:
            pixels = cv2.transform(pixels, fading)
        patches.append(((slice(y, end_y), slice(x, end_x)), pixels, has_more_detail))
    return patches


def draw_grid(surface: Surface, axes: tuple[Axis, ...]) -> None:
    lines = [line for axis in axes for line in _grid_lines(axis, surface.viewport)]
    if lines:
        colour = [level + _GRID_CONTRAST * (255 * (level < 128) - level) for level in surface.background]
        stroke(surface, np.concatenate([np.stack([line[:-1], line[1:]], 1) for line in lines]), colour, 1)


def _grid_lines(axis: Axis, viewport: Viewport) -> list[np.ndarray]:
    origin = np.array(axis.origin)
    rim = [origin + axis.depth * CIRCLE] if axis.direction == "around" else []
    if axis.ruler.form == "names":
        return rim
    places = [place for place, _ in visible_ticks(axis, viewport)]
    if axis.direction == "spoke":
        return [origin + place * CIRCLE for place in places]
    ends = np.array([axis.point(place) for place in places])
    if axis.direction == "around":
        return rim + [np.array([origin, end]) for end in ends]
    return [
        np.array([end, end + (np.array([0, 1]) if axis.direction == "x" else np.array([1, 0])) * axis.depth])
        for end in ends
    ]
