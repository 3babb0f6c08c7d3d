import numpy as np
import pandas as pd
import pytest

from compute.errors import InputError
from compute.layouts.image_plots.montage import MontageView, montage
from compute.layouts.scales.ordering import MAX_GROUPS


def place(table, **options):
    return montage(table, MontageView(collection="test", **options))


def reading_order(placement):
    return placement.rows[np.lexsort((placement.x, -placement.y))]


@pytest.mark.parametrize("shape", ["rectangle", "square", "circle"])
@pytest.mark.parametrize("split", [None, "group"])
@pytest.mark.parametrize("count", [0, 1, 2, 7, 300])
def test_every_image_is_placed_once_undistorted_and_uncovered(table_of, shape, split, count):
    table = table_of(count, group=np.random.default_rng(1).choice(["a", "b", "c", None], count, p=[0.7, 0.1, 0.1, 0.1]))
    placement = place(table, shape=shape, split=split)
    assert sorted(placement.rows) == list(range(count))
    assert placement.width / placement.height == pytest.approx(table["aspect"].to_numpy()[placement.rows])
    boxes = np.array([*map(placement.glyph_bounds, range(count)), *(label.room for label in placement.labels)]).reshape(
        -1, 4
    )
    left, right, bottom, top = boxes.T
    overlaps = (left[:, None] < right - 1e-9) & (bottom[:, None] < top - 1e-9)
    assert (overlaps & overlaps.T).sum() == len(boxes)


@pytest.mark.parametrize("descending", [False, True])
def test_it_reads_like_a_page_with_missing_values_last(table_of, descending):
    values = np.random.default_rng(0).random(50)
    values[[3, 20]] = np.nan
    placement = place(table_of(50, brightness=values), descending=descending)
    expected = pd.Series(values).sort_values(ascending=not descending, kind="stable").index
    assert reading_order(placement).tolist() == expected.tolist()
    assert "2 with no brightness" in placement.caption


def test_shapes(table_of):
    table = table_of(2000)
    for shape, proportions in (("rectangle", 1.5), ("square", 1), ("circle", 1)):
        bounds = place(table, shape=shape).bounds
        assert bounds.width / bounds.height == pytest.approx(proportions, rel=0.06)
    circle = place(table, shape="circle")
    assert (np.diff(np.hypot(circle.x - circle.x[0], circle.y - circle.y[0])) > -1e-9).all()
    assert (np.diff(table["brightness"].to_numpy()[circle.rows]) >= 0).all()
    assert len(set(place(table, columns=7).x)) == 7


def test_text_sorts_naturally(table_of):
    names = ["img10", "Zebra", "img2", "élan", "apple"]
    order = reading_order(place(table_of(5, name=names), sort="name"))
    assert [names[row] for row in order] == ["apple", "élan", "img2", "img10", "Zebra"]
    numbers = np.random.default_rng(0).permutation(5000)
    order = reading_order(place(table_of(5000, name=[f"img{number}" for number in numbers]), sort="name"))
    assert numbers[order].tolist() == list(range(5000))


def test_cropped_tiles_show_the_middle_square(table_of):
    placement = place(table_of(2, aspect=[2, 0.25], brightness=[0, 1]), tiles="cropped")
    assert placement.crop.tolist() == [[0.25, 0, 0.75, 1], [0, 0.375, 1, 0.625]]


def test_an_image_is_in_the_group_of_each_tag(table_of):
    placement = place(table_of(4, tags=["sea; sky", "sky;sky", None, ";"]), split="tags")
    assert [label.text for label in placement.labels] == ["sea (1)", "sky (2)", "No tags (2)"]


def test_the_smallest_of_too_many_groups_are_merged(table_of):
    table = table_of(205, group=[*map(str, range(200)), *["7"] * 5])
    for most, shown in ((None, 12), (MAX_GROUPS, MAX_GROUPS)):
        placement = place(table, split="group", most_groups=most)
        texts, rest = [label.text for label in placement.labels], 200 - shown
        assert (len(placement), len(texts), texts[-1]) == (205, shown + 1, f"{rest} others ({rest})")
        assert "7 (6)" in texts


def test_picking_and_lasso_agree_with_geometry(table_of):
    placement = place(table_of(400), tiles="cropped")
    assert [placement.glyph_at(x + 0.4, y - 0.4) for x, y in zip(placement.x, placement.y, strict=True)] == list(
        range(400)
    )
    assert placement.glyph_at(-5, 0) is None
    triangle = np.array([[-0.5, 0.5], [10.8, 0.5], [-0.5, -10.8]])
    assert placement.glyphs_within(triangle).tolist() == np.flatnonzero(placement.x - placement.y < 10.3).tolist()


def test_a_view_survives_its_link_and_refuses_nonsense(table_of):
    view = MontageView(collection="a&b", sort="hue", descending=True, columns=9)
    assert MontageView.parse(view.query()) == view
    with pytest.raises(InputError, match="shape"):
        MontageView.parse({"collection": "a", "shape": "star"})
    with pytest.raises(InputError, match="Choose from saturation, brightness, aspect"):
        place(table_of(3), sort="nothing")
