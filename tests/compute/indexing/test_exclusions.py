import json
from pathlib import PurePosixPath

import pytest

import compute
from compute.errors import InputError
from compute.indexing.exclusions import pattern_finder, set_exclusions, valid_patterns
from compute.indexing.import_report import file_problems
from compute.store.catalogue import get_entry

PATHS = ("raw/a.png", "2020/Raw/b.png", "2020/raw_old/c.png", "[x]/d.png", "e.tmp.png")


@pytest.mark.parametrize(
    ("pattern", "letters"),
    [
        *(("raw", "ab"), ("raw/", "ab"), ("**/raw", "ab"), ("**/raw/**", "ab"), ("./raw", "a"), ("2020\\raw", "b")),
        *(("/data/2020", "bc"), ("*_old", "c"), ("[x]", "d"), ("*.tmp.png", "e"), ("ra", "")),
    ],
)
def test_patterns(pattern, letters):
    find = pattern_finder(valid_patterns([pattern], PurePosixPath("/data")))
    assert "".join(path.rpartition("/")[2][0] for path in PATHS if find(path)) == letters


def test_a_pattern_outside_the_folder_is_refused(folder):
    with pytest.raises(InputError, match="names nothing inside"):
        valid_patterns(["../other"], folder)


def test_recycle_bins_are_ignored(paint, collection):
    paint("a.png"), paint("#recycle/b.png"), paint("trip/@Recycle/c.png"), paint("recycle/d.png")
    assert collection().table["file"].tolist() == ["a.png", "recycle/d.png"]


def test_an_image_that_is_left_out_can_return(paint, index, collection):
    paint("a.png"), paint("drafts/b.png", (0, 0, 0))
    ids, entry = collection().ids.tolist(), get_entry("test")
    set_exclusions(entry, ["drafts"])
    assert index().removed == 1 and file_problems(entry)["missing"][0].reason == "Left out by “drafts”."
    set_exclusions(entry, ["*"])
    with pytest.raises(InputError, match="leave out every file"):
        index()
    set_exclusions(entry, [])
    assert collection().ids.tolist() == ids


def test_the_command_and_python_remember_patterns(folder, paint, run):
    paint("a.png"), paint("drafts/b.png"), paint("drafts/more/c.png")
    done = run("index", folder, "--exclude", "drafts", "--exclude", "typo", "--json")
    assert json.loads(done.stdout)["report"]["excluded"] == {"drafts": 2, "typo": 0}
    assert "“drafts” left out 2 files" in run("index", folder).stderr
    assert compute.index(folder, exclude="more") == {
        "name": "images",
        "images": 2,
        "skipped": [],
        "excluded": {"more": 1},
    }
    assert json.loads(run("index", folder, "--exclude", "", "--json").stdout)["indexed"] == 1
