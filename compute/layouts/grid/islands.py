"""Arrange round groups of cells, called islands, to fill a page, with related ones nearby and space for their names."""

import math

import numpy as np

from ...paint.viewport import Bounds
from ...wording import with_spaces
from ..placement import Label

_NAME_SHARE = 0.045  # the height of a line of text in a small window, as a fraction of the page's height
_FIRST_FILL, _ROUNDS = 0.84, 60


def name_height(sizes: np.ndarray, proportions: float) -> float:
    """Return the height of a line of text in cells, for a page that holds islands of these `sizes`."""
    return _NAME_SHARE * math.sqrt(2 * (sizes + 1).sum() / proportions)


def pack_islands(points: np.ndarray, sizes: np.ndarray, proportions: float) -> np.ndarray:
    """Return the (k, 2) centres of non-overlapping islands with `sizes` cells, keeping the arrangement of `points`.

    The points are first spread evenly over a page that is too small. The page then grows until the islands can be
    pushed apart in it. The result is centred on the origin.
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


def labels_between_islands(
    names: list[str], cells: np.ndarray, numbers: np.ndarray, height: float
) -> tuple[Label, ...]:
    """Return a label for each island, in the empty space above or below it, or over it if there is none."""
    labels = []
    for number in (n for n in np.argsort(-np.bincount(numbers), kind="stable") if names[n]):
        island = cells[numbers == number]
        x, radius = float(island[:, 0].mean()), math.sqrt((len(island) + 1) / math.pi)
        rooms = []
        for y in (island[:, 1].max() + 0.5 + height / 2, island[:, 1].min() - 0.5 - height / 2):
            in_line = cells[np.abs(cells[:, 1] - y) < 0.5 + 0.4 * height, 0]
            reach = min(np.abs(in_line - x).min(initial=np.inf) - 0.5, 1.3 * radius + 2 * height)
            rooms.append(Bounds(x - reach, x + reach, float(y) - height / 2, float(y) + height / 2))
        best = max(rooms, key=lambda room: min(room.width, 3.5 * height))
        over = Bounds(-1.8 * radius, 1.8 * radius, 0, 0).moved(1, x, float(island[:, 1].mean()))
        labels.append(Label(with_spaces(names[number]), best if best.width >= 2 * height else over, badge=True))
    return tuple(labels)
