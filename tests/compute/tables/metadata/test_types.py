"""Columns as museums and labs fill them."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.tables.metadata.lists import parse_list
from compute.tables.metadata.years import parse_year
from tests.compute.tables.metadata.tables import cells, column, read

YEARS = {
    "1765": 1765,
    "ca. 1880": 1880,
    "c.1745–50": 1745,
    "[1850?]": 1850,
    "1820s": 1820,
    "[192-?]": 1920,
    "12 March 1880": 1880,
    "March 12,1880": 1880,
    "1880, printed 1950s": 1880,
    "um 950": 950,
    "-500": -500,
    "1999 BCE": -1999,
    "ca. 1450 B.C.": -1450,
    "ca. 1240–1210 B.C.": -1240,
    "500 v. Chr.": -500,
    "BC 300": -300,
    "A.D. 850": 850,
    "AD 79": 79,
    "79 CE": 79,
    "30 B.C.–A.D. 14": -30,
    "27 BCE - 14 CE": -27,
    "50–30 BC": -50,
    "Dynasty 18, ca. 1450 B.C.": -1450,
    "10,000 BC": -10000,
    "A.H. 1100/A.D. 1688": 1688,
    "March 15, 44 BC": -44,
    "18th century": 1700,
    "late 19th century": 1867,
    "mid-17th century": 1633,
    "early 20th c.": 1900,
    "5th century B.C.": -500,
    "late 5th century BCE": -433,
    "3rd–2nd century B.C.": -300,
    "2nd century A.D.": 100,
    "1st century B.C.–1st century A.D.": -100,
    "late 18th–early 19th century": 1767,
    "3rd millennium B.C.": -3000,
    "second half of the 18th century": 1750,
    "first half 16th century": 1500,
    "eighteenth century": 1700,
    "18. Jahrhundert": 1700,
    "XVIIIe siècle": 1700,
    "siglo XVII": 1600,
    "C19th": 1800,
    "Victoria, B.C. 1910": 1910,
    "n.d.": None,
    "undated": None,
    "Dynasty 18": None,
    "4500 BP": None,
    "9999": None,
    "Road 12": None,
}


@pytest.mark.parametrize(("text", "year"), YEARS.items())
def test_a_museum_date_gives_its_first_year(text, year):
    assert parse_year(text) == year


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.integers(100, 2000), st.integers(1, 60), st.sampled_from(["", "ca. ", "c.", "circa ", "probably "]))
def test_a_span_begins_with_its_first_year_in_either_era(year, length, prefix):
    assert parse_year(f"{prefix}{year}–{year + length}") == year
    assert parse_year(f"{prefix}{year}–{year - length} B.C.") == -year


def table_of(name, *values, **options):
    files = [f"{n}.jpg" for n in range(len(values))]
    return read("\n".join([f"file\t{name}", *map("\t".join, zip(files, values, strict=True))]), files, **options)


def test_loose_dates_give_years_and_titles_do_not():
    rows, columns, _ = table_of("date", "ca. 1880", "18th century", "1999 BCE", "undated", "1655")
    assert cells(rows["date (year)"]) == [1880, 1700, -1999, None, 1655] and columns["date"].kind == "text"
    rows, _, _ = table_of("made", "1801", "1802", "1803", "1804", "ca. 1850")
    assert cells(rows["made (year)"]) == [1801, 1802, 1803, 1804, 1850]
    assert list(table_of("title", "Room 101", "Paris in 1900", "Cat")[1]) == ["title"]
    assert list(table_of("accession", "1975-1", "1980-22", "1999-3")[1]) == ["accession"]


@pytest.mark.parametrize(
    "written",
    [
        ("['sea', 'sky']", "['a; b']", "[]"),
        ('["sea","sky"]', '["a; b"]', ""),
        ("['sea' 'sky']", "['a; b']", "[]"),
        ("('sea', 'sky')", "('a; b',)", "()"),
        ("[np.str_('sea'), np.str_('sky')]", "[np.str_('a; b')]", "nan"),
        ('c("sea", "sky")', "a; b", "character(0)"),
        ("{sea,sky}", '{"a; b"}', "{}"),
    ],
)
def test_a_list_in_a_cell_becomes_tags(written):
    assert column(*written, name="tags") == ("tags", ["sea| sky", "a; b", None], [])


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.text(st.characters(codec="utf-8"), min_size=1).filter(lambda text: text == text.strip())))
def test_any_list_of_texts_comes_back_from_python_and_json(items):
    assert parse_list(repr(items)) == parse_list(json.dumps(items)) == items


def test_boxes_and_bracketed_titles_are_no_tags():
    assert column("[1, 2, 3, 4]", "[5, 6, 7, 8]", name="bbox")[:2] == ("text", ["[1, 2, 3, 4]", "[5, 6, 7, 8]"])
    assert column("[untitled]", "[Boat, at sea]", name="title")[0] == "text"


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("object", ("1975.1", "1975.10", "1962.25"), "one number"),
        ("accession", ("1975.1", "1990.30", "1962.25"), "last zero"),
        ("made", ("1901-02", "1905-06", "1910-11"), "span of years"),
        ("season", ("2003-04", "2010-11", "2011-12"), "span of years"),
    ],
)
def test_cells_that_a_type_would_change_stay_text(name, values, cause):
    kind, kept, (note,) = column(*values, name=name)
    assert (kind, kept) == ("text", list(values)) and cause in note


def test_prices_and_months_keep_their_type():
    assert column("1.5", "1.50", "2", name="price") == ("number", [1.5, 1.5, 2], [])
    assert column("2001-05", "2002-07", "2020-03", name="month")[0] == "date"


def test_a_date_in_the_future_and_values_that_differ_in_case_get_a_note():
    kind, _, (note,) = column("25/3/64", "21/6/71", name="taken")
    assert kind == "date" and "future" in note and "2064-03-25" in note
    kind, values, (note,) = column("portrait", "Portrait", "portrait", "portrait.", "A+", "A-")
    assert kind == "category" and len(set(values)) == 5
    assert "“portrait”, “Portrait” and “portrait.”" in note and "A+" not in note


def test_stray_cells_are_set_aside_named_and_kept():
    rows, columns, report = table_of("year", *map(str, range(1800, 1808)), "no date", "(left):", "n/a")
    assert columns["year"].kind == "number" and cells(rows["year"]) == [*range(1800, 1808), None, None, None]
    assert cells(rows["year (set aside)"]) == [None] * 8 + ["no date", "(left):", None]
    assert "“no date” on line 10" in report.notes[0]
    assert [(cell.line, cell.text) for cell in report.columns[0].set_aside] == [(10, "no date"), (11, "(left):")]


def test_rows_with_no_image_do_not_spoil_a_type():
    text = "file,year\n0.jpg,1800\n1.jpg,1801\n2.jpg,1802\nx.jpg,lost\ny.jpg,sold"
    rows, columns, _ = read(text, ["0.jpg", "1.jpg", "2.jpg"])
    assert cells(rows["year"]) == [1800, 1801, 1802] and list(columns) == ["year"]


def test_codes_and_grades_are_no_numbers_with_strays():
    assert column("11", "12", "12a", "13", "14", name="object_no")[0] == "text"
    assert column("1", "2", "3+", "3+", "1", "3+")[0] == "category"


def test_a_unit_goes_into_the_label():
    rows, columns, report = table_of("weight", "22,2 g", "3,05 g", "110g", "1,5 kg")
    assert cells(rows["weight"]) == [22.2, 3.05, 110, 1500] and columns["weight"].label == "weight (g)"
    assert "“1,5 kg” were converted" in report.notes[0]
    assert column("12 g", "5 cm", "3 min")[0] == "text"
    for values in (("1880s", "1920s"), ("12a", "13a"), ("300 BC", "200 BC"), ("3rd", "23rd")):
        assert column(*values)[0] == "text"


def test_a_chosen_type_goes_before_the_evidence():
    assert column("1", "2", types={"value": "category"})[:2] == ("category", ["1", "2"])
    assert column("007", "1.10", "1.1", "x", "y", types={"value": "number"})[:2] == (
        "number",
        [7, 1.1, 1.1, None, None],
    )
    assert column("a, b", "c", types={"value": "tags"})[0] == "tags"
    assert column("1910-11", types={"value": "date"})[1][0].month == 11
    assert "not a column" in column("1", types={"other": "text"})[2][0]
