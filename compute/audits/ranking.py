"""Rank the copies of a picture by quality."""

import numpy as np
import pandas as pd

from ..images.formats import RAW_EXTENSIONS
from .matching import Flaw

REASONS = {
    "whole": "it is not cropped",
    "colour": "it is in colour",
    "raw": "it is the camera's raw file",
    "not_enlarged": "it is not enlarged",
    "resolution": "it has a higher resolution",
    "no_caption": "it has no caption",
    "unframed": "it has no frame",
    "camera": "it still has the camera's details",
    "heic": "it is a HEIC file, from which JPEGs are usually made",
    "not_sharpened": "it is not sharpened",
    "not_resaved": "it is the JPEG from which the other was saved",
    "pixels": "it has more pixels",
    "sharpness": "it is sharper",
    "file_bytes": "it is less compressed",
    "age": "it is the older file",
    "name": "it has the shorter name",
}
"""Why one copy can be better than another, the weightiest first. A stored audit refers to them by position."""

_EQUAL_SHARES = {"resolution": 0.94, "unframed": 0.96, "sharpness": 0.92, "file_bytes": 0.5}
"""A copy with at least this share of the best value counts as just as good."""

_MINUTE_NS = 60e9  # files that were copied together count as equally old


def rank_copies(copies: pd.DataFrame) -> np.ndarray:
    """Return each copy's rank within its group, where 0 is the best. The merits in REASONS decide, in that order.

    `copies` has the columns group, flaws, suffix, has_camera, pixels, unframed, sharpness, file_bytes, modified and
    name_length.
    """
    groups, merits = copies["group"], _merits(copies)
    leads = pd.Series(True, copies.index)
    for name, values in merits.items():
        leads &= values >= _EQUAL_SHARES.get(str(name), 1) * values.where(leads).groupby(groups).transform("max")
    is_best = leads & (leads.groupby(groups).cumsum() == 1)
    order = merits.assign(is_best=is_best).sort_values(["is_best", "resolution", "sharpness"], ascending=False)
    return groups[order.index].groupby(groups).cumcount().sort_index().to_numpy()


def deciding_merits(copies: pd.DataFrame, best: np.ndarray) -> np.ndarray:
    """Return for each copy the position in REASONS of the first merit in which row `best` beats it, or else -1."""
    merits = _merits(copies)
    shares, values = np.array([_EQUAL_SHARES.get(name, 1) for name in merits.columns]), merits.to_numpy()
    is_beaten = values < shares * values[best]
    return np.where(is_beaten.any(axis=1), is_beaten.argmax(axis=1), -1)


def _merits(copies: pd.DataFrame) -> pd.DataFrame:
    """Return a column for each of REASONS, in which more is better and nothing is negative."""
    flaws, unframed = copies["flaws"].to_numpy(), copies["unframed"].fillna(0)
    # A soft photograph can pass for an enlargement of its own reduced copy, but such a copy often lacks the EXIF data.
    is_unenlarged = flaws & Flaw.ENLARGED == 0
    camera_is_known = (copies["has_camera"] & is_unenlarged).groupby(copies["group"]).transform("any")
    merits = {
        "whole": flaws & Flaw.CROPPED == 0,
        "colour": flaws & Flaw.GREYED == 0,
        "raw": copies["suffix"].isin(RAW_EXTENSIONS),
        "not_enlarged": is_unenlarged | (copies["has_camera"] & ~camera_is_known),
        "resolution": copies["pixels"] * unframed,
        "no_caption": flaws & Flaw.CAPTIONED == 0,
        "unframed": unframed,
        "camera": copies["has_camera"],
        "heic": copies["suffix"].isin(["heic", "heif", "hif"]),
        "not_sharpened": flaws & Flaw.SHARPENED == 0,
        "not_resaved": (flaws & Flaw.SAME_PIXELS > 0) & (copies["suffix"] == "jpg"),
        "pixels": copies["pixels"],
        "sharpness": copies["sharpness"].clip(lower=0),
        "file_bytes": copies["file_bytes"],
        "age": (copies["modified"] // _MINUTE_NS).rank(method="dense", ascending=False),
        "name": 1 / copies["name_length"],
    }
    return pd.DataFrame(merits, copies.index, list(REASONS)).astype(float).fillna(0)
