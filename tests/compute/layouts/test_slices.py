import shutil

import numpy as np
import pytest
from skimage.color import hsv2rgb

from compute.collection import slicing
from compute.errors import InputError
from compute.indexing.indexing import index_collection
from compute.layouts.plots import make_plot
from compute.layouts.slices.view import SlicesView
from compute.paint.viewport import Bounds, Viewport
from compute.render.composing import compose
from compute.store.catalogue import create_entry

SHAPES = ["histogram", "montage", "polar"]


def plot_of(**options):
    return make_plot(SlicesView(collection="test", **options))


def patches(across, side, seed=0):
    """A square of flat patches, of which neighbours are far apart in hue."""
    rng, (row, column) = np.random.default_rng(seed), np.indices((across, across))
    hues = (column / 2 + row / 4 + rng.uniform(0.01, 0.12, row.shape)) % 1
    colours = np.rint(255 * hsv2rgb(np.dstack([hues, np.full(row.shape, 0.8), rng.uniform(0.6, 1, row.shape)])))
    return np.kron(colours, np.ones((side, side, 1))).astype(np.uint8)


def window_on(placement, glyph, scale, width=300, height=200):
    left, top = placement.x[glyph] - 0.47 * width / scale, placement.y[glyph] + 0.52 * height / scale
    return Viewport(Bounds(left, left + width / scale, top - height / scale, top), width, height)


@pytest.mark.parametrize("across", [1, 2, 4])
def test_the_number_of_parts_is_the_smallest_that_meets_the_criterion(paint, index, across):
    for seed in range(3):
        paint(f"{seed}.png", patches(across, 192 // across, seed))
    index()
    placement = plot_of(criterion=0.03).placement
    (curve,) = placement.curves
    assert curve.chosen == across**2 and len(placement) == 3 * across**2 and not placement.remarks.notes
    assert all(spread > 0.03 for parts, spread in zip(curve.parts, curve.spreads, strict=True) if parts < curve.chosen)


def test_by_default_there_are_a_few_hundred_thousand_and_a_second_key_orders_each_band(paint, index):
    for seed in range(4):
        paint(f"{seed}.png", patches(64, 16, seed))
    index()
    assert 200_000 < len(plot_of().placement) <= 400_000
    layout = plot_of(parts=1024, x="width", then="saturation").layout_table().sort_values(["y", "x"])
    for number, band in enumerate(np.array_split(layout[["brightness", "saturation"]].to_numpy(), 5)):
        assert np.median(band[:, 0]) == pytest.approx(layout["brightness"].quantile(0.1 + number / 5), abs=0.01)
        assert (np.diff(band[:, 1]) >= 0).mean() > 0.99


def test_it_says_when_the_criterion_cannot_be_met(paint, index):
    paint("noise.png", np.random.default_rng(0).integers(0, 256, (60, 60, 3), np.uint8))
    index()
    assert (
        "cannot be met within the budget of 50 slices. With 48 parts"
        in plot_of(criterion=0.1, budget=50).placement.remarks.notes[0]
    )
    assert "cannot be met within the images' resolution" in plot_of(defaults="earlier").placement.remarks.notes[0]
    with pytest.raises(InputError, match="up to 50 parts"):
        plot_of(parts=64, budget=50)
    assert len(plot_of(parts=100).placement) == 100 and "96 are used" in plot_of(parts=97).placement.remarks.notes[0]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "options", [{}, {"split": "folder"}, {"x": "folder", "sort": "file"}, {"bins": 1}, {"x": "width"}]
)
def test_every_slice_is_placed_once_and_uncovered(paint, index, overlaps, shape, options):
    (
        paint("a/1.png", patches(4, 30)[:90]),
        paint("b/2.png", patches(8, 15)[:90]),
        paint("b/grey.png", (90,) * 3, (120, 90)),
    )
    index()
    plot = plot_of(shape=shape, parts=100, **options)
    layout = plot.layout_table()
    assert len(layout) == 300 and not layout.duplicated(["file", "left", "top"]).any() and not overlaps(plot.placement)


@pytest.mark.parametrize("shape", ["histogram", "polar"])
def test_slices_stand_at_their_hue_in_order_and_greys_stand_apart(paint, index, read_off, shape):
    paint("colours.png", patches(16, 16)), paint("grey.png", (120, 121, 122), (256, 256))
    index()
    plot = plot_of(shape=shape, parts=256, bins=12)
    placement, layout = plot.placement, plot.layout_table()
    axis, is_grey = placement.axes[0], (layout["file"] == "grey.png").to_numpy()
    assert (layout["hue"].isna() == is_grey).all() and "256 near grey" in placement.caption
    bins = (read_off(placement, axis) * 12 + 1e-6).astype(int)
    assert (bins == layout["hue"] * 12 // 1)[~is_grey].all()
    height = (
        placement.y
        if shape == "histogram"
        else np.hypot(placement.x - axis.origin[0], placement.y - axis.origin[1]).round(6)
    )
    for _, bar in layout.assign(height=height, bin=bins)[~is_grey].groupby("bin"):
        assert bar.sort_values(["height", "brightness"])["brightness"].is_monotonic_increasing
    assert (
        placement.x[is_grey].min() > axis.places[-1]
        if shape == "histogram"
        else height[is_grey].max() < height[~is_grey].min()
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_at_any_zoom_a_slice_shows_its_own_pixels(paint, index, shape):
    picture = patches(16, 40)  # four patches to a slice, and too large for its thumbnail
    paint("a.png", picture)
    index()
    plot, checked = plot_of(shape=shape, parts=64), 0
    placement = plot.placement
    for scale in np.geomspace(9, 400, 9):
        viewport = window_on(placement, 30, scale)
        frame = compose(plot, viewport, background=(0, 0, 0)).pixels
        for glyph, down, across in np.ndindex(64, 2, 2):
            x, y = viewport.pixels(
                np.array([placement.x[glyph] + across / 2 - 0.25, placement.y[glyph] - down / 2 + 0.25])
            )
            left, top = np.rint(placement.crop[glyph, :2] * 640).astype(int)
            if 0 <= x < 300 and 0 <= y < 200:
                assert (
                    np.abs(frame[int(y), int(x)] - picture[top + 40 * down, left + 40 * across].astype(int)).max() < 4
                )
                checked += 1
    assert checked > 600


def test_far_out_the_picture_is_solid_and_a_selection_fades_the_rest(paint, collection):
    paint("blue.png", (0, 0, 250), (64, 48)), paint("red.png", (250, 0, 0), (64, 48))
    blue = collection().ids[:1]
    plot = plot_of(shape="montage", parts=48)
    bounds = plot.placement.bounds
    for width, height in ((6, 4), (12, 8), (31, 21), (240, 160)):
        pixels = compose(plot, Viewport(bounds, width, height), background=(0, 0, 0), selected=blue).pixels
        assert np.abs(pixels[:, : width // 2].astype(int) - (50, 0, 0)).max() <= 2
        assert np.abs(pixels[:, -(width // 2) :].astype(int) - (0, 0, 250)).max() <= 2


def test_one_image_is_sliced_at_its_own_resolution_and_many_sharpen_from_originals(paint, index, folder, monkeypatch):
    monkeypatch.setattr(slicing, "_SHEET_PIXELS", 200_000)
    for name in "ab":
        paint(f"{name}.png", np.tile(np.array([0, 255], np.uint8), (1200, 600)))
    index()
    assert plot_of(filter="file=a.png", parts=4, x="contrast").layout_table()["contrast"].min() == pytest.approx(0.5)
    plot = plot_of(parts=400, shape="montage")
    viewport = window_on(plot.placement, 410, 180)
    quick = compose(plot, viewport, background=(0, 0, 0))
    assert quick.can_sharpen and quick.pixels.std() < 30
    assert compose(plot, viewport, background=(0, 0, 0), wait=True).pixels.std() > 60
    shutil.rmtree(folder)
    assert "Thumbnails are used" in plot_of(filter="file=b.png").placement.remarks.notes[0]


def test_collections_side_by_side_each_get_their_own_parts(paint, index, folder, tmp_path, overlaps):
    paint("other/x.png", patches(4, 48))
    other = shutil.move(folder / "other", tmp_path)
    index_collection(create_entry("Other, too", tmp_path / other), lambda *_: None)
    paint("x.png", patches(2, 96))
    index()
    plot = make_plot(SlicesView.parse({"collection": "test", "beside": '"Other, too"', "criterion": 0.03}))
    placement = plot.placement
    assert plot.layout_table()["collection"].value_counts().to_dict() == {"test": 4, "Other, too": 16} and not overlaps(
        placement
    )
    assert np.ptp([axis.places[-1] for axis in placement.axes if axis.direction == "x"]) < 1e-9
    viewport = window_on(placement, 19, 20 / placement.height[19])
    left, top = (placement.crop[19, :2] * 192).astype(int)
    assert compose(plot, viewport, background=(0, 0, 0)).pixels[104, 141] == pytest.approx(
        patches(4, 48)[top, left], abs=8
    )
    assert SlicesView.parse(plot.view.query()) == plot.view
