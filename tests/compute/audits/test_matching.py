from functools import partial
from itertools import combinations

import numpy as np
import pytest
from PIL import Image

from benchmarks.planted import EDITS, look_alike_charts
from compute.audits.alignment import oriented, refine, search
from compute.audits.matching import is_copy, outlines
from compute.images.photographs import PHOTOGRAPHS
from compute.images.resize import resize, shrink


def reader(image):
    return partial(shrink, np.asarray(image.convert("RGB")))


@pytest.fixture(scope="module")
def photographs():
    return [Image.fromarray(shrink(photograph.pixels(), 400)) for photograph in list(PHOTOGRAPHS.values())[:4]]


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_picture_is_a_copy_either_way_round(photographs, edit):
    rng = np.random.default_rng(0)
    for original in photographs[:2]:
        edited = EDITS[edit](original, rng)
        assert is_copy(reader(original), reader(edited)) and is_copy(reader(edited), reader(original))


def test_other_pictures_other_parts_and_slivers_are_no_copies(photographs):
    first = photographs[0]
    halves = [first.crop((left, 0, left + first.width * 0.55, first.height)) for left in (0, first.width * 0.45)]
    slivers = [first.resize((400, 3)), Image.new("RGB", (1, 1)), Image.new("RGB", (90, 90))]
    for one, other in [*combinations([*photographs, *slivers], 2), halves]:
        assert not is_copy(reader(one), reader(other))


def test_charts_of_one_kind_are_copies_only_with_the_same_data(tmp_path):
    look_alike_charts(tmp_path, 3)
    charts = [Image.open(path) for path in sorted(tmp_path.iterdir())]
    assert not any(is_copy(reader(one), reader(other)) for one, other in combinations(charts, 2))
    assert all(is_copy(reader(chart), reader(chart.resize((336, 252)))) for chart in charts)


@pytest.mark.parametrize("orientation", range(8))
def test_a_turned_crop_is_found_where_it_was_cut(photographs, orientation):
    whole = resize(np.asarray(photographs[0].convert("L")), (64, 48)).astype(np.float32)
    crop = oriented(whole[6:42, 10:58], orientation)
    _, found = search(crop, whole)[0]
    turned_back = oriented(crop, found.orientation)
    assert np.array_equal(turned_back, whole[6:42, 10:58])
    assert refine(turned_back, whole, found.box, 30, 12) > 0.99
    assert found.box == pytest.approx([10 / 64, 6 / 48, 48 / 64, 36 / 48], abs=0.005)


def test_outlines_ignore_orientation_and_tell_pictures_apart(photographs):
    small = [shrink(np.asarray(photograph), 32) for photograph in photographs]
    turned = outlines([oriented(small[0], orientation) for orientation in range(8)])
    assert (turned @ turned[0] > 0.999).all() and (outlines(small[1:]) @ turned[0] < 0.9).all()
