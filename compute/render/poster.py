"""A whole plot as a PNG of any size, drawn in bands so that memory stays small."""

from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..errors import InputError
from ..images.encode import stream_png
from ..layouts.placement import Bounds, Label
from ..layouts.plots import Plot
from .viewport import Colour, Viewport, compose

MIN_SIDE, DEFAULT_SIDE, MAX_SIDE = 64, 4000, 16_000
BACKGROUNDS: dict[str, Colour] = {"dark": (20, 20, 20), "light": (255, 255, 255)}
_BAND_HEIGHT = 512
_MARGIN = 0.01
_FONTS = ("DejaVuSans.ttf", "Arial Unicode.ttf", "segoeui.ttf", "NotoSans-Regular.ttf", "Arial.ttf")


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
    bounds = plot.placement.bounds
    margin = _MARGIN * max(bounds.width, bounds.height)
    scale = side / (max(bounds.width, bounds.height) + 2 * margin)
    width, height = (max(1, round((length + 2 * margin) * scale)) for length in (bounds.width, bounds.height))
    left, top = bounds.left - margin, bounds.top + margin

    def bands() -> Iterator[np.ndarray]:
        for start in range(0, height, _BAND_HEIGHT):
            stop = min(start + _BAND_HEIGHT, height)
            region = Bounds(left, left + width / scale, top - stop / scale, top - start / scale)
            viewport = Viewport(region, width, stop - start)
            frame = compose(plot, viewport, background=BACKGROUNDS[theme], selected=selected, wait=True)
            yield _with_labels(frame.pixels, plot.placement.labels, region, theme)
            on_band(stop, height)

    return stream_png(width, height, bands())


def _with_labels(band: np.ndarray, labels: tuple[Label, ...], region: Bounds, theme: str) -> np.ndarray:
    labels = tuple(label for label in labels if label.room.bottom < region.top and label.room.top > region.bottom)
    if not labels:
        return band
    image = Image.fromarray(band)
    pen, scale = ImageDraw.Draw(image), image.width / region.width
    for text, room in labels:
        font = _font(max(1, round(0.4 * room.height * scale)))
        text = " ".join(text.split())[:200]
        while len(text) > 2 and font.getlength(text) > room.width * scale:
            text = text[:-2] + "…"
        position = (
            (room.left - region.left) * scale,
            (region.top - room.bottom - 0.25 * room.height) * scale,
        )
        pen.text(position, text, "#e6e6e6" if theme == "dark" else "#222222", font, anchor="ls")
    return np.asarray(image)


@lru_cache(maxsize=4)
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """A system font where there is one, as Pillow's own has little beyond ASCII."""
    for name in _FONTS:
        try:
            return ImageFont.truetype(name, size)
        except OSError:
            continue
    return ImageFont.load_default(size)
