"""The paper's artificial pictures: objects of random greys, whose areas follow one of four distributions."""

from typing import Literal

import numpy as np
from PIL import Image, ImageDraw

from ..errors import InputError
from .treemap import squarify

Arrangement = Literal["collage", "rows", "treemap"]
Distribution = Literal["power", "exponential", "linear", "constant", "large-constant"]
Constant = Literal["medium", "largest"]
Shape = Literal["squares", "circles", "random"]

DISTRIBUTIONS: tuple[Distribution, ...] = ("power", "exponential", "linear", "constant")
"""The size distributions in the order that the paper found, from nearest to slope -2 to furthest."""

MIN_SIZE, MAX_SIZE = 500, 1200
_SMALLEST_SIDE, _LARGEST_SHARE = 4, 0.2
_COLLAGE_LAYERS = 4  # leaves under 2% of the background showing


def generate(arrangement: Arrangement, distribution: Distribution, shape: Shape, size: int, seed: int) -> np.ndarray:
    """Draw a test picture, as (size, size) uint8.

    In a treemap, circles and random shapes are drawn within the cells.
    """
    if not MIN_SIZE <= size <= MAX_SIZE:
        raise InputError(f"The size must be from {MIN_SIZE} to {MAX_SIZE} pixels.")
    rng = np.random.default_rng(seed)
    return draw_boxes(object_boxes(arrangement, distribution, size, rng), shape, size, rng)


def variant(distribution: Distribution, constant: Constant) -> Distribution:
    """Return the distribution to draw, choosing between the two object sizes if the distribution is constant.

    The paper does not say how large its constant objects are, and the order of the slopes depends on it.
    """
    return "large-constant" if (distribution, constant) == ("constant", "largest") else distribution


def areas_at(distribution: Distribution, positions: np.ndarray, size: int) -> np.ndarray:
    """Map `positions` in [0, 1] to object areas, from the smallest to the largest (Haroz and Ma, section 3.1).

    The paper does not give its functions. These are 1/x, e^x, x and a constant; 1/x is the power law
    that looks the same at every scale.
    """
    smallest, largest = _SMALLEST_SIDE**2, (_LARGEST_SHARE * size) ** 2
    if distribution == "power":
        return 1 / (1 / smallest + positions * (1 / largest - 1 / smallest))
    if distribution == "exponential":
        return smallest * (largest / smallest) ** positions
    if distribution == "linear":
        return smallest + positions * (largest - smallest)
    return np.full(len(positions), np.sqrt(smallest * largest) if distribution == "constant" else largest)


def object_boxes(
    arrangement: Arrangement, distribution: Distribution, size: int, rng: np.random.Generator
) -> np.ndarray:
    """Arrange the objects, as (n, 4): left, top, width and height, in drawing order."""
    typical = areas_at(distribution, np.linspace(0, 1, 100_000), size)
    if arrangement == "collage":
        # Objects are also placed beyond the borders, which would otherwise be emptier than the middle.
        margin = np.sqrt(typical.max()) / 2
        count = round(_COLLAGE_LAYERS * (size + 2 * margin) ** 2 / typical.mean())
        sides = np.sqrt(areas_at(distribution, rng.random(count), size))
        return np.column_stack([rng.uniform(-margin, size + margin, (count, 2)) - sides[:, None] / 2, sides, sides])
    if arrangement == "treemap":
        return squarify(areas_at(distribution, np.linspace(0, 1, round(size**2 / typical.mean())), size), size, size)
    count = round(size / np.sqrt(typical).mean())
    while (sides := np.sqrt(areas_at(distribution, np.linspace(0, 1, count), size))).sum() > size:
        count -= 1
    sides = rng.permutation(sides * size / sides.sum())  # stretched a little, so that no empty bar is left
    rows = [
        np.column_stack(np.broadcast_arrays(np.arange(0, size, side), top, side, side))
        for side, top in zip(sides, np.cumsum(sides) - sides, strict=True)
    ]
    return np.vstack(rows)


def draw_boxes(boxes: np.ndarray, shape: Shape, size: int, rng: np.random.Generator) -> np.ndarray:
    """Draw a shape in each box on a mid-grey background, with normally distributed grey levels."""
    image = Image.new("L", (size, size), 128)
    pen = ImageDraw.Draw(image)
    greys = rng.normal(128, 40, len(boxes)).clip(0, 255).astype(int).tolist()
    if shape == "random":
        angles = (np.arange(7) + rng.random((len(boxes), 7))) * (2 * np.pi / 7)
        offsets = np.stack([np.cos(angles), np.sin(angles)], axis=2) * rng.uniform(0.6, 1, (len(boxes), 7, 1))
        corners = boxes[:, None, :2] + boxes[:, None, 2:] * (1 + offsets) / 2
        for outline, grey in zip(corners.reshape(len(boxes), -1).tolist(), greys, strict=True):
            pen.polygon(outline, grey)
        return np.asarray(image)
    edges = np.rint(np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]])).astype(int)
    draw = pen.rectangle if shape == "squares" else pen.ellipse
    for (left, top, right, bottom), grey in zip(edges.tolist(), greys, strict=True):
        if right > left and bottom > top:
            draw([left, top, right - 1, bottom - 1], grey)
    return np.asarray(image)
