import numpy as np
import pytest

from compute.naturalness.treemap import squarify


@pytest.mark.parametrize("seed", range(5))
def test_cells_tile_the_rectangle_in_proportion(seed):
    values = np.random.default_rng(seed).lognormal(0, 2, 80)
    left, top, width, height = squarify(values, 600, 400).T
    assert width * height == pytest.approx(values / values.sum() * 600 * 400)
    assert (left.min(), top.min(), (left + width).max(), (top + height).max()) == pytest.approx((0, 0, 600, 400))
    overlaps = (left[:, None] < left + width - 1e-6) & (top[:, None] < top + height - 1e-6)
    assert (overlaps & overlaps.T).sum() == 80


def test_equal_values_make_squares():
    assert squarify(np.ones(16), 40, 40)[:, 2:] == pytest.approx(np.full((16, 2), 10))
