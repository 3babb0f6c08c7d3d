"""Measure text, and paint guides into a picture, as assets/js/canvas/guides.js does in the browser."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..paint.viewport import Viewport
from .fonts import families_for, is_simple, main_font, matplotlib_settings

Anchor = Literal["start", "middle", "end"]

SLANT = 35
BASELINE = 0.35
"""The distance from a text's spot down to its baseline, in ems."""

INKS = {
    "dark": {"text": "#e8e8e8", "muted": "#a6a6a6", "plate": "#141414d0"},
    "light": {"text": "#1c1c1c", "muted": "#5c5c5c", "plate": "#ffffffd0"},
}


class Spot(NamedTuple):
    """A position in the plot, and an offset from it in points, rightwards and downwards."""

    x: float
    y: float
    right: float = 0
    down: float = 0


class Text(NamedTuple):
    """One line of text, vertically centred on its spot.

    `angle` is in degrees, anticlockwise. If `plate` is true, a translucent background is drawn behind the text.
    """

    spot: Spot
    text: str
    anchor: Anchor = "middle"
    size: float = 11
    ink: Literal["text", "muted"] = "muted"
    angle: float = 0
    plate: bool = False


class Line(NamedTuple):
    """A straight line. If `colour` is None, the theme's muted colour is used."""

    start: Spot
    stop: Spot
    width: float = 1
    colour: str | None = None


@dataclass(frozen=True)
class Layer:
    """Texts and lines that move together.

    In the browser, a layer with an `edge` sticks `margin` points from that edge of the window, for as long as its plot,
    which extends from `near` to `far`, crosses that line. A "corner" layer stays at the window's top left.
    """

    texts: list[Text]
    lines: list[Line] = field(default_factory=list)
    edge: Literal["left", "bottom", "corner"] | None = None
    margin: float = 0
    near: float = 0
    far: float = 0


def text_width(text: str, size: float) -> float:
    return _width(text) * size


def fitted(text: str, room: float, size: float, ending: str = "") -> str:
    """Return text on one line plus `ending`, truncated with an ellipsis if it would be wider than `room`."""
    text = _one_line(text)
    if text_width(text + ending, size) <= room:
        return text + ending
    text = text[: int(room / size * 4)]
    while len(text) > 1 and text_width(f"{text}…{ending}", size) > room:
        text = text[:-1]
    return f"{text.rstrip()}…{ending}"


def paint(band: np.ndarray, layers: list[Layer], viewport: Viewport, theme: str) -> np.ndarray:
    """Return a copy of a band of pixels with the guide layers painted on it."""
    image, inks, density = Image.fromarray(band), INKS[theme], viewport.density
    pen = ImageDraw.Draw(image, "RGBA")

    def locate(spot: Spot) -> tuple[float, float]:
        x, y = viewport.pixels(np.array([spot.x, spot.y]))
        return round(x + spot.right * density), round(y + spot.down * density)

    for line in (line for layer in layers for line in layer.lines):
        pen.line(
            [locate(line.start), locate(line.stop)], line.colour or inks["muted"], max(1, round(line.width * density))
        )
    for text in (text for layer in layers for text in layer.texts):
        (x, y), size = locate(text.spot), max(1, round(text.size * density))
        if not -size * (len(text.text) + 2) < y < image.height + size * (len(text.text) + 2):
            continue
        stencil = _stencil(text.text, size)
        before = {"start": 0, "middle": 0.5, "end": 1}[text.anchor] * (stencil.width - 2 * size)
        left, top = round(x - before) - size, int(y) - size
        if text.plate:
            plate = (left + 0.65 * size, y - 0.7 * size, left + stencil.width - 0.65 * size, y + 0.7 * size)
            pen.rounded_rectangle(plate, 0.3 * size, inks["plate"])
        if text.angle:
            reach = stencil.width
            stencil = stencil.crop((x - left - reach, size - reach, x - left + reach, size + reach))
            stencil, left, top = stencil.rotate(text.angle, Image.Resampling.BICUBIC), int(x - reach), int(y - reach)
        image.paste(inks[text.ink], (left, top), stencil)
    return np.asarray(image)


def _stencil(text: str, size: int) -> Image.Image:
    """Draw a line of text as a white mask, with one em of padding on each side and its middle one em from the top."""
    baseline = size * (1 + BASELINE)
    if is_simple(text):
        stencil = Image.new("L", (round(_font(size).getlength(text)) + 2 * size, 2 * size))
        ImageDraw.Draw(stencil).text((size, round(baseline)), text, 255, _font(size), "ls")
        return stencil
    # Pillow has no fallback fonts, and joins Arabic letters only if an extra system library is installed.
    from matplotlib.backends.backend_agg import RendererAgg
    from matplotlib.font_manager import FontProperties

    with matplotlib_settings():
        font = FontProperties(family=families_for(text), size=size)
        width = RendererAgg(1, 1, 72).get_text_width_height_descent(text, font, False)[0]
        renderer = RendererAgg(round(width) + 2 * size, 2 * size, 72)
        renderer.draw_text(renderer.new_gc(), size, baseline, text, font, 0)
        return Image.fromarray(np.asarray(renderer.buffer_rgba())[..., 3].copy())


@lru_cache(maxsize=20_000)
def _width(text: str) -> float:
    """Return the width of text in ems. Characters of scripts that the font lacks are assumed to be one em wide."""
    narrow = "".join(letter for letter in _one_line(text) if letter < "\u2e80")
    return _font(100).getlength(narrow) / 100 + sum(letter >= "\u2e80" for letter in text)


def _one_line(text: str) -> str:
    """Take out line breaks and control characters, on which Pillow's text layout fails."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text[:200]).split())


@lru_cache(maxsize=8)
def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(main_font(), size)
