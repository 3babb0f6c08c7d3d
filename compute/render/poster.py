"""A whole plot as a PNG of any size, drawn in bands so that memory stays small."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..images.encode import stream_png
from ..layouts.placement import Bounds
from ..layouts.plots import Plot
from .guides import guides, legend_height, margins
from .lettering import paint
from .network import one_side
from .viewport import compose
from .window import Colour, Viewport

MIN_SIDE, DEFAULT_SIDE, MAX_SIDE = 64, 4000, 16_000
BACKGROUNDS: dict[str, Colour] = {"dark": (20, 20, 20), "light": (255, 255, 255)}
_BAND_HEIGHT = 512
_SIDE_POINTS, _BORDER_POINTS = 1300, 13  # so a poster is lettered alike at every size


def poster_png(
    plot: Plot,
    side: int = DEFAULT_SIDE,
    *,
    theme: str = "dark",
    selected: np.ndarray | None = None,
    on_band: Callable[[int, int], None] = lambda done, total: None,
) -> Iterator[bytes]:
    """The bytes of a PNG whose longer side has `side` pixels. `on_band` hears how many lines are drawn."""
    if not MIN_SIDE <= side <= MAX_SIDE:
        raise InputError(f"The size must be from {MIN_SIDE} to {MAX_SIDE:,} pixels.")
    if theme not in BACKGROUNDS:
        raise InputError(f"The theme must be {' or '.join(BACKGROUNDS)}.")
    halves, network = [plot], plot.placement.network
    if network and network.show == "both":
        halves = [replace(plot, placement=one_side(plot.placement, network, show)) for show in ("graph", "field")]
    whole = _whole_plot(plot, side, len(halves))
    layers, region, scale = [guides(half.placement, whole) for half in halves], whole.region, whole.transform[0]

    def bands() -> Iterator[np.ndarray]:
        for start in range(0, whole.height, _BAND_HEIGHT):
            stop = min(start + _BAND_HEIGHT, whole.height)
            part = region._replace(bottom=region.top - stop / scale, top=region.top - start / scale)
            viewport = Viewport(part, whole.width, stop - start, whole.density)
            frames = (
                compose(half, viewport, background=BACKGROUNDS[theme], selected=selected, wait=True) for half in halves
            )
            yield np.hstack(
                [paint(frame.pixels, own, viewport, theme) for frame, own in zip(frames, layers, strict=True)]
            )
            on_band(stop, whole.height)

    return stream_png(whole.width * len(halves), whole.height, bands())


def _whole_plot(plot: Plot, side: int, across: int) -> Viewport:
    """For one of so many pictures side by side."""
    bounds, density = plot.placement.bounds, side / _SIDE_POINTS
    left, right, bottom, top = ((_BORDER_POINTS + margin) * density for margin in margins(plot.placement))
    scale = min((side // across - left - right) / bounds.width, (side - bottom - top) / bounds.height)
    width, height = (
        max(1, round(bounds.width * scale + left + right)),
        max(1, round(bounds.height * scale + bottom + top)),
    )
    if plot.placement.legend:  # a flat plot must not cut it off
        height = max(height, min(round(legend_height(plot.placement) * density), side))
    x, y = bounds.left - left / scale, bounds.top + top / scale
    return Viewport(Bounds(x, x + width / scale, y - height / scale, y), width, height, density)
