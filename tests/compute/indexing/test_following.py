"""Work follows the picture: through an unmounted share, a move, a rename and a copy."""

import os
import shutil

import numpy as np
import pytest

from compute.analyses.registry import get_feature, open_vectors
from compute.analyses.runner import run_analyses
from compute.annotations.kept_columns import keep_column, set_tag
from compute.annotations.marks import load_marks, set_marks
from compute.annotations.selections import find_selection, name_selection, store_selection
from compute.collection import open_collection
from compute.collection.own_features import import_vectors
from compute.indexing import indexing
from compute.store import catalogue
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata

FILES = ["a/0.png", "a/1.png", "b/2.png", "b/3.png"]


def noise(seed):
    return np.random.default_rng(seed).integers(0, 256, (6, 8, 3), np.uint8).repeat(12, 0).repeat(12, 1)


def tag_with_own_names():
    collection = open_collection("test")
    for image, file in zip(collection.ids, collection.table["file"], strict=True):
        set_tag(collection.entry, file, np.array([image]))


def tags():
    rows = open_collection("test").table.frame()
    return dict(zip(rows["file"], rows["tagged"].fillna("") if "tagged" in rows else [""] * len(rows), strict=True))


def work():
    """All that is known of each image, by the name that it had at first."""
    collection = open_collection("test")
    entry, rows = collection.entry, collection.table.frame()
    marks, chosen = load_marks(entry, "class"), find_selection(entry, "chosen")
    vectors = [open_vectors(collection, get_feature(entry, name)) for name in ("hue-histogram", "own")]
    assert not any(own.missing for own in vectors)
    return {
        rows["tagged"][row]: (
            image,
            marks[image],
            image in chosen,
            rows["group"][row],
            rows["depth"][row],
            [own.take(np.array([row])).tolist() for own in vectors],
        )
        for row, image in enumerate(collection.ids.tolist())
    }


@pytest.fixture
def worked_on(paint, collection, tmp_path, monkeypatch):
    """Returns the work. From then on, decoding any file fails the test."""
    for number, file in enumerate(FILES):
        paint(file, noise(number))
    opened = collection()
    entry, ids, table = opened.entry, opened.ids, tmp_path / "table.csv"
    table.write_text("file,depth\n" + "".join(f"{file},{number}.5\n" for number, file in enumerate(FILES)))
    attach_metadata(entry, table, TableOptions())
    import_vectors(opened, "own", table, TableOptions())
    run_analyses(entry, [get_feature(entry, "hue-histogram")], lambda *_: None)
    tag_with_own_names()
    set_marks(entry, "class", dict(zip(ids.tolist(), "wxyz", strict=True)))
    keep_column(entry, "group", ids, list("pqrs"), [])
    name_selection(entry, "chosen", store_selection(ids[1:3]))
    monkeypatch.setattr(indexing, "in_workers", None)
    return work()


def test_a_folder_that_was_away_for_a_refresh_gets_everything_back(worked_on, folder, index, tmp_path):
    (folder / "b").rename(tmp_path / "away")
    report = index()
    assert (report.removed, report.missing, list(work())) == (2, 2, FILES[:2])
    entry = open_collection("test").entry
    run_analyses(entry, [get_feature(entry, "hue-histogram")], lambda *_: None)
    assert (index().removed, index().missing) == (0, 2)
    (tmp_path / "away").rename(folder / "b")
    report = index()
    assert (report.returned, report.missing, report.indexed, work()) == (2, 0, 0, worked_on)


def rename_folder(folder):
    (folder / "b").rename(folder / "z")


def copy_and_delete(folder):
    for file in FILES:
        shutil.copyfile(folder / file, folder / f"copy of {file[2:]}")
        (folder / file).unlink()


def swap_names(folder):
    for old, new in (("a/0.png", "spare"), ("b/3.png", "a/0.png"), ("spare", "b/3.png")):
        (folder / old).rename(folder / new)


def touch_all(folder):
    for file in FILES:
        os.utime(folder / file, (10**9, 10**9))


@pytest.mark.parametrize("reorganise", [rename_folder, copy_and_delete, swap_names, touch_all])
def test_files_are_recognised_by_their_content_and_not_decoded_again(worked_on, folder, index, reorganise):
    contents = {file: (folder / file).read_bytes() for file in FILES}
    reorganise(folder)
    assert (index().missing, work()) == (0, worked_on)
    assert all((folder / file).read_bytes() == contents[tag] for file, tag in tags().items())


def test_identical_files_do_not_steal_each_other_s_work(paint, folder, index, tmp_path):
    for file in ("a/x.png", "b/x.png", "c/x.png"):
        paint(file, noise(0))
    index(), tag_with_own_names()
    (folder / "a").rename(tmp_path / "away")
    index()
    assert tags() == {"b/x.png": "b/x.png", "c/x.png": "c/x.png"}
    (folder / "b").rename(folder / "z"), (folder / "c").rename(folder / "y"), (tmp_path / "away").rename(folder / "a")
    shutil.copyfile(folder / "a/x.png", folder / "0.png")
    index()
    assert tags() == {"0.png": "", "a/x.png": "a/x.png", "y/x.png": "c/x.png", "z/x.png": "b/x.png"}


def test_work_returns_from_a_copy_to_the_original_that_was_only_away(paint, folder, index, tmp_path):
    paint("share/x.png", noise(0)), paint("other.png", noise(1))
    index(), tag_with_own_names()
    shutil.copyfile(folder / "share/x.png", folder / "copy.png"), (folder / "share").rename(tmp_path / "away")
    index()
    assert tags()["copy.png"] == "share/x.png"
    (tmp_path / "away").rename(folder / "share")
    index()
    assert tags() == {"copy.png": "", "other.png": "other.png", "share/x.png": "share/x.png"}


def test_a_returning_name_keeps_its_work_only_if_it_is_the_same_picture(paint, index):
    files = [paint(f"{number}.png", noise(number)) for number in range(3)]
    index(), tag_with_own_names()
    files[0].unlink(), files[1].unlink(), index()
    paint("0.png", noise(0) // 2), paint("1.png", noise(9))
    assert index().missing == 1 and tags() == {"0.png": "0.png", "1.png": "", "2.png": "2.png"}


def test_a_file_that_was_damaged_for_a_while_keeps_its_work(paint, index):
    file = paint("a.png", noise(0))
    paint("b.png"), index(), tag_with_own_names()
    whole = file.read_bytes()
    file.write_bytes(whole[:100])
    assert len(index().skipped) == 1 and list(tags()) == ["b.png"]
    file.unlink(), index(), file.with_name("mended.png").write_bytes(whole), index()
    assert tags()["mended.png"] == "a.png"


def test_forgetting_is_a_separate_act_and_spares_what_has_returned(paint, folder, index, run):
    files = [paint(f"{number}.png", noise(number)) for number in range(3)]
    index(), tag_with_own_names()
    files[0].unlink(), files[1].unlink(), index()
    entry = open_collection("test").entry
    listed = catalogue.missing_files(entry)
    paint("0.png", noise(0)), index()
    assert catalogue.forget_missing(entry, listed) == 1
    paint("1.png", noise(1)), files[2].unlink()
    assert "1 missing" in run("index", folder, "--name", "test").stdout
    assert tags() == {"0.png": "0.png", "1.png": ""}
    assert "forgotten: 1" in run("index", folder, "--name", "test", "--forget-missing").stderr
    assert catalogue.missing_files(entry) == {}
