"""Draw a few ordinary charts of made-up data, as examples for the naturalness score."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .treemap import squarify

_SIZE = (1000, 700)
_SCALE = 2  # drawn larger and then reduced, for smooth edges
_LEFT, _TOP, _RIGHT, _BOTTOM = 140, 140, 1920, 1280
_COLOURS = ("#3b6ea5", "#e08a2e", "#4f9d69", "#c4504e", "#8667b0", "#4fb0b8")
_INK, _GRID = "#333333", "#dcdcdc"


def draw_chart(name: str) -> np.ndarray:
    """Draw one of CHARTS, as (700, 1000, 3) uint8."""
    image = Image.new("RGB", (_SIZE[0] * _SCALE, _SIZE[1] * _SCALE), "white")
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.load_default(26)
    pen.text((_LEFT, 50), name.capitalize(), _INK, ImageFont.load_default(44))
    CHARTS[name](pen, np.random.default_rng(1))
    return np.asarray(image.reduce(_SCALE))


def _axes(pen: ImageDraw.ImageDraw) -> None:
    for value, y in zip(range(0, 101, 20), np.linspace(_BOTTOM, _TOP, 6), strict=True):
        pen.line([_LEFT, y, _RIGHT, y], _GRID if value else _INK, 2)
        pen.text((_LEFT - 16, y), str(value), _INK, anchor="rm")
    for value, x in enumerate(np.linspace(_LEFT, _RIGHT, 25)[1::2], start=1):
        pen.text((x, _BOTTOM + 16), str(value), _INK, anchor="mt")


def _points(x: np.ndarray, y: np.ndarray) -> list[tuple[float, float]]:
    """Convert positions given as fractions of the axes to pixels."""
    xs, ys = _LEFT + x.clip(0, 1) * (_RIGHT - _LEFT), _BOTTOM - y.clip(0, 1) * (_BOTTOM - _TOP)
    return list(zip(xs.tolist(), ys.tolist(), strict=True))


def _bars(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    _axes(pen)
    for x, y in _points((np.arange(12) + 0.5) / 12, rng.uniform(0.2, 0.95, 12)):
        pen.rectangle([x - 54, y, x + 54, _BOTTOM], _COLOURS[0])


def _lines(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    _axes(pen)
    for series, colour in enumerate(_COLOURS[:4]):
        walk = 0.25 + 0.16 * series + rng.normal(0, 0.014, 120).cumsum()
        pen.line(_points(np.linspace(0, 1, 120), walk), colour, 5, joint="curve")


def _scatter(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    _axes(pen)
    for colour, centre in zip(_COLOURS, ((0.28, 0.3), (0.52, 0.66), (0.74, 0.42)), strict=False):
        for point in _points(*rng.normal(centre, 0.09, (130, 2)).T):
            pen.circle(point, 9, colour, "white")


def _heat_map(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    heat = rng.normal(size=(14, 24)).cumsum(axis=0).cumsum(axis=1)
    heat = (heat - heat.min()) / np.ptp(heat)
    xs, ys = np.linspace(_LEFT, _RIGHT, 25).tolist(), np.linspace(_TOP, _BOTTOM, 15).tolist()
    for (row, column), value in np.ndenumerate(heat):
        colour = tuple(round(low + value * (high - low)) for low, high in ((250, 20), (240, 60), (200, 120)))
        pen.rectangle([xs[column], ys[row], xs[column + 1], ys[row + 1]], colour, "white", 2)


def _treemap(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    cells = squarify(np.arange(3, 220) ** -1.3, _RIGHT - _LEFT, _BOTTOM - _TOP)
    for number, (x, y, width, height) in enumerate(cells + np.array([_LEFT, _TOP, 0, 0]), start=1):
        pen.rectangle([x, y, x + width, y + height], str(rng.choice(_COLOURS)), "white", 2)
        if min(width, height) > 120:
            pen.text((x + 14, y + 12), f"Item {number}", "white")


def _spreadsheet(pen: ImageDraw.ImageDraw, rng: np.random.Generator) -> None:
    xs, ys = range(_LEFT, _RIGHT + 1, 178), range(_TOP, _BOTTOM + 49, 48)
    for x in xs:
        pen.line([x, ys[0], x, ys[-1]], "#999999", 2)
    for y in ys:
        pen.line([xs[0], y, xs[-1], y], "#999999", 2)
    for x in xs[1:]:
        for y in ys[1:]:
            pen.text((x - 14, y - 23), f"{rng.lognormal(6, 1.5):,.2f}", _INK, anchor="rm")


CHARTS: dict[str, Callable[[ImageDraw.ImageDraw, np.random.Generator], None]] = {
    "bar chart": _bars,
    "line chart": _lines,
    "scatter plot": _scatter,
    "heat map": _heat_map,
    "treemap": _treemap,
    "spreadsheet": _spreadsheet,
}
