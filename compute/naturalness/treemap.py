"""Squarified treemap layout."""

import numpy as np


def squarify(values: np.ndarray, width: float, height: float) -> np.ndarray:
    """Tile a rectangle with areas in proportion to positive `values`.

    Returns (n, 4) as left, top, width and height, in the order given. Rows are laid along the shorter side,
    largest values first, and a row takes another value for as long as that makes its worst cell squarer.
    """
    order = np.argsort(-values, kind="stable")
    areas = values[order] / values.sum() * width * height
    remaining = np.cumsum(areas[::-1])[::-1]
    cells = np.empty((len(values), 4))
    left = top = 0.0
    start = 0
    while start < len(areas):
        length = min(width, height)
        stop, total, worst = start, 0.0, np.inf
        while stop < len(areas):
            square = ((total + areas[stop]) / length) ** 2
            ratio = max(areas[start] / square, square / areas[stop])
            if ratio > worst:
                break
            stop, total, worst = stop + 1, total + areas[stop], ratio
        sizes = areas[start:stop] / total * length
        offsets = np.cumsum(sizes) - sizes
        # Working from the area that is left avoids subtracting nearly equal lengths.
        depth, rest = total / length, remaining[stop] / length if stop < len(areas) else 0.0
        if width >= height:
            row = np.broadcast_arrays(left, top + offsets, depth, sizes)
            left, width = left + depth, rest
        else:
            row = np.broadcast_arrays(left + offsets, top, sizes, depth)
            top, height = top + depth, rest
        cells[order[start:stop]] = np.column_stack(row)
        start = stop
    return cells
