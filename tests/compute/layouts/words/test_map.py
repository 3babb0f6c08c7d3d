import numpy as np
import pytest
from scipy.spatial import KDTree

from compute.analyses.registry import descriptors
from compute.analyses.runner import run_analyses
from compute.annotations.marks import keep_predictions, load_marks, set_marks
from compute.annotations.selections import store_selection
from compute.collection import open_collection
from compute.errors import InputError
from compute.indexing.indexing import index_collection
from compute.layouts.plots import make_plot, shown_images
from compute.layouts.scales.palette import nth_colour
from compute.layouts.words.confusion import confusion
from compute.layouts.words.layout import AnchoredMap
from compute.layouts.words.view import AnchoredView
from compute.paint.viewport import Viewport
from compute.render.composing import compose
from compute.store.catalogue import create_entry, get_entry
from compute.store.trash import list_trash, restore


def view_of(**options):
    return AnchoredView.parse({"collection": "test", "descriptor": "dense-sift", "words": 6} | options)


def map_of(**options):
    return AnchoredMap(shown_images(view_of(**options)), view_of(**options))


def describe(*names):
    run_analyses(get_entry("test"), [descriptors()[name] for name in names], lambda *_: None)


def mark(among="test", **classes):
    collection = open_collection(among)
    ids = dict(zip(collection.table["file"], collection.ids.tolist(), strict=True))
    return set_marks(
        collection.entry, "class", {ids[file]: name.rstrip("_") for name, files in classes.items() for file in files}
    )


@pytest.fixture
def textures(paint, index):
    """Stripes and blotches, and one picture with nothing in it."""
    rng = np.random.default_rng(0)
    for number in range(10):
        paint(f"stripes/{number}.png", np.tile(np.repeat(rng.integers(0, 256, 30, np.uint8), 4), (120, 1)))
        paint(f"blotches/{number}.png", np.kron(rng.integers(0, 256, (15, 15), np.uint8), np.ones((8, 8), np.uint8)))
    paint("flat.png", (9, 9, 9))
    index()
    describe("dense-sift")


def test_colours_stand_in_and_an_image_without_keypoints_is_reported(textures):
    assert make_plot(view_of(descriptor="sift")).placement.remarks.awaited == ("sift",)
    describe("sift")
    for descriptor in ("sift", "dense-sift"):
        plot = make_plot(view_of(descriptor=descriptor))
        layout = plot.layout_table().set_index("file")
        assert len(layout) == 21 and layout["y"]["flat.png"] < -100 and "flat.png" in plot.placement.remarks.notes[0]
    assert map_of().bags.histograms.sum(axis=1) == pytest.approx(1)
    with pytest.raises(InputError, match="keypoints"):
        map_of(filter="file=flat.png")


def test_marks_outlive_a_new_vocabulary_and_a_refresh_and_can_be_undone(textures, paint, index):
    mark(in_=["stripes/0.png"])
    assert not map_of().can_judge and make_plot(view_of()).placement.regions is None
    before = mark(out=["blotches/0.png", "stripes/0.png"])
    set_marks(get_entry("test"), "class", before)
    assert list(load_marks(get_entry("test"), "class").values()) == ["in"]
    (
        mark(out=["blotches/0.png"]),
        paint("stripes/0.png", np.tile(np.arange(120, dtype=np.uint8) // 5 % 2 * 200, (120, 1))),
        index(),
    )
    describe("dense-sift")
    words = map_of(words=9, seed=1)
    found = words.predictions()
    assert ((found["predicted"] == "in") == found["file"].str.startswith("stripes")).all() and not map_of(
        task="other"
    ).can_judge
    counts, accuracy = confusion(words, "folder")
    assert (
        counts.to_dict("index") == {"blotches": {"in": 0, "out": 9}, "stripes": {"in": 9, "out": 0}} and accuracy == 1
    )
    keep_predictions(
        words.collection.entry, "class", words.ids, found["predicted"].tolist(), found["confidence"].to_numpy()
    )
    assert len(make_plot(view_of(filter="class (predicted)=in")).placement) == 10


@pytest.mark.parametrize("level", [1, 0.3])
def test_each_point_of_the_disc_has_the_colour_of_its_nearest_image(textures, level):
    mark(in_=["stripes/0.png"], out=["blotches/0.png"])
    plot = make_plot(view_of(level=level, filter="folder!="))
    marks, viewport = plot.placement, Viewport(plot.placement.bounds, 800, 800)
    assert len(marks) == 20 * level and marks.details["count"].sum() == 20
    pixels = compose(plot, viewport, background=(0, 0, 0)).pixels
    points = np.random.default_rng(0).uniform(-103, 103, (3000, 2))
    gaps, nearest = KDTree(np.column_stack([marks.x, marks.y])).query(points, 2)
    x, y = viewport.pixels(points).astype(int).T
    clear = (gaps[:, 0] > 1.1 * marks.width.max()) & (gaps[:, 1] - gaps[:, 0] > 1.5)
    inside, outside = clear & (np.hypot(*points.T) < 98), (np.abs(np.hypot(*points.T) - 100.7) < 0.15) & clear
    expected = np.where(
        marks.details["predicted"][nearest[inside, 0]] == "in", *(np.argmax(nth_colour(n)) for n in (0, 1))
    )
    assert inside.sum() > 300 and (pixels[y[inside], x[inside]].argmax(axis=1) == expected).all()
    assert np.ptp(pixels[y[outside], x[outside]], axis=1).max(initial=0) == 0


def test_words_learnt_elsewhere_are_the_same_words(textures, folder):
    stripes = map_of(filter="folder=stripes")
    selection = store_selection(stripes.ids)
    index_collection(other := create_entry("other", folder / "blotches"), lambda *_: None)
    run_analyses(other, [descriptors()["dense-sift"]], lambda *_: None)
    for options in ({"learn_filter": "folder=stripes"}, {"learn_selection": selection}):
        applied = map_of(collection="other", learn_from="test", **options)
        assert (
            np.array_equal(applied.vocabulary.centres, stripes.vocabulary.centres)
            and len(applied.bags.histograms) == 10
        )
    assert "is gone" in map_of(learn_selection="0" * 24).placement().remarks.notes[0]


@pytest.mark.parametrize("count", [1, 3])
def test_one_image_and_identical_images(paint, index, count):
    for number in range(count):
        paint(f"{number}.png")
    index()
    assert [len(make_plot(view_of(level=level)).placement) for level in (1, 0)] == [count, 1]


def test_the_default_separates_real_objects_and_finds_the_cars(real_library):
    for chosen, words, target in (("folder=car_side|bonsai", 24, 0.95), ("folder!=soccer_ball", 100, 0.85)):
        layout = make_plot(AnchoredView(collection="objects", filter=chosen, words=words)).layout_table()
        classes, places = layout["file"].str.partition("/")[0].factorize()[0], layout[["x", "y"]].to_numpy()
        assert (classes[KDTree(places).query(places, 11)[1][:, 1:]] == classes[:, None]).mean() >= target
    files = open_collection("objects").table["file"]
    cars = files.str.startswith("car_side")
    mark("objects", in_=files[cars].sample(10, random_state=0), out=files[~cars].sample(10, random_state=0))
    assert confusion(AnchoredMap(open_collection("objects"), AnchoredView(collection="objects")), "folder")[1] >= 0.95


def test_keeping_predictions_under_a_filter_changes_only_its_images_and_can_be_undone(textures):
    def kept():
        return open_collection("test").table.frame().set_index("file")["class (predicted)"].dropna()

    mark(in_=["stripes/0.png", "stripes/1.png"], out=["blotches/0.png", "blotches/1.png"])
    assert map_of().keep_predictions(None) == 0
    before, some = kept(), "file~0.png|1.png|2.png"
    mark(out=["stripes/0.png", "stripes/1.png"], in_=["blotches/0.png", "blotches/1.png"])
    assert map_of(filter=some).keep_predictions(None) == 6
    after = kept()
    assert len(after) == len(before) == 20 and sorted(after.index[after != before].str[-5]) == list("001122")
    restore(*list_trash())
    assert kept().equals(before)
    restore(*list_trash())
    assert kept().equals(after)


def test_predictions_by_colours_that_stand_in_are_not_kept(textures):
    mark(in_=["stripes/0.png"], out=["blotches/0.png"])
    with pytest.raises(InputError, match="from colours alone"):
        map_of(descriptor="sift").keep_predictions(None)
    assert "class (predicted)" not in open_collection("test").table


def test_a_wide_map_keeps_the_arrangement_and_stays_inside_its_ring_of_words(textures):
    round_map, wide = (
        make_plot(view_of(filter="file!=flat.png", **more)).placement for more in ({}, {"proportions": 2})
    )
    assert wide.bounds.width == pytest.approx(2 * wide.bounds.height) and wide.bounds.height == round_map.bounds.height
    assert np.allclose(wide.centres / wide.semi_axes, round_map.centres / round_map.semi_axes)
    assert np.hypot(*(wide.centres / wide.semi_axes).T).max() < 1 < np.hypot(*(wide.anchors / wide.semi_axes).T).min()


def test_small_pictures_are_enlarged_and_every_image_can_still_be_picked(textures):
    mark(in_=["stripes/7.png"])
    placement, scale = make_plot(view_of()).placement, 0.7
    nothing_selected = np.zeros(len(placement), bool)
    pictures = placement.pictures(scale, nothing_selected)
    assert 3 < len(pictures) < len(placement) and np.allclose(pictures.width * scale, 36)
    assert KDTree(pictures.centres).query(pictures.centres, 2, p=np.inf)[0][:, 1].min() * scale > 30
    assert placement.marked.argmax() in pictures.details["glyph"]
    assert all(placement.pick(x, y, scale, nothing_selected) is not None for x, y in placement.centres)
    assert len(placement.pictures(20, nothing_selected)) == len(placement)
    assert len(make_plot(view_of(enlarge=False)).placement.pictures(scale, nothing_selected)) == len(placement)
