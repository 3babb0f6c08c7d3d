import time
from unittest.mock import patch

import numpy as np
import pytest

from compute.collection import Collection
from compute.layouts.image_plots.montage import MontageView
from compute.layouts.plots import make_plot
from compute.paint.viewport import Bounds, Viewport
from compute.render.composing import compose
from compute.render.read_ahead import likely_reads, read_ahead


@pytest.fixture
def plot(paint, index):
    for number in range(25):
        paint(f"{number:02}.png", (10 * number, 0, 0), (1500, 1500))
    index()
    return make_plot(MontageView(collection="test", sort="file", columns=5))


def window(scale, x=2.0):
    return Viewport(Bounds(-300, 300, -200, 200).moved(1 / scale, x, -2), 600, 400)


@pytest.mark.parametrize(("first", "then"), [(window(450), window(650)), (window(900), window(900, 2.16 + 0.1 / 20))])
def test_the_next_gesture_finds_its_originals_decoded(plot, first, then):
    assert compose(plot, then, background=(0, 0, 0)).can_sharpen
    with patch.object(Collection, "read_original", autospec=True, side_effect=Collection.read_original) as read:
        read_ahead(plot, first)
        deadline = time.monotonic() + 30
        while compose(plot, then, background=(0, 0, 0)).can_sharpen:
            assert time.monotonic() < deadline
    assert 0 < read.call_count <= 9


def test_nothing_is_read_while_thumbnails_will_do_and_the_middle_goes_first(plot):
    assert likely_reads(plot, window(300)) == []
    rows = np.array(likely_reads(plot, window(400)))[:, 0]
    assert rows[0] == 12 and set(rows) <= {6, 7, 8, 11, 12, 13, 16, 17, 18}
