"""Example pictures for the naturalness score: those in the paper's Figures 1 and 2, and two charts."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image, ImageDraw

from ..images.photographs import PHOTOGRAPHS
from .charts import draw_chart

_SIDE = 700


def _as_colour(grey: np.ndarray) -> np.ndarray:
    return np.dstack([grey.astype(np.uint8)] * 3)


def _noise() -> np.ndarray:
    return _as_colour(np.random.default_rng(0).integers(0, 256, (_SIDE, _SIDE)))


def _gradients() -> np.ndarray:
    """Return a radial gradient, repeated ten times from the centre to the edge."""
    radius = np.hypot(*(np.indices((_SIDE, _SIDE)) - _SIDE / 2))
    return _as_colour(radius / (_SIDE / 20) % 1 * 255)


def _scribble() -> np.ndarray:
    rng, time = np.random.default_rng(3), np.linspace(0, 1, 6000)[:, None, None]
    path = np.sin(2 * np.pi * (time * rng.uniform(2, 45, (2, 7)) + rng.random((2, 7)))).sum(axis=2)
    image = Image.new("L", (2 * _SIDE, 2 * _SIDE), 255)
    ImageDraw.Draw(image).line((_SIDE * (1 + 0.95 * path / np.abs(path).max())).ravel().tolist(), 0, 4)
    return _as_colour(np.asarray(image.reduce(2)))


EXAMPLES: dict[str, Callable[[], np.ndarray]] = {
    "Palace": PHOTOGRAPHS["palace"].pixels,
    "Cat": PHOTOGRAPHS["cat"].pixels,
    "Noise": _noise,
    "Gradients": _gradients,
    "Scribble": _scribble,
    "Treemap": partial(draw_chart, "treemap"),
    "Spreadsheet": partial(draw_chart, "spreadsheet"),
}
