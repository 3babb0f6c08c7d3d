"""The sweep between two weights, and slices as a scatter plot."""

import numpy as np
import pytest
from scipy.stats import spearmanr

import compute


@pytest.fixture(autouse=True)
def colours(paint, index):
    for number, colour in enumerate(np.random.default_rng(0).integers(30, 256, (24, 3)).tolist()):
        paint(f"{number}.png", tuple(colour))
    index()


def test_a_sweep_shows_every_image_in_each_of_its_panels():
    layout = compute.plot("sweep", "test", first="colour", second="hue-histogram", steps=3).layout()
    panels = np.array_split(layout.sort_values("x")["file"].to_numpy(), 3)
    assert [len(set(files)) for files in panels] == [24] * 3
    with pytest.raises(compute.InputError, match="two different features"):
        compute.plot("sweep", "test", first="colour", second="colour")


def test_slices_in_a_scatter_plot_lie_at_their_values():
    layout = compute.plot("slices", "test", shape="scatter", x="saturation", sort="brightness", parts=16).layout()
    assert spearmanr(layout["x"], layout["saturation"])[0] > 0.98
    assert spearmanr(layout["y"], layout["brightness"])[0] > 0.98


def test_slices_that_share_a_cell_are_drawn_once():
    drawing = compute.plot("slices", "test", shape="scatter", x="saturation", sort="brightness", parts=256)
    colours = drawing.image(3000).getcolors(1 << 24)
    assert sum(count > 300 and max(colour) > min(colour) for count, colour in colours) >= 20
