"""The words at the edges of a search's map."""

from collections.abc import Iterator

import numpy as np

from ...collection import Collection
from ...paint.viewport import Bounds
from ...tables.columns import Column
from ...tables.records import show_value
from ...wording import with_spaces
from ..placement import Label
from ..similarity.cluster_names import shared_traits
from .hexagons import grid_size

_OUTER_SHARE, _FEWEST_RESULTS, _SAMPLE = 0.2, 20, 1000


def edge_labels(
    collection: Collection, rows: np.ndarray, points: np.ndarray, across: int, dates: Column | None
) -> Iterator[Label]:
    """Label each side of the map with what is true of most of the fifth of the results that lie nearest to it.

    A side whose results have nothing in common gets no label. With `dates`, the left and right give the first and last.
    """
    (left, right), (bottom, top) = _ends(collection, rows, points[:, 0]), _ends(collection, rows, points[:, 1])
    if dates:
        values = collection.table.take(rows)[dates.name]
        left, right = (show_value(end, dates) if values.notna().any() else "" for end in (values.min(), values.max()))
        right = ", then ".join(filter(None, [right, "no date" * bool(values.isna().any())]))
    width, height = grid_size(across)[1] + 1
    below, above = -0.5 - 0.02 * width, height - 0.5 + 0.02 * width
    sides = (
        ("← {}", left, 0.14, below),
        ("{} →", right, 0.86, below),
        ("↓ {}", bottom, 0.5, below),
        ("↑ {}", top, 0.5, above),
    )
    for form, words, share, y in sides:
        if words:
            yield Label(
                form.format(with_spaces(words)),
                Bounds(-0.25, 0.25, 0, 0).moved(width, share * width - 0.5, y),
                badge=True,
            )


def _ends(collection: Collection, rows: np.ndarray, places: np.ndarray) -> tuple[str, str]:
    step = len(rows) // _SAMPLE + 1
    rows, places = rows[::step], places[::step]
    low, high = np.quantile(places, [_OUTER_SHARE, 1 - _OUTER_SHARE])
    if low == high or len(rows) < _FEWEST_RESULTS:
        return "", ""
    parts = np.select([places <= low, places >= high], [0, 1], 2)
    first, last, *_ = shared_traits(
        collection, rows, parts, (), np.eye(3, dtype=bool)[: parts.max() + 1, : parts.max() + 1]
    )
    first, last = ("" if " or " in name else name for name in (first, last))  # too long for an edge
    return (first, last) if first != last else ("", "")
