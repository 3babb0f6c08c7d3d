"""Rank the copies of a picture by quality."""

import numpy as np
import pandas as pd

_WIDEST_MARGIN = 0.22


def unframed_share(grey: np.ndarray) -> float:
    """Return the fraction of a picture's area that is not a plain frame or a caption bar."""
    return float(np.prod([1 - _margin(lines) - _margin(lines[::-1]) for lines in (grey, grey.T)]))


def _margin(lines: np.ndarray) -> float:
    """Return the fraction of the leading lines that form a uniform band with a sharp end (unlike a sky)."""
    band = lines[: int(_WIDEST_MARGIN * len(lines)), lines.shape[1] // 5 : -(lines.shape[1] // 5)]
    if len(band) < 4 or not band.size or np.ptp(band[0]) > 24:
        return 0.0
    gaps = np.abs(band - np.median(band[0]))
    ends = np.flatnonzero(((gaps[:-2] <= 12).mean(axis=1) >= 0.95) & ((gaps[2:] > 20).mean(axis=1) > 0.4))
    return float(ends[-1] + 1.5) / len(lines) if len(ends) else 0.0


def rank_copies(copies: pd.DataFrame) -> np.ndarray:
    """Return each copy's rank within its group, where 0 is the best: by resolution, then by sharpness.

    `copies` has the columns group, pixels, unframed, sharpness, has_colour, file_bytes and modified. A frame does not
    count towards resolution. Ties are broken by preferring colour to greyscale, a file to a much smaller one, and an
    older file to a newer one.
    """
    copies = (
        copies.fillna(0).assign(resolution=copies["pixels"] * copies["unframed"]).sort_values("modified", kind="stable")
    )
    leads = pd.Series(True, copies.index)
    shares = {"resolution": 0.94, "unframed": 0.96, "pixels": 1, "sharpness": 0.95, "has_colour": 1, "file_bytes": 0.5}
    for name, share in shares.items():
        values = copies[name].astype(float)
        leads &= values >= share * values.where(leads).groupby(copies["group"]).transform("max")
    is_best = leads & (leads.groupby(copies["group"]).cumsum() == 1)
    order = copies.assign(is_best=is_best).sort_values(["is_best", "resolution", "sharpness"], ascending=False)
    return order.groupby("group").cumcount().sort_index().to_numpy()
