"""Names for the regions of a similarity map, in levels that take over from each other as one zooms in."""

import math

import numpy as np

from ...neighbours import squared_distances
from ...paint.bounds import Bounds
from ...tables.table import Table
from ..placement import Label
from ..similarity.cluster_names import shared_traits
from ..similarity.clustering import fit_centres

_COUNTS, _FEWEST_MEMBERS, _SAMPLE = (16, 64, 256), 12, 6000
_LEAST_SIDE = 170  # of a region on screen, in points, at which its level takes over


def region_labels(
    table: Table,
    rows: np.ndarray,
    cells: np.ndarray,
    vectors: np.ndarray,
    features: tuple[str, ...],
    coarsest: tuple[Label, ...] = (),
) -> tuple[Label, ...]:
    """Cut a map into ever more regions of near and alike images, and name those whose images share something.

    Labels that are given as the `coarsest` take the place of the first level.
    """
    counts = [min(_COUNTS[0], max(len(rows) // _FEWEST_MEMBERS, 1))]
    counts += [count for count in _COUNTS[1:] if count * _FEWEST_MEMBERS <= len(rows)]
    sides = [math.sqrt(len(rows) / count) for count in counts]
    zooms = [0, *(_LEAST_SIDE / side for side in sides[1:]), math.inf]
    labels = [label._replace(zooms=(0, zooms[1])) for label in coarsest]
    spread = max(float(np.sqrt(np.mean(np.einsum("ij,ij->i", vectors, vectors)))), 1e-12)
    for level in range(bool(coarsest), len(counts)):
        points = np.hstack([cells / sides[level], vectors / spread]).astype(np.float32)
        sample = points[np.random.default_rng(0).permutation(len(points))[:_SAMPLE]]
        numbers = np.unique(
            squared_distances(points, fit_centres(sample, counts[level], 0)).argmin(axis=1), return_inverse=True
        )[1]
        names = shared_traits(table, rows, numbers, features)
        for number in (n for n in np.argsort(-np.bincount(numbers), kind="stable") if names[n]):
            room = Bounds(-1, 1, 0, 0).moved(sides[level], *np.median(cells[numbers == number], axis=0).tolist())
            labels.append(Label(names[number], room, badge=True, zooms=(zooms[level], zooms[level + 1])))
    return tuple(labels)
