"""The montage, polar and scatter shapes of a plot of slices. Like `histogram.bars`, they take sorted groups."""

import math

import numpy as np

from ..grid.cells import nearest_offsets
from ..grid.panels import WIDE, Panel
from ..scales.axes import Axis, around
from ..scales.variables import Variable

_RIM = 0.14


def sheets(x: Variable, groups: dict[int, np.ndarray], names: list[str], cell: float) -> list[Panel]:
    """Return a rectangular montage panel for each group, with its slices ordered by `x` from left to right.

    Within a column, the slices keep their group's order from the bottom up.
    """
    most = max(map(len, groups.values()))
    height = max(1, round(math.sqrt(most * cell / WIDE)))
    width, panels = math.ceil(most / height) * cell, []
    for number, items in groups.items():
        # Ties are shuffled, or the greys would make columns of one brightness each.
        shuffled = np.random.default_rng(0).permutation(len(items))
        by_x = shuffled[np.argsort(np.nan_to_num(x.values[items[shuffled]], nan=np.inf))]
        column, row = np.divmod(np.arange(len(items)), height)
        order = np.sort(column << 32 | by_x) & 2**32 - 1
        panels.append(Panel(names[number], items[order], (column + 0.5) * cell, row + 0.5, width, height))
    return panels


def roses(x: Variable, edges: np.ndarray, groups: dict[int, np.ndarray], names: list[str], cell: float) -> list[Panel]:
    """Return a polar histogram panel for each group. Each bin is a wedge whose area is its count.

    Slices with no value fill the centre.
    """
    turns, bins = np.linspace(0, around(x.ruler, 0, 1).places[-1], len(edges)), x.bins(edges)
    counts = np.array([np.bincount(bins[items], minlength=len(edges)) for items in groups.values()])
    centre = (nearest_offsets(int(counts[:, -1].max()), cell) * [cell, 1]).reshape(-1, 2)
    hole = max(1.04 * np.hypot(*centre.T).max(initial=0) + 1, 0.15 * math.sqrt(counts.sum(axis=1).max()))
    largest = counts.max(axis=0).tolist()
    wedges = [_wedge(turns[n], turns[n + 1], hole, largest[n], cell) for n in range(len(edges) - 1)] + [centre]
    radius = max(hole, *(math.hypot(*wedge[-1]) for wedge in wedges if len(wedge))) + 1.5
    middle = radius * (1 + _RIM * (1 + (len(groups) > 1)))
    axis = around(x.ruler, middle, radius, edges)
    panels = []
    for (number, items), sizes in zip(groups.items(), counts, strict=True):
        points = middle + np.concatenate([wedge[:size] for wedge, size in zip(wedges, sizes, strict=True)])
        items = items[np.argsort(bins[items], kind="stable")]
        panels.append(Panel(names[number], items, points[:, 0], points[:, 1], 2 * middle, 2 * middle, (axis,)))
    return panels


def scatters(x: Variable, y: Variable, groups: list[np.ndarray], names: list[str], cell: float) -> list[Panel]:
    """Return a scatter panel for each group, with every slice in the grid cell of its values.

    Slices that share a cell lie on each other in random order. Those with no value are in a band beyond the axis.
    """
    rng, height = np.random.default_rng(0), max(round(math.sqrt(max(map(len, groups)) / 2)), 8)
    sizes, cells, axes = (round(WIDE * height / cell), height), [], []
    bands = [math.ceil(0.06 * size) * bool(values.missing.any()) for values, size in zip((x, y), sizes, strict=True)]
    lengths = [
        (size + band + math.ceil(band / 3)) * unit for size, band, unit in zip(sizes, bands, (cell, 1), strict=True)
    ]
    for n, (values, size, band, unit) in enumerate(zip((x, y), sizes, bands, (cell, 1.0), strict=True)):
        (low, high), start = values.ruler.span, size + math.ceil(band / 3)
        spread = rng.uniform(-0.4, 0.4, len(values.values)) if values.ruler.is_discrete else 0
        inside = np.minimum(np.floor((values.values + spread - low) / (high - low) * size), size - 1)
        cells.append((np.where(values.missing, start + rng.integers(0, band or 1, len(inside)), inside) + 0.5) * unit)
        ends = np.linspace(0, 1, len(values.ruler.names) + 1 if values.ruler.names else 2)
        missing = ((start + band / 2) * unit, values.absence) if band else None
        axes.append(
            Axis(
                values.ruler,
                "y" if n else "x",
                low + ends * (high - low),
                ends * size * unit,
                lengths[1 - n],
                missing=missing,
            )
        )
    shuffled = map(rng.permutation, groups)
    return [
        Panel(name, items, cells[0][items], cells[1][items], lengths[0], lengths[1], tuple(axes))
        for name, items in zip(names, shuffled, strict=True)
    ]


def _wedge(start: float, stop: float, hole: float, count: int, cell: float) -> np.ndarray:
    """Return the centres of the `count` innermost cells of a wedge, outside the central `hole`.

    `start` and `stop` are the wedge's angles, as fractions of a turn.
    """
    radius = math.sqrt(hole**2 + count * cell / (math.pi * (stop - start))) + 2
    arc = 2 * np.pi * np.linspace(start, stop, 9)
    while count:
        xs, ys = (np.append(1.1 * radius * side, 0) for side in (np.sin(arc), np.cos(arc)))
        x = np.arange(math.floor(xs.min() / cell), math.ceil(xs.max() / cell) + 1) * cell
        y = np.arange(math.floor(ys.min()), math.ceil(ys.max()) + 1.0)
        # Neighbours make the same test of the edge between them, so a cell on it goes to just one.
        after_start, after_stop = (
            x * math.cos(2 * math.pi * (turn % 1)) >= y[:, None] * math.sin(2 * math.pi * (turn % 1)) - 1e-7
            for turn in (start, stop)
        )
        inside = after_start & ~after_stop if stop - start <= 0.5 else after_start | ~after_stop
        row, column = np.divmod(np.flatnonzero(inside), len(x))
        squares = x[column] ** 2 + y[row] ** 2
        near = np.flatnonzero((squares >= hole**2) & (squares <= radius**2))
        if len(near) >= count:
            near = near[np.argsort(squares[near])[:count]]
            return np.column_stack([x[column[near]], y[row[near]]])
        radius = 1.1 * radius + 1
    return np.zeros((0, 2))
