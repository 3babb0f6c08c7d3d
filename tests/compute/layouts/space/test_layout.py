import shutil

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from compute.collection import open_collection
from compute.collection.filtering import filtered
from compute.collection.own_features import import_vectors
from compute.errors import InputError
from compute.layouts.plots import make_plot, shown_images
from compute.layouts.space.layout import ForceLayout, Gesture
from compute.layouts.space.retrieval import retrieval
from compute.layouts.space.runs import keep_run, new_run
from compute.layouts.space.view import SpaceView
from compute.tables.metadata.grids import TableOptions


def view_of(**options):
    return SpaceView.parse({"collection": "test"} | options)


def layout_of(**options):
    return ForceLayout(filtered(open_collection("test"), options.get("filter", "")), view_of(**options))


@pytest.fixture
def vectors(paint, collection, tmp_path):
    """120 images in four folders. "left" and "right" each tell half of the folders apart, and "noise" none."""
    for number in range(120):
        paint(f"{number % 4}/{number:03}.png", size=(4, 4))
    opened, rng = collection(), np.random.default_rng(0)
    classes = opened.table["folder"].astype(int).to_numpy()[:, None]
    features = {
        "left": 1000 * (classes % 2 + 0.1 * rng.normal(size=(120, 2))),
        "right": classes // 2 + 0.1 * rng.normal(size=(120, 3)),
        "noise": rng.normal(size=(120, 30)),
    }
    for name, values in features.items():
        np.savez(tmp_path / "v.npz", files=opened.table["file"].to_numpy(str), values=values)
        import_vectors(opened, name, tmp_path / "v.npz", TableOptions())
    return features


@pytest.mark.parametrize("raw", [False, True])
def test_the_distance_is_that_of_the_weighted_vectors(vectors, raw):
    left, noise = (pdist(vectors[name]) ** 2 for name in ("left", "noise"))
    if not raw:  # the mean over all pairs, each image with itself included
        left, noise = (squares / (squares.mean() * 119 / 120) for squares in (left, noise))
    graph = layout_of(weights="left=0.5,noise,right=0,width", raw=raw, threshold="inf").graph
    assert graph.lengths == pytest.approx(np.sqrt(0.25 * left + noise), rel=1e-4)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [("left=2", "from 0 to 1"), ("left=x", "gabor=0.5"), ("left=0", "Every weight"), ("gone", "no feature")],
)
def test_bad_weights_are_named(vectors, weights, cause):
    with pytest.raises(InputError, match=cause):
        layout_of(weights=weights)


def test_after_a_weight_change_it_carries_on_without_flipping_or_spinning(vectors):
    run = new_run()
    before = layout_of(weights="left=1,right=0.8").step(run, Gesture(600)).places
    changed = layout_of(weights="left=0.8,right=1")  # which swaps the principal axes
    assert changed.load(run).places == pytest.approx(before, abs=0.5) and changed.load(run).age == 0
    carried, fresh = changed.step(run, Gesture(600)).places, changed.settled().centres
    assert np.abs(carried - before).mean() < 0.25 * np.abs(before).mean() < np.abs(fresh - before).mean() / 2


def test_a_dragged_vertex_draws_its_neighbours_and_stays_until_it_is_freed(vectors):
    run, layout = new_run(), layout_of(weights="left,right")
    before = layout.step(run, Gesture(600)).places
    target = tuple(2 * before[0])
    after = layout.step(run, Gesture(600, int(layout.collection.ids[0]), target))
    near = layout.placement(after).neighbours(0)
    assert tuple(after.places[0]) == target
    assert (
        np.linalg.norm(after.places[near] - target, axis=1).mean()
        < 0.7 * np.linalg.norm(before[near] - target, axis=1).mean()
    )
    assert tuple(layout_of(weights="noise", filter="folder=0").step(run, Gesture(600, reheat=True)).places[0]) == target
    assert np.linalg.norm(layout.step(run, Gesture(600, free_all=True)).places[0] - target) > 20


@pytest.mark.parametrize("method", ["springs", "pca", "mds", "t-sne"])
@pytest.mark.parametrize("count", [1, 2, 7])
def test_one_image_and_identical_images(paint, index, method, count):
    for number in range(count):
        paint(f"{number}.png")
    index()
    layout = make_plot(view_of(weights="colour,brightness", method=method)).layout_table()
    assert len(layout) == count and (layout[["x", "y"]].abs() < 300).all(axis=None)


def test_images_that_lack_a_feature_stand_apart(paint, index):
    paint("a.png"), paint("b.png", (0, 90, 200)), paint("grey.png", (9, 9, 9))
    index()
    placement = make_plot(view_of(weights="hue_spread")).placement
    assert (
        placement.rows.tolist() == [0, 1, 2]
        and placement.y[2] < placement.y[:2].min()
        and placement.labels[0].text == "No value (1)"
    )


def test_retrieval_suggests_the_features_that_matter_and_judges_them_on_other_images(vectors):
    collection = open_collection("test")
    found = retrieval(collection, "folder", {"left": 0, "right": 0, "noise": 1})
    assert found.held_out == 60 and found.chance == pytest.approx(0.25, abs=0.02)
    assert found.current == found.alone["noise"] == pytest.approx(0.25, abs=0.07)
    assert found.alone["left"] == pytest.approx(0.5, abs=0.08) and found.with_suggested > 0.95
    assert min(found.suggested["left"], found.suggested["right"]) > 0
    with pytest.raises(InputError, match="two or more values"):
        retrieval(filtered(collection, "folder=1"), "folder", {"left": 1})


def test_on_the_scenes_springs_keep_classes_together_better_than_pca_and_mds(real_library):
    def precision(method):
        layout = make_plot(view_of(collection="scenes", method=method)).layout_table()
        classes, places = layout["file"].str.partition("/")[0].factorize()[0], layout[["x", "y"]].to_numpy()
        return (classes[KDTree(places).query(places, 11)[1][:, 1:]] == classes[:, None]).mean()

    assert precision("springs") > max(precision("pca"), precision("mds")) + 0.1


@pytest.mark.parametrize("projection", ["springs", "pca"])
def test_a_kept_arrangement_opens_at_rest_with_its_pins_without_the_cache(vectors, home, folder, index, projection):
    run, options = new_run(), {"weights": "left,right", "layout": projection}
    layout = layout_of(**options)
    pinned, target = int(layout.collection.ids[0]), tuple(2 * layout.step(run, Gesture(600)).places[0])
    before = layout.step(run, Gesture(600, pinned, target))
    options["arrangement"] = keep_run(run)
    shutil.rmtree(home / "cache"), (folder / "0").rename(folder / "9"), index()
    reopened = ForceLayout(shown_images(view_of(**options)), view_of(**options))
    after = reopened.step(new_run(), Gesture(50))
    assert after.places == pytest.approx(before.places) and reopened.collection.ids[after.pinned].tolist() == [pinned]
    assert reopened.settled().centres == pytest.approx(before.places), "exports show it too"
    assert "not in this library" in make_plot(view_of(**options | {"arrangement": "0" * 24})).placement.remarks.notes[0]
