"""A library whose derived/ folder is gone, as every restore from a backup leaves it."""

import io
import shutil

import pandas as pd
import pytest

import compute
from compute.analyses.registry import get_feature
from compute.analyses.runner import run_analyses
from compute.auditing.running import run_audit
from compute.collection import open_collection
from compute.store.catalogue import get_entry
from server import create_server
from tests.compute.indexing.test_following import noise, tag_with_own_names, tags


@pytest.fixture
def tagged(paint, index):
    for number in range(4):
        paint(f"{number}.png", noise(number))
    index(), tag_with_own_names()


def swap(folder):
    (folder / "0.png").rename(folder / "spare"), (folder / "1.png").rename(folder / "0.png")
    (folder / "spare").rename(folder / "1.png")


def test_another_picture_under_a_missing_name_gets_no_tags(tagged, index, home, folder, paint, tmp_path):
    (folder / "0.png").rename(tmp_path / "away.png"), index()
    shutil.rmtree(home / "derived"), index()
    paint("0.png", noise(9)), index()
    assert tags()["0.png"] == ""
    (tmp_path / "away.png").rename(folder / "back.png"), index()
    assert (tags()["0.png"], tags()["back.png"]) == ("", "0.png")


@pytest.mark.parametrize("stage", [None, "Looking for files", "Reading images"])
def test_files_that_swap_names_around_a_rebuild_keep_their_own_tags(tagged, index, home, folder, stage):
    swapped = []

    def swap_once(now, *_):
        if not swapped and (stage is None or now.startswith(stage)):
            swapped.append(swap(folder))

    shutil.rmtree(home / "derived")
    index(swap_once)
    assert swapped
    for _ in range(2):
        assert tags() == {"0.png": "1.png", "1.png": "0.png", "2.png": "2.png", "3.png": "3.png"}
        collection = open_collection("test")
        assert abs(collection.thumbnails.read(collection.slots[0], 8).mean() - noise(1).mean()) < 1
        index()


@pytest.fixture
def analysed(tagged, models, run, folder):
    """The table of a collection that has been reviewed, audited and given concepts."""
    assert run("index", folder, "--name", "test", "--review").returncode == 0
    entry = get_entry("test")
    run_analyses(entry, [get_feature(entry, "concepts")], lambda *_: None), run_audit(entry, None, lambda *_: None)
    table = pd.read_csv(io.StringIO(run("table", "test").stdout))
    assert table[["predicted_complexity", "concept_sea"]].notna().all(axis=None) and "duplicate_group" in table
    return table


def test_what_had_been_computed_is_computed_again_for_the_table(analysed, home, run):
    shutil.rmtree(home / "derived")
    done = run("table", "test")
    assert done.returncode == 0
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(done.stdout)), analysed, atol=1e-4)
    shutil.rmtree(home / "derived")
    assert compute.table("test").columns.tolist() == analysed.columns.tolist()


def test_a_table_that_lacks_columns_does_not_pass_for_a_whole_one(analysed, home, run, folder, tmp_path, monkeypatch):
    shutil.rmtree(home / "derived"), folder.rename(tmp_path / "offline")
    monkeypatch.setattr("compute.collection.lacking.start_job", lambda _: None)
    refusal = create_server().test_client().get("/reports/table.csv?collection=test")
    assert refusal.status_code == 429 and "are still being computed" in refusal.text
    done = run("table", "test")
    assert done.returncode == 1 and "columns of Concepts and Audit could not be computed" in done.stderr
    kept = ["tagged", "predicted_complexity"]
    assert pd.read_csv(io.StringIO(done.stdout))[kept].equals(analysed[kept])
