"""What users stored with a release opens whole. Each released format has a dump here."""

import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

import pytest

from compute.annotations.marks import list_classes, load_marks
from compute.annotations.saved_views import SavedView, saved_views
from compute.annotations.selections import find_selection
from compute.collection import open_collection
from compute.errors import InputError
from compute.screenshots.sets import list_screenshots
from compute.screenshots.studies import open_study
from server.accounts import begin_session, owner


def restore(home, version):
    with closing(sqlite3.connect(home / "library.sqlite")) as database:
        for number in range(1, version + 1):
            database.executescript(Path(__file__).with_name(f"format-{number}.sql").read_text(encoding="utf-8"))


def test_format_1_opens_whole(home):
    restore(home, 1)
    table = open_collection("photos").table
    expected = {"file": "sea/été.png", "width": 40, "code": "007", "taken": datetime(2020, 3, 25), "depth": 1.5}
    assert table.frame().iloc[0][list(expected)].to_dict() == expected
    assert table.columns["tags"].kind == "tags" and "naturalness_slope" in table.columns
    (shot,) = list_screenshots("Trial")
    assert (shot.name, shot.region, len(shot.score.paper.log_power)) == ("square.png", (8, 0, 64, 64), 32)
    assert open_study("Trial").per_screenshot("rank").tolist() == [2]


def test_format_2_opens_with_its_marks_and_predictions(home):
    restore(home, 2)
    photos = open_collection("photos")
    assert load_marks(photos.entry, "weather") == {photos.ids[0]: "été"} and list_classes(photos.entry, "weather")[
        2:
    ] == ["été"]
    assert photos.table.frame().iloc[0][["weather (predicted)", "weather (confidence)"]].tolist() == ["été", 0.5]


def test_format_3_opens_with_its_selections_views_columns_and_users(home):
    restore(home, 3)
    photos = open_collection("photos")
    assert find_selection(photos.entry, "été").tolist() == [1, 5] and photos.entry.confined
    query = {"view": "montage", "sort": "hue", "defaults": "earlier"}
    assert saved_views(photos.entry) == {"Hues": SavedView("/plots", query)}
    assert photos.table.frame().iloc[0][["tagged", "cluster"]].tolist() == ["a, b", "sea 2"]
    assert owner(begin_session("ann", "a long password", "::1"), "session") == owner("secret", "token") == "ann"


def test_a_newer_library_is_refused_by_every_way_in_and_left_untouched(home, run, paint, folder):
    paint("a.png"), restore(home, 3)
    with closing(sqlite3.connect(home / "library.sqlite")) as database:
        database.executescript("PRAGMA journal_mode = WAL; PRAGMA user_version = 99")
    before = {path: path.read_bytes() for path in home.iterdir()}
    for command in (["serve", "--port", 0], ["index", folder], ["table", "photos"], ["user", "list"]):
        done = run(*command)
        assert done.returncode == 1 and "format 99" in done.stderr and "Upgrade" in done.stderr
        assert len(done.stderr.splitlines()) == 1
    with pytest.raises(InputError, match="Upgrade"):
        open_collection("photos")
    assert {path: path.read_bytes() for path in home.iterdir()} == before
