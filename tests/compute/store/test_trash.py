"""Whatever is removed comes back whole for 30 days, and links outlive a rename."""

import time

import numpy as np
import pytest

from compute.analyses.registry import get_feature, list_features, open_vectors
from compute.annotations.kept_columns import drop_column, keep_column, set_tag
from compute.annotations.marks import keep_predictions, list_classes, load_marks, remove_task, set_marks
from compute.annotations.saved_views import delete_view, save_view, saved_views
from compute.annotations.selections import forget_name, name_selection, named_selections, store_selection
from compute.collection import open_collection
from compute.collection.own_features import import_vectors, remove_feature
from compute.collection.removal import remove_collection
from compute.errors import InputError
from compute.images.encode import encode_png
from compute.screenshots import sets
from compute.screenshots.studies import attach_study, open_study
from compute.store import catalogue, trash
from compute.store.trash import list_trash, purge, purge_expired, restore
from compute.tables.metadata.grids import TableOptions


@pytest.fixture
def entry(paint, collection, tmp_path):
    """A collection with one of each kind of work, all called "own"."""
    paint("a.png", (1, 0, 0)), paint("b.png", (2, 0, 0))
    opened = collection()
    entry, ids = opened.entry, opened.ids
    set_tag(entry, "own", ids[:1]), keep_column(entry, "own", ids, ["p", "q"], [])
    set_marks(entry, "own", dict(zip(ids.tolist(), ["sea", "land"], strict=True)))
    keep_predictions(entry, "own", ids, ["sea", "land"], np.array([0.5, 1]))
    name_selection(entry, "own", store_selection(ids)), save_view(entry, "own", "/plots", {"sort": "hue"})
    np.savez(tmp_path / "own.npz", files=["a.png", "b.png"], values=[[1], [2]])
    import_vectors(opened, "own", tmp_path / "own.npz", TableOptions())
    return entry


def everything(name="test"):
    collection = open_collection(name)
    entry = collection.entry
    vectors = "own" in list_features(entry) and open_vectors(collection, get_feature(entry, "own")).stored.tolist()
    stored = (load_marks(entry, "own"), list_classes(entry, "own"), named_selections(entry), saved_views(entry))
    return collection.table.frame().to_csv(), vectors, stored


@pytest.fixture
def shots(power_law_noise):
    ids = [sets.add_screenshot(encode_png(power_law_noise(a, 64, 64)), f"{a}.png", "study") for a in (1, 2)]
    attach_study("study", "ranks.csv", b"file,rank\n1.png,1\n2.png,2")
    return ids


def days_pass(monkeypatch, days):
    monkeypatch.setattr(time, "time", lambda: time.time_ns() / 1e9 + days * 86_400)
    purge_expired()


@pytest.mark.parametrize(
    ("remove", "summary"),
    [
        (lambda entry, _, user: remove_collection(entry, user), "2 images, 1 tag, 2 marks, 1 saved column, 1 saved"),
        (remove_task, "2 marks and 2 saved predictions"),
        (drop_column, "2 values"),
        (forget_name, "2 images"),
        (delete_view, "its options"),
        (lambda entry, name, user: remove_feature(entry, get_feature(entry, name), user), "its .npz file"),
    ],
)
def test_a_removal_is_recorded_and_can_be_undone(entry, remove, summary, monkeypatch):
    before = everything()
    remove(entry, "own", "ann")
    assert not catalogue.list_entries() or everything() != before
    days_pass(monkeypatch, 29.9)
    (removal,) = list_trash()
    assert (removal.user, removal.days_left) == ("ann", 1) and removal.summary.startswith(summary)
    restore(removal)
    assert (everything(), list_trash()) == (before, [])
    with pytest.raises(InputError, match="no longer"):
        restore(removal)


def test_restoring_never_writes_over_later_work(entry, folder):
    first, second = open_collection("test").ids.tolist()
    remove_task(entry, "own"), set_marks(entry, "own", {first: "later"})
    assert restore(*list_trash()) == "own 2"
    assert (load_marks(entry, "own"), load_marks(entry, "own 2")) == ({first: "later"}, {first: "sea", second: "land"})
    before = everything()
    remove_collection(entry), catalogue.create_entry("test", folder)
    assert restore(*list_trash()) == "test 2" and everything("test 2") == before


def test_a_task_is_restored_without_the_images_that_were_forgotten_meanwhile(entry, folder, index):
    remove_task(entry, "own"), (folder / "a.png").unlink(), index()
    catalogue.forget_missing(entry, catalogue.missing_files(entry))
    restore(*list_trash())
    assert list(load_marks(entry, "own").values()) == ["land"]


def test_a_set_comes_back_with_its_files_and_study_table(shots):
    assert sets.describe_removal(shots[:1]) == "1 screenshot"
    assert sets.describe_removal(shots) == "2 screenshots and 1 study table"
    other = sets.add_screenshot(encode_png(sets.get_screenshot(shots[0]).pixels()), "copy.png", "other")
    sets.remove_screenshots(shots, "bob"), sets.remove_screenshots([other]), purge(list_trash()[0])
    assert sets.list_sets() == {} and restore(*list_trash()) == "study"
    assert open_study("study").per_screenshot("rank").tolist() == [1, 2]
    assert all(sets.screenshot_thumbnail(shot).startswith(b"\xff\xd8") for shot in shots)
    assert len(list((trash.library_home() / "screenshots").iterdir())) == 2


def test_after_thirty_days_the_files_go_but_never_another_collection_s(entry, shots, home, monkeypatch):
    uploads = [
        catalogue.create_entry(name, home / "uploads" / name, "upload", is_own=True) for name in ("gone", "shared")
    ]
    for upload in uploads:
        (upload.root / "part").mkdir(parents=True)
    catalogue.create_entry("part", uploads[1].root / "part")
    for removed in (entry, *uploads):
        remove_collection(removed)
    sets.remove_screenshots(shots)
    days_pass(monkeypatch, 30.1)
    assert list_trash() == [] and [path.name for path in home.glob("[udas]*/*")] == ["shared"]


def test_an_old_name_leads_to_a_collection_until_another_takes_it(entry, folder, run, tmp_path):
    catalogue.rename_entry(entry, "second"), catalogue.rename_entry(catalogue.get_entry("second"), "third")
    assert [catalogue.get_entry(name).name for name in ("test", "second")] == ["third", "third"]
    assert catalogue.unused_name("test") == "test 2"
    assert "third: 0 indexed, 2 unchanged" in run("index", folder, "--name", "test").stdout
    (tmp_path / "new").mkdir(), (tmp_path / "new/a.png").write_bytes((folder / "a.png").read_bytes())
    assert "test: 1 indexed" in run("index", tmp_path / "new", "--name", "test").stdout
    assert catalogue.get_entry("test").id != catalogue.get_entry("second").id == entry.id


def test_an_old_name_leads_to_a_set(shots):
    sets.move_screenshots(shots, "second"), sets.move_screenshots(shots, "third")
    assert list(map(sets.current_set_name, ["study", "second", "new"])) == ["third", "third", "new"]
