"""What a worker does with pairs that may be copies. It imports little, so that workers start quickly."""

from functools import cache, partial

import numpy as np

from ..analyses.workers import Packs
from ..audits.matching import is_copy


def verify_pairs(first: Packs, second: Packs, pairs: np.ndarray) -> np.ndarray:
    """Return those of some pairs that are copies. Each is a row of two slots, and then whatever the caller needs."""
    readers = [(partial(first.read, one), partial(second.read, other)) for one, other in pairs[:, :2].tolist()]
    return pairs[[is_copy(cache(one), cache(other)) for one, other in readers]]
