"""Round islands of cells that fill a page, with related ones near each other and room for a name above each."""

import math

import numpy as np

from ...paint.viewport import Bounds
from ...wording import with_spaces
from ..placement import Label

_NAME_SHARE = 0.045  # of the page's height: a line of text in a small window
_FIRST_FILL, _ROUNDS = 0.84, 60


def name_height(sizes: np.ndarray, proportions: float) -> float:
    return _NAME_SHARE * math.sqrt(2 * (sizes + 1).sum() / proportions)


def pack_islands(points: np.ndarray, sizes: np.ndarray, proportions: float) -> np.ndarray:
    """Return the (k, 2) centres of islands with `sizes` cells, arranged as the `points` are, about the origin.

    The points are spread evenly over a page that is too small, which grows until the islands can be pushed apart in it.
    """
    radii = np.sqrt((sizes + 1) / math.pi) + 0.6 + name_height(sizes, proportions) / 2
    shares = (np.argsort(np.argsort(points, axis=0, kind="stable"), axis=0) + 0.5) / len(points)
    half = np.sqrt(math.pi * (radii**2).sum() / _FIRST_FILL * np.array([proportions, 1 / proportions])) / 2
    centres, needed = (2 * shares - 1) * half, radii[:, None] + radii
    np.fill_diagonal(needed, 0)
    while True:
        for _ in range(_ROUNDS):
            distances = np.maximum(np.hypot(*(side[:, None] - side for side in centres.T)), 1e-6)
            push = 0.5 * np.maximum(needed / distances - 1, 0)
            centres += centres * push.sum(axis=1)[:, None] - push @ centres
            reach = np.maximum(half - radii[:, None], 0.1 * shares)
            centres = centres.clip(-reach, reach)
        if (needed - distances).max() < 0.25:
            return np.asarray(centres)
        half *= 1.02


def names_at_sea(names: list[str], cells: np.ndarray, numbers: np.ndarray, height: float) -> tuple[Label, ...]:
    """Label each island just above or below it, where no cell is; or, with no room there, over it."""
    labels = []
    for number in (n for n in np.argsort(-np.bincount(numbers), kind="stable") if names[n]):
        own = cells[numbers == number]
        x, radius = float(own[:, 0].mean()), math.sqrt((len(own) + 1) / math.pi)
        rooms = []
        for y in (own[:, 1].max() + 0.5 + height / 2, own[:, 1].min() - 0.5 - height / 2):
            in_line = cells[np.abs(cells[:, 1] - y) < 0.5 + 0.4 * height, 0]
            reach = min(np.abs(in_line - x).min(initial=np.inf) - 0.5, 1.3 * radius + 2 * height)
            rooms.append(Bounds(x - reach, x + reach, float(y) - height / 2, float(y) + height / 2))
        best = max(rooms, key=lambda room: min(room.width, 3.5 * height))
        over = Bounds(-1.8 * radius, 1.8 * radius, 0, 0).moved(1, x, float(own[:, 1].mean()))
        labels.append(Label(with_spaces(names[number]), best if best.width >= 2 * height else over, badge=True))
    return tuple(labels)
