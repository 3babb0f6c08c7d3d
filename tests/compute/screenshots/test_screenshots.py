import numpy as np
import pytest

from compute import score
from compute.analyses.naturalness import NATURALNESS
from compute.analyses.runner import want_analyses
from compute.errors import InputError
from compute.images.encode import encode_png
from compute.screenshots import sets
from compute.screenshots.studies import attach_study, open_study
from compute.store.trash import list_trash, purge
from compute.tables.metadata.values import number_columns, typed_numbers


@pytest.fixture
def trio(power_law_noise):
    """Ids of three screenshots in the set "study", at distances 0, 1 and 2."""
    names = {"rings.png": 2, "treemap.png": 1, "explorer.png": 0}
    return [sets.add_screenshot(encode_png(power_law_noise(a, 256, 256)), name, "study") for name, a in names.items()]


def test_a_region_is_scored_like_a_crop_and_can_be_undone(power_law_noise):
    grey = np.hstack([power_law_noise(0, 200, 200), power_law_noise(3, 200, 200)])
    number = sets.add_screenshot(encode_png(grey), "a.png")
    sets.choose_region(sets.get_screenshot(number), (999, 200.2), (-5, 150))
    shot = sets.get_screenshot(number)
    assert shot.region == (200, 0, 200, 150)
    assert shot.score.numbers()["standard"] == pytest.approx(score(grey[:150, 200:])["standard"], abs=1e-5)
    with pytest.raises(InputError, match="Too small"):
        sets.choose_region(shot, (0, 10), (0, 10))
    sets.choose_region(shot, (0, 400), (0, 200))
    assert sets.get_screenshot(number).score.paper.slope == pytest.approx(score(grey)["paper"]["slope"])


def test_a_file_stays_while_any_set_has_it(home, power_law_noise):
    file = encode_png(power_law_noise(2, 64, 64))
    first, again, other = (sets.add_screenshot(file, "a.png", name) for name in ("one", "one", "two"))
    assert first == again and sets.list_sets() == {"two": 1, "one": 1}
    sets.remove_screenshots([first]), purge(*list_trash())
    assert [path.read_bytes() for path in (home / "screenshots").iterdir()] == [file]
    sets.remove_screenshots([other]), purge(*list_trash())
    assert list((home / "screenshots").iterdir()) == []


def test_ranks_in_words_and_the_table_follows_a_renamed_set(trio):
    attach_study("study", "t.csv", b"Entry;Prize\nRINGS;1st\nTreemap;2nd\nExplorer;2nd\nlost;3rd")
    with pytest.raises(InputError, match="names any of the images"):
        attach_study("study", "wrong.csv", b"file,rank\nother.png,1")
    sets.move_screenshots(trio, "renamed")
    study = open_study("renamed")
    distances = {
        rank: study.measure("paper", "distance")[members].mean() for rank, members in study.ranks("Prize").items()
    }
    assert distances == pytest.approx({"1st": 0, "2nd": 1.5}, abs=0.1)
    assert (study.name, study.unmatched_rows, open_study("study")) == ("t.csv", ["lost"], None)


def test_long_and_wide_tables_give_the_same_questions(trio):
    attach_study("study", "wide.csv", b"file,q1,q2\nrings.png,10,5\ntreemap.png,20,\nexplorer.png,30,3")
    wide = open_study("study").questions("q1", None)
    rows = ["rings,1,8", "rings,1,12", "rings,2,5", "treemap,1,20", "explorer,1,30", "explorer,2,3"]
    attach_study("study", "long.csv", "\n".join(["interface,question,seconds", *rows * 3]).encode())
    study = open_study("study")
    long = study.questions(study.outcomes[0], study.usual_split)
    assert list(long) == ["question 1", "question 2"]
    for found in (wide, long):
        np.testing.assert_equal(list(found.values()), [np.array([30, 10, 20]), np.array([3, 5, np.nan])])


def test_a_scored_collection_follows_its_files(paint, collection, power_law_noise):
    paint("a.png", power_law_noise(1)), paint("tiny.png")
    want_analyses(collection().entry, [NATURALNESS])
    rows = collection().table.frame()
    assert rows["naturalness_paper_distance"][0] == pytest.approx(score(power_law_noise(1))["paper"]["distance"])
    assert np.isnan(rows["naturalness_slope"][1])
    paint("a.png", power_law_noise(3)), paint("b.png", power_law_noise(2))
    assert collection().table["naturalness_slope"][:2].tolist() == pytest.approx([-3, -2], abs=0.1)


@pytest.mark.parametrize("text", ["3\n1.5\n40", "3, 1.5, 40", "3,1.5,40", "3; 1,5; 40", "3\r\n1,5\r\n40\r\n"])
def test_typed_values(text):
    assert typed_numbers(text).tolist() == [3, 1.5, 40]


def test_values_from_a_table_and_what_is_refused():
    assert number_columns("Sales by shop\n\nshop;total\nA;1,5\nB;\nC;2".encode("utf-16")) == {"total": [1.5, 2]}
    assert number_columns(b"shop,sold\n,kg\nA,1\nB,2\nTotal,3") == {"sold": [1, 2]}
    assert number_columns(b"3\n4") == {"column 1": [3, 4]}
    for text, cause in (("1\nmany", "“many” is not a number"), ("1,234\n5", "decimal marks")):
        with pytest.raises(InputError, match=cause):
            typed_numbers(text)
