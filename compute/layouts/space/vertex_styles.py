"""Compute the colour of each vertex of a graph, and the height of its splat."""

import colorsys

import numpy as np

from ...analyses.registry import list_features
from ...caches import memoized
from ...collection import Collection
from ...errors import InputError
from ...wording import with_spaces
from ..scales.ordering import group_codes
from ..scales.palette import PALETTE
from ..scales.variables import variable
from ..similarity.weighted_features import feature_values, label_of

Key = tuple[tuple[str, tuple[int, ...]], ...]
"""The entries of a legend: each name with its RGB colour."""

_NO_VALUE = (128, 128, 128)
_WHEEL = 255 * np.array([colorsys.hsv_to_rgb(step / 6, 0.8, 0.95) for step in range(7)])
_RAMP = np.array([(72, 60, 160), (50, 110, 190), (30, 165, 160), (120, 200, 80), (245, 215, 50)])


@memoized()
def dot_colours(collection: Collection, name: str | None) -> tuple[np.ndarray, Key]:
    """Colour the dots by a column, or else by each image's mean colour. Returns (images, 3) uint8 and the legend."""
    if not name:
        return collection.mean_colours().astype(np.uint8), ()
    column = collection.table.column(name)
    if column.kind in ("number", "date"):
        values = variable(collection.table, name)[1]
        low, high = values.ruler.span
        ticks = values.ruler.ticks(low, high, (high - low) / 7)
        shares = (np.append(values.values, [value for value, _ in ticks]) - low) / (high - low)
        stops = _WHEEL if column.unit == "hue" else _RAMP
        ramp = np.column_stack([np.interp(shares, np.linspace(0, 1, len(stops)), channel) for channel in stops.T])
        colours = np.where(np.isnan(shares)[:, None], _NO_VALUE, ramp).astype(np.uint8)
        colours, swatches = colours[: len(values.values)], colours[len(values.values) :]
        names, lacking = [text for _, text in ticks], values.missing.any()
    else:
        rows, codes, names = group_codes(collection.table, column, len(PALETTE))
        swatches = PALETTE[: len(names)]
        colours = np.vstack([swatches, _NO_VALUE]).astype(np.uint8)[
            codes[np.diff(rows, prepend=-1) > 0]
        ]  # its first tag
        lacking = (codes == len(names)).any()
    key = tuple(zip(map(with_spaces, names), map(tuple, swatches.tolist()), strict=True))
    return colours, key + ((("No value", _NO_VALUE),) if lacking else ())


@memoized()
def splat_heights(collection: Collection, name: str | None, dimension: int) -> np.ndarray:
    """Return each image's splat height, from a column or from one dimension of a feature, counted from 1.

    The heights are shifted so that none is negative. With no `name`, all are 1.
    """
    heights = np.ones(len(collection.table))
    if name and name in list_features(collection.entry):
        is_known, take = feature_values(collection, name)
        dimensions, rows = list_features(collection.entry)[name].dimensions, np.flatnonzero(is_known)
        if dimension > dimensions:
            raise InputError(
                f"“{label_of(collection, name)}” has {dimensions} dimensions. Choose one from 1 to {dimensions}."
            )
        heights[:] = np.nan
        for part in np.array_split(rows, 1 + len(rows) // 4096):
            heights[part] = take(part)[:, dimension - 1]
    elif name:
        if collection.table.column(name).kind != "number":
            raise InputError(f"“{label_of(collection, name)}” is not a number, so it cannot weight the density.")
        heights = variable(collection.table, name)[1].values
    return np.nan_to_num(heights - np.nan_to_num(heights).min(initial=0))
