"""Draw a whole plot as a picture of any size, one horizontal band at a time so that memory use stays small."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..images.encode import stream_png
from ..layouts.grouped_view import GroupedView
from ..layouts.plots import Plot
from ..paint.viewport import Bounds, Colour, Viewport
from .composing import compose, compose_apart
from .fonts import font_warning
from .guides import guides, legend_height, margins
from .legibility import describe_lost, for_print, lost_labels
from .lettering import Layer, paint
from .paper import LETTER_SIZE, POINT, Paper, check_pixels

MIN_SIDE, DEFAULT_SIDE, MAX_SIDE = 64, 4000, 16_000
BACKGROUNDS: dict[str, Colour] = {"dark": (20, 20, 20), "light": (255, 255, 255)}
_BAND_HEIGHT = 512
_TALLEST, _TALLEST_WITH_TEXT = 1.3, 6  # the maximum height of a printed figure, relative to its width
_SIDE_POINTS, _BORDER_POINTS = 1300, 13  # text is the same relative size in every poster
_PAPER_POINTS, _PAPER_INCHES = 720, 180 / 25.4  # two columns of a journal, where ticks are then 7.8 pt


class Poster:
    """A whole plot as one picture.

    If `size` is an integer, it is the length of the longer side in pixels. If it is a `Paper`, the picture has that
    width and resolution, with 8 pt text. With `paper`, the background is white, and a picture sized in pixels gets text
    that is readable when printed 180 mm wide.
    """

    def __init__(
        self,
        plot: Plot,
        size: int | Paper = DEFAULT_SIDE,
        *,
        theme: str = "dark",
        paper: bool = False,
        selected: np.ndarray | None = None,
    ) -> None:
        if not isinstance(size, Paper) and not MIN_SIDE <= size <= MAX_SIDE:
            raise InputError(f"The size must be from {MIN_SIDE} to {MAX_SIDE:,} pixels.")
        if theme not in BACKGROUNDS:
            raise InputError(f"The theme must be {' or '.join(BACKGROUNDS)}.")
        self._theme, self._selected = "light" if paper else theme, selected
        plot = _legible(plot, size) if isinstance(size, Paper) else plot
        self._panes = [replace(plot, placement=pane) for pane in plot.placement.panes()]
        self.background = BACKGROUNDS[self._theme]
        self.dots_per_inch: float | None
        if isinstance(size, Paper):
            self._paper, self._whole = size, _on_paper(plot, size, len(self._panes))
            self.dots_per_inch = self._whole.width * len(self._panes) / size.inches
        else:
            density = size / (_PAPER_POINTS if paper else _SIDE_POINTS)
            self._paper, self._whole = Paper(), _whole_plot(plot, size // len(self._panes), size, density)
            self.dots_per_inch = size / _PAPER_INCHES if paper else None
        self._layers = [guides(pane.placement, self._whole) for pane in self._panes]
        if isinstance(size, Paper):
            self._layers = [[_in_one_size(layer) for layer in layers] for layers in self._layers]

    @property
    def warning(self) -> str:
        """A warning about labels that have no room, and characters that no installed font can draw, or ""."""
        letters = "".join(text.text for layers in self._layers for layer in layers for text in layer.texts)
        lost = describe_lost(lost_labels(self._panes[0].placement, self._whole))
        return " ".join(filter(None, [lost, font_warning(letters)]))

    def file(self, kind: str, on_band: Callable[[int, int], None] = lambda done, total: None) -> Iterable[bytes]:
        """Return the picture as a "png", or, if its size is a `Paper`, also as a "pdf" or an "svg"."""
        if kind == "png":
            return self.png(on_band)
        from .vector_figure import vector_figure

        whole, selected, background = self._whole, self._selected, self.background
        sheets = (compose_apart(pane, whole, background=background, selected=selected) for pane in self._panes)
        return [
            vector_figure(
                list(zip(sheets, self._layers, strict=True)), whole, self._paper, kind, self._theme, background
            )
        ]

    @property
    def region(self) -> Bounds:
        """The area that the picture covers, in the plot's units."""
        region = self._whole.region
        return region._replace(right=region.left + len(self._panes) * region.width)

    def png(self, on_band: Callable[[int, int], None] = lambda done, total: None) -> Iterator[bytes]:
        width = self._whole.width * len(self._panes)
        return stream_png(width, self._whole.height, self.bands(on_band), self.dots_per_inch)

    def bands(self, on_band: Callable[[int, int], None] = lambda done, total: None) -> Iterator[np.ndarray]:
        """Yield the picture in horizontal bands, top first. `on_band` is called with the lines done and the total."""
        whole, region, scale = self._whole, self._whole.region, self._whole.transform[0]
        for start in range(0, whole.height, _BAND_HEIGHT):
            stop = min(start + _BAND_HEIGHT, whole.height)
            part = region._replace(bottom=region.top - stop / scale, top=region.top - start / scale)
            viewport = Viewport(part, whole.width, stop - start, whole.density)
            frames = (
                compose(pane, viewport, background=self.background, selected=self._selected, wait=True)
                for pane in self._panes
            )
            yield np.hstack(
                [
                    paint(frame.pixels, layers, viewport, self._theme)
                    for frame, layers in zip(frames, self._layers, strict=True)
                ]
            )
            on_band(stop, whole.height)


def _in_one_size(layer: Layer) -> Layer:
    return replace(layer, texts=[text._replace(size=LETTER_SIZE / POINT) for text in layer.texts])


def _legible(plot: Plot, paper: Paper) -> Plot:
    """Return the plot or, if it loses labels on this paper and a taller layout loses fewer, that layout."""
    if not isinstance(plot.view, GroupedView):
        return plot
    lost, points = len(lost_labels(plot.placement, _on_paper(plot, paper, 1))), paper.inches * 72 / POINT
    best, fewest = plot, lost + 0.5 * plot.view.has_print_layout
    for share in (1, 0.8):  # a layout for a narrower figure has fewer panels in a row
        with suppress(InputError):
            taller = for_print(plot, share * points - 2 * _BORDER_POINTS) if fewest else plot
            if fewest and (lost := len(lost_labels(taller.placement, _on_paper(taller, paper, 1)))) < fewest + (
                share == 1
            ):
                best, fewest = taller, lost
    return best


def _on_paper(plot: Plot, paper: Paper, across: int) -> Viewport:
    """Return the viewport of one of `across` panes that fill a paper's width. A tall plot is padded at the sides."""
    width = round(paper.inches * paper.dpi / across)
    density = width * across / paper.inches / 72 * POINT
    if sum(margins(plot.placement)[:2]) + 6 * _BORDER_POINTS > width / density:
        raise InputError(f"At {paper.width:g} mm, the axes and the legend leave no room for the plot. Make it wider.")
    tallest = _TALLEST_WITH_TEXT if getattr(plot.view, "printed_width", None) else _TALLEST
    whole = _whole_plot(plot, width, round(tallest * width * across), density)
    check_pixels(width * across * whole.height)
    spare = (width - whole.width) / whole.transform[0] / 2
    region = whole.region._replace(left=whole.region.left - spare, right=whole.region.right + spare)
    return Viewport(region, width, whole.height, density)


def _whole_plot(plot: Plot, widest: int, tallest: int, density: float) -> Viewport:
    """Return the largest viewport within a size that shows the whole plot."""
    bounds = plot.placement.bounds
    left, right, bottom, top = ((_BORDER_POINTS + margin) * density for margin in margins(plot.placement))
    scale = min((widest - left - right) / bounds.width, (tallest - bottom - top) / bounds.height)
    width, height = (
        max(1, round(bounds.width * scale + left + right)),
        max(1, round(bounds.height * scale + bottom + top)),
    )
    if plot.placement.legend:  # a low plot must not clip the legend
        height = max(height, min(round(legend_height(plot.placement) * density), tallest))
    x, y = bounds.left - left / scale, bounds.top + top / scale
    return Viewport(Bounds(x, x + width / scale, y - height / scale, y), width, height, density)
