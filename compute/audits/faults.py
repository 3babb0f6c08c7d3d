"""Detect faults such as blur. A fault must be both bad in absolute terms and unusual in its collection."""

import numpy as np
import pandas as pd

from .measures import BLURRED, MEASURES, SIDE

FAULTS = {
    "blurred": "Blurred",
    "dark": "Dark",
    "blown_out": "Blown out",
    "blank": "Nearly blank",
    "tiny": "Tiny",
    "odd_shape": "Oddly shaped",
}


def judge(measures: np.ndarray, width: np.ndarray, height: np.ndarray) -> pd.DataFrame:
    """Return a severity column for each of FAULTS. A picture has the fault if its severity is at least 1.

    The severity is the smaller of two ratios: to a fixed threshold, and to a threshold derived from the collection's
    median.
    """
    values = pd.DataFrame(measures, columns=MEASURES)
    sides = pd.Series(np.sqrt(width * height))
    elongation = pd.Series(np.maximum(width, height) / np.minimum(width, height))
    middle, upper = elongation.quantile([0.5, 0.75])
    faults = pd.DataFrame(
        {
            "blurred": _too_low(values["sharpest"], BLURRED, 0.65),
            "dark": _too_low(values["highlights"], 0.26, 0.45),
            "blown_out": np.minimum(
                _too_low(1 - values["mean"], 0.4, 0.7), values["clipped"] / max(0.35, 2 * values["clipped"].median())
            ),
            "blank": _too_low(values["spread"], 0.016, 0.25),
            "tiny": _too_low(sides, 200, 0.35),
            "odd_shape": elongation / max(2.5, 2 * middle, upper * (upper / middle) ** 3),
        }
    ).fillna(0)
    faults.loc[(faults["blank"] >= 1) | (sides < SIDE / 4), "blurred"] = 0  # too few edges to judge
    faults.loc[values["is_on_white"] > 0, "blown_out"] = 0
    return faults


def _too_low(values: pd.Series, limit: float, share_of_median: float) -> pd.Series:
    return min(limit, share_of_median * values.median()) / (values + 1e-6)
