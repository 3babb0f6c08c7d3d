import os
import shutil
import time

import numpy as np
import pytest

from compute.analyses.registry import get_feature, list_features, open_vectors
from compute.analyses.runner import request_analyses, run_analyses
from compute.collection import open_collection, similar
from compute.collection.own_features import add_model, import_vectors, remove_feature
from compute.collection.similar import best_vectors, most_similar
from compute.errors import InputError
from compute.progress import CancelledError
from compute.store.trash import list_trash, purge
from compute.store.vector_files import VectorFile
from compute.tables.metadata.grids import TableOptions
from compute.tasks.jobs import list_jobs


def vectors_of(name):
    collection = open_collection("test")
    return open_vectors(collection, get_feature(collection.entry, name))


def compute(feature):
    """Returns how many images it had to read."""
    totals = [0]
    run_analyses(open_collection("test").entry, [feature], lambda _, __, total: totals.append(total))
    return totals[-1]


@pytest.fixture
def rgb(paint, collection):
    paint("b.png", (0, 0, 200)), paint("sub/g.png", (0, 200, 0)), paint("é r.png", (200, 0, 0))
    return collection()


@pytest.mark.parametrize("channels_first", [True, False])
def test_a_users_model_is_run_once_for_each_image_and_again_when_it_changes(
    rgb, paint, index, folder, mean_colour, channels_first
):
    feature = add_model(rgb.entry, "mean", mean_colour(channels_first), "unit")
    mean_colour().unlink()
    assert not vectors_of("mean").is_ready and compute(feature) == 3 and compute(feature) == 0
    assert vectors_of("mean").take(np.arange(3)) == pytest.approx(np.eye(3)[::-1], abs=0.02)
    os.utime(paint("b.png", (0, 190, 0)), (1, 1)), paint("a.png", (200, 0, 0)), (folder / "sub/g.png").unlink()
    index()
    assert vectors_of("mean").missing == 2 == compute(feature)
    assert vectors_of("mean").take(np.arange(3)).argmax(axis=1).tolist() == [0, 1, 0]
    remove_feature(rgb.entry, feature), purge(*list_trash())
    assert "mean" not in list_features(rgb.entry) and not feature.attachment(rgb.entry).exists()


def test_a_cancelled_run_keeps_its_part_and_the_job_finishes_it_with_the_originals_offline(
    rgb, folder, mean_colour, monkeypatch
):
    monkeypatch.setattr("compute.progress._SECONDS_PER_BATCH", 0)
    feature = add_model(rgb.entry, "mean", mean_colour(), "unit")

    def cancel(_stage, done, _total):
        if done:
            raise CancelledError

    with pytest.raises(CancelledError):
        run_analyses(rgb.entry, [feature], cancel)
    assert vectors_of("mean").missing == 2
    shutil.rmtree(folder)
    request_analyses(rgb.entry, [feature])
    deadline = time.monotonic() + 60
    while list_jobs()[rgb.entry.id].active and time.monotonic() < deadline:
        time.sleep(0.1)
    assert vectors_of("mean").is_ready and len(vectors_of("mean").stored) == 3


def test_a_record_that_was_cut_short_is_written_over_and_old_ones_are_dropped(tmp_path):
    file, ids = VectorFile(tmp_path / "v", 2), np.array([7, 8])
    file.create()
    file.append(ids, ids, np.eye(2))
    os.truncate(file.path, file.path.stat().st_size - 3)
    assert file.look_up(ids, ids)[1].tolist() == [0, -1]
    for stamp in range(3):
        file.append(ids, ids + stamp, np.full((2, 2), stamp))
    file.keep_only(file.look_up(ids, ids + 2)[1])
    values, places = file.look_up(ids, ids + 2)
    assert places.tolist() == [0, 1] and values.tolist() == [[2, 2], [2, 2]]


def test_vectors_are_matched_by_name_from_a_table(rgb, tmp_path):
    (tmp_path / "v.csv").write_text(
        "Datei;d1;d2;note\nC:\\x\\sub\\G.PNG;1,5;-2e-1;a\nb.png;0,25;3;b\ngone.png;1;1;c\n", "utf-16"
    )
    report = import_vectors(rgb, "mine", tmp_path / "v.csv", TableOptions())
    assert (report.matched, report.unmatched_images, len(report.unmatched_rows)) == (2, ["é r.png"], 1)
    assert vectors_of("mine").take(np.arange(2)) == pytest.approx(np.array([[0.25, 3], [1.5, -0.2]]))


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"files": ["b.png"]}, "needs the arrays"),
        ({"files": np.array(["b.png"], object), "values": [[1]]}, "not objects"),
        ({"files": ["b.png"], "values": [[1], [2]]}, "for each file"),
        ({"files": ["b.png"], "values": [[np.nan]]}, "vector of b.png"),
        ({"files": ["z.png"], "values": [[1]]}, "names none"),
    ],
)
def test_vectors_that_cannot_be_used_leave_the_old_ones(rgb, tmp_path, arrays, cause):
    np.savez(tmp_path / "good.npz", files=["é r.png"], values=[[4]]), np.savez(tmp_path / "bad.npz", **arrays)
    import_vectors(rgb, "mine", tmp_path / "good.npz", TableOptions())
    with pytest.raises(InputError, match=cause):
        import_vectors(rgb, "mine", tmp_path / "bad.npz", TableOptions())
    assert vectors_of("mine").take(np.array([2])).tolist() == [[4]]


@pytest.mark.parametrize(
    ("name", "cause"), [("mine", "cannot be run"), ("../x", "lower-case"), ("embedding", "built-in")]
)
def test_a_bad_model_or_name_is_refused(rgb, tmp_path, name, cause):
    (tmp_path / "m.onnx").write_text("not a model")
    with pytest.raises(InputError, match=cause):
        add_model(rgb.entry, name, tmp_path / "m.onnx", "unit")
    assert all(feature.is_built_in for feature in list_features(rgb.entry).values())


def test_similar_images_are_those_of_brute_force(paint, collection):
    rng = np.random.default_rng(0)
    for number in range(20):
        paint(f"{number:02}.png", rng.integers(0, 256, (2, 2, 3), np.uint8))
    vectors = best_vectors(collection())
    values = vectors.take(np.arange(20))
    assert vectors.feature.name == "colour" and (values**2).sum(axis=1) == pytest.approx(1)
    assert (
        most_similar(vectors, 4, 6, np.zeros(len(values), bool)).tolist()
        == np.argsort(np.linalg.norm(values - values[4], axis=1))[1:7].tolist()
    )


def test_a_shortlist_by_mean_colour_finds_what_all_the_histograms_do(paint, collection, monkeypatch):
    rng = np.random.default_rng(0)
    for number, colour in enumerate(rng.integers(30, 226, (120, 3))):
        paint(f"{number:03}.png", (colour + rng.integers(-30, 30, (9, rng.choice([3, 9]), 3))).astype(np.uint8))
    opened = collection()
    exact = [similar.similar_images(opened, row, 3)[0].tolist() for row in range(0, 120, 7)]
    monkeypatch.setattr(similar, "_MOST_HISTOGRAMS", 100), monkeypatch.setattr(similar, "_SHORTLIST", 20)
    assert [similar.similar_images(opened, row, 3)[0].tolist() for row in range(0, 120, 7)] == exact


def test_the_colour_layout_tells_apart_what_the_histogram_cannot(paint, index):
    halves = np.repeat(np.array([[(250, 0, 0)], [(0, 0, 250)]], np.uint8), 32, axis=0).repeat(64, axis=1)
    paint("a.png", halves), paint("b.png", halves[::-1])
    index()
    same, different = (
        np.ptp(vectors_of(name).take(np.arange(2)), axis=0).max() for name in ("colour", "colour-layout")
    )
    assert same < 1e-4 and different > 100
