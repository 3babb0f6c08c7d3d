"""Assign glyphs to distinct cells of a grid."""

import math

import numpy as np

from ...compiled import compiled

_EXACT_CELLS = 200
_BLOCK = 8
_NO_CELLS = np.zeros((0, 2), np.int64)


def nearest_offsets(count: int, cell: float = 1.0) -> np.ndarray:
    """Return the `count` shortest (x, y) steps on a grid of cells `cell` wide and 1 high, nearest first.

    Ties are broken by y and then by x.
    """
    radius = math.sqrt(count * cell / math.pi) + 2
    reach_x, reach_y = math.ceil(radius / cell), math.ceil(radius)
    y, x = np.mgrid[-reach_y : reach_y + 1, -reach_x : reach_x + 1].reshape(2, -1)
    nearest = np.argsort((x * cell) ** 2 + y**2, kind="stable")[:count]
    return np.column_stack([x[nearest], y[nearest]])


@compiled
def claim_cells(is_open: np.ndarray, anchors: np.ndarray, turns: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Give out the open cells of a grid one at a time, each to the anchor whose index is next in `turns`.

    The anchor takes the first open cell at one of `offsets` from it, and that cell is closed in `is_open`, which is
    indexed [x, y]. Returns a cell for each turn, with -1 where none was open. A cell never opens again, so each anchor
    continues its search where it stopped.
    """
    tried = np.zeros(len(anchors), np.int64)
    cells = np.full((len(turns), 2), -1, np.int64)
    for turn in range(len(turns)):
        anchor = turns[turn]
        step = tried[anchor]
        while step < len(offsets):
            x, y = anchors[anchor, 0] + offsets[step, 0], anchors[anchor, 1] + offsets[step, 1]
            step += 1
            if 0 <= x < is_open.shape[0] and 0 <= y < is_open.shape[1] and is_open[x, y]:
                is_open[x, y] = False
                cells[turn, 0], cells[turn, 1] = x, y
                break
        tried[anchor] = step
    return cells


def gather(anchors: np.ndarray, turns: np.ndarray, closed: np.ndarray = _NO_CELLS) -> np.ndarray:
    """Return, for each anchor index in `turns`, the nearest cell that is still free. The grid is unbounded.

    The `closed` cells are never given out.
    """
    offsets = nearest_offsets(len(turns) + len(closed))  # with this many offsets, one cell is always open
    reach = np.abs(offsets).max()
    corner = anchors.min(axis=0) - reach
    is_open = np.ones(anchors.max(axis=0) - corner + reach + 1, bool)
    is_open[tuple((closed - corner).T)] = False
    return claim_cells(is_open, anchors - corner, turns, offsets) + corner


def snap(points: np.ndarray, is_open: np.ndarray) -> np.ndarray:
    """Move each of the (n, 2) points to the centre of a different open cell. There must be enough open cells.

    The first point in a cell stays there, and the others take the nearest open cell. Beyond 8 cells, distance is
    measured from the middle of the point's block of 8 x 8 cells, which keeps dense clusters quick.
    """
    is_open = is_open.copy()
    homes = np.clip(points.astype(np.int64), 0, np.array(is_open.shape) - 1)
    cells, waiting = np.empty_like(homes), np.arange(len(points))
    reach, block = 1, 1
    while len(waiting):
        if reach > 8 * max(is_open.shape) ** 2 + 64 * _EXACT_CELLS:
            raise ValueError("There are more points than open cells.")
        starts = homes[waiting] // block * block + block // 2
        keys, turns = np.unique(starts[:, 0] << 32 | starts[:, 1], return_inverse=True)
        cells[waiting] = claim_cells(
            is_open, np.column_stack([keys >> 32, keys & 2**32 - 1]), turns, nearest_offsets(reach)
        )
        waiting = waiting[cells[waiting, 0] < 0]
        reach, block = (_EXACT_CELLS, 1) if reach == 1 else (max(3 * reach, 2 * len(waiting)), _BLOCK)
    return cells + 0.5
