import numpy as np
import pandas as pd
import pytest

from compute.tables.columns import Column
from compute.tables.table import Table

KINDS = {"group": "category", "name": "text", "tags": "tags", "taken": "date"}


@pytest.fixture
def table_of():
    def make(count, seed=0, **extra):
        rng = np.random.default_rng(seed)
        rows = {
            "aspect": rng.lognormal(0, 0.5, count),
            "brightness": rng.random(count),
            "saturation": rng.random(count),
            **extra,
        }
        columns = {n: Column(n, n, KINDS.get(n, "number"), "metadata", ";", "hue" if n == "hue" else "") for n in rows}
        return Table.of(pd.DataFrame(rows), columns).with_date_parts()

    return make


@pytest.fixture
def read_off():
    """The values that an axis shows at the glyphs."""

    def read(placement, axis):
        x, y = placement.x - axis.origin[0], placement.y - axis.origin[1]
        places = {"x": x, "y": y, "spoke": np.hypot(x, y), "around": np.arctan2(x, y) / (2 * np.pi) % 1}[axis.direction]
        return np.interp(places, axis.places, axis.values)

    return read
