"""What users stored with a release opens whole. Each released format has a dump here."""

import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

from compute.library.collection import open_collection
from compute.library.labels import list_classes, load_marks
from compute.library.screenshots import list_screenshots
from compute.library.studies import open_study


def test_format_1_opens_whole(home):
    with closing(sqlite3.connect(home / "library.sqlite")) as database:
        database.executescript(Path(__file__).with_name("format-1.sql").read_text(encoding="utf-8"))
    table = open_collection("photos").table
    expected = {"file": "sea/été.png", "width": 40, "code": "007", "taken": datetime(2020, 3, 25), "depth": 1.5}
    assert table.rows.iloc[0][list(expected)].to_dict() == expected
    assert table.columns["tags"].kind == "tags" and "naturalness_slope" in table.columns
    (shot,) = list_screenshots("Trial")
    assert (shot.name, shot.region, len(shot.score.paper.log_power)) == ("square.png", (8, 0, 64, 64), 32)
    assert open_study("Trial").per_screenshot("rank").tolist() == [2]


def test_format_2_opens_with_its_marks_and_predictions(home):
    with closing(sqlite3.connect(home / "library.sqlite")) as database:
        for name in ("format-1.sql", "format-2.sql"):
            database.executescript(Path(__file__).with_name(name).read_text(encoding="utf-8"))
    photos = open_collection("photos")
    assert load_marks(photos.entry, "weather") == {photos.ids[0]: "été"} and list_classes(photos.entry, "weather")[
        2:
    ] == ["été"]
    assert photos.table.rows.iloc[0][["weather (predicted)", "weather (confidence)"]].tolist() == ["été", 0.5]
