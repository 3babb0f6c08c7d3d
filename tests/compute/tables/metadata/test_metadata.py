import io
import os
import unicodedata
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from compute.errors import InputError
from compute.tables.metadata.attached import metadata_sources
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata
from compute.tables.spreadsheet import to_csv
from tests.compute.tables.metadata.tables import FILES, column, read

TABLE = """file,title,code,price,taken
a/one.jpg,Café,007,12.5,2020-03-25
a/two.jpg,"Sun, rising",012,1234.75,2021-11-04
b/Trés.jpg,Fluß,100,-3,2019-01-13
"""
GERMAN = """Dateiname;title;code;price;taken
one.jpg;Café;007;12,5;25.03.2020
two.jpg;Sun, rising;012;1.234,75;04.11.2021
Trés.jpg;Fluß;100;-3;13.01.2019
"""
EXPECTED = {
    "title": ["Café", "Sun, rising", "Fluß"],
    "code": ["007", "012", "100"],
    "price": [12.5, 1234.75, -3],
    "taken": [datetime(2020, 3, 25), datetime(2021, 11, 4), datetime(2019, 1, 13)],
}


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    for row in (["Our pictures"], [], ["Image", *EXPECTED], *zip(FILES, *EXPECTED.values(), strict=True)):
        sheet.append(list(row))
    sheet["C4"], sheet["C4"].number_format = 7, "000"
    book.save(stream := io.BytesIO())
    return stream.getvalue()


SPELLINGS = {
    "plain": TABLE,
    "BOM": TABLE.encode("utf-8-sig"),
    "UTF-16": TABLE.encode("utf-16"),
    "UTF-16 with no mark": TABLE.encode("utf-16-le"),
    "Windows": TABLE.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": TABLE.replace("\n", "\r").encode("mac_roman"),
    "semicolons": GERMAN,
    "sep line": "sep=;\n" + GERMAN,
    "tabs": GERMAN.replace(";", "\t"),
    "title and blank rows": "Images,,,,\nExported, by us\n\n" + TABLE.replace("\n", "\n,,,,\n"),
    "Windows paths": TABLE.replace("a/", "C:\\Data\\A\\").replace("b/", "D:\\old\\"),
    "upper case and NFD": TABLE.replace("b/Trés.jpg", unicodedata.normalize("NFD", "B/TRÉS.JPG")),
    "no extensions": TABLE.replace(".jpg", ""),
    "file column last": pd.read_csv(io.StringIO(TABLE), dtype=str)[[*EXPECTED, "file"]].to_csv(index=False),
    "totals": TABLE + "Total,,,about 1244,\n",
    "workbook": workbook(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_a_table_gives_the_same_values(spelling):
    rows, columns, report = read(SPELLINGS[spelling])
    assert rows.to_dict("list") == EXPECTED
    assert [column.kind for column in columns.values()] == ["text", "text", "number", "date"]
    assert report.matched == 3


@pytest.mark.parametrize(
    ("encoding", "titles"),
    [
        ("cp1251", ["Утро в сосновом лесу", "Девятый вал", "Грачи прилетели"]),
        ("cp1250", ["Bitwa pod Grunwaldem, część główna", "Dziewczynka z chryzantemą", "Stańczyk był błaznem"]),
        ("cp932", ["神奈川沖浪裏の絵です", "凱風快晴と富士山", "見返り美人図のうつし"]),
        ("cp1252", ["L’été à Noël – 5 €", "Größe", "São João"]),
    ],
)
def test_code_pages_are_inferred_and_named(encoding, titles):
    files = ["0.jpg", "1.jpg", "2.jpg"]
    text = "file;title\n" + "".join(f"{file};{title}\n" for file, title in zip(files, titles, strict=True))
    rows, _, report = read(text.encode(encoding), files)
    assert rows["title"].tolist() == titles and encoding in report.notes[0]


def test_one_stray_byte_does_not_garble_the_rest():
    rows, _, report = read(TABLE.encode().replace(b"Sun", b"S\xfcn"))
    assert rows["title"][0] == "Café" and "line 3" in report.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-25", "2020/3/25", "25/03/2020", "3/25/2020", "25.3.20", "25-Mar-20", "March 25th, 2020"),
        *("Wed, 25 Mar 2020", "25. März 2020", "25 de marzo de 2020", "2020年3月25日", "20200325"),
        *("2020-03-25T00:00:00Z", "2020:03:25 00:00:00", "3/25/2020 12:00 AM"),
    ],
)
def test_date_spellings(text):
    assert column(text, "", name="date") == ("date", [datetime(2020, 3, 25), None], [])


def test_an_ambiguous_date_gets_a_message_not_a_guess():
    kind, values, notes = column("03/04/2020", "05/06/2020")
    assert (kind, values[0]) == ("text", "03/04/2020") and "line 2" in notes[0] and "--dates" in notes[0]
    assert column("03/04/2020", dates="month-first")[1] == [datetime(2020, 3, 4)]
    assert column("03/04/2020", "13/04/2020")[1][0] == datetime(2020, 4, 3)
    assert column("03/04/2020", "04/13/2020")[1][0] == datetime(2020, 3, 4)
    kind, _, notes = column("13/04/2020", "04/13/2020")
    assert kind == "text" and notes


@pytest.mark.parametrize(
    ("texts", "delimiter", "numbers"),
    [
        (["1,234.5", "−2", "1e3", "n/a", "#DIV/0!"], ",", [1234.5, -2, 1000, None, None]),
        (["1 234,5", ",5"], ";", [1234.5, 0.5]),
        (["$3", "(4)", "12%", "5-"], ",", [3, -4, 0.12, -5]),
        (["3.978"], ",", [3.978]),
        (["3,978"], ";", [3.978]),
        (["1,234", "1,234,567"], ",", [1234, 1234567]),
    ],
)
def test_number_spellings(texts, delimiter, numbers):
    assert column(*texts, delimiter=delimiter) == ("number", numbers, [])


def test_what_a_number_would_spoil_stays_text():
    assert column("12345678901234567", "1")[:2] == ("text", ["12345678901234567", "1"])
    assert column("NA", "FR", "NA")[:2] == ("category", ["NA", "FR", "NA"])
    assert column("May", "June")[0] == "text"
    assert "--decimal" in column("1,234")[2][0]
    assert column("1,234", decimal="point")[1] == [1234]
    assert "“about 3” on line 4" in column("1", "2", "about 3")[2][0]


def test_tags_are_told_from_text_with_commas():
    assert column("sea; sky", "sky", name="Keywords")[0] == "tags"
    assert column("sea, sky", "sky, sun", "sun, sea", "sea")[0] == "tags"
    assert column("Paris, France", "Lyon, France", "Nice, France", "Rome, Italy")[0] == "text"


def test_loose_dates_stay_text_and_gain_a_year():
    rows, columns, _ = read("file,date\none.jpg,c. 1745–50\ntwo.jpg,1742/43\nTrés.jpg,1880")
    assert columns["date"].kind == "text" and rows["date (year)"].tolist() == [1745, 1742, 1880]


def test_what_did_not_match_is_named():
    files = ["a/1.jpg", "b/1.jpg", "b/2.jpg", "b/3.jpg"]
    rows, _, report = read("file,width\n1.jpg,1\nb/2.jpg,2\n2.jpg,3\na/3.jpg,4\ngone.jpg,5\n", files)
    assert rows["width (metadata)"].fillna(0).tolist() == [0, 0, 2, 0]
    assert [(row.line, row.key) for row in report.unmatched_rows] == [
        (2, "1.jpg"),
        (4, "2.jpg"),
        (5, "a/3.jpg"),
        (6, "gone.jpg"),
    ]
    assert report.unmatched_images == ["a/1.jpg", "b/1.jpg", "b/3.jpg"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("name,x\nother.jpg,1", "names any of the images"),
        ('file,x\none.jpg,"open\ntwo.jpg,2\n', "Line 2 opens a quotation mark"),
        ("file,x,y\none.jpg,a,b,c\ntwo.jpg,a,b", "Line 2 has more cells"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected"),
    ],
)
def test_unusable_tables_name_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_metadata_follows_its_file_and_outlives_it(paint, folder, collection):
    paint("a.png")
    table = folder / "table.csv"
    table.write_text("file,n\na.png,1\nb.png,2")
    attach_metadata(entry := collection().entry, table, TableOptions())
    paint("b.png")
    assert collection().table["n"].tolist() == [1, 2]
    for second, (content, problem) in enumerate([("file,n\na.png,3\nb.png,4", False), ("nonsense", True)]):
        table.write_text(content)
        os.utime(table, (second, second))
        assert collection().table["n"].tolist() == [3, 4]
        assert bool(metadata_sources(entry)[0].problem) == problem


def test_exported_text_is_not_a_formula():
    table = pd.DataFrame({"file": ["=a.jpg"], "@note": ["=1+1"], "number": [-2.0], "code": ["007"]})
    assert to_csv(table).splitlines() == ["file,'@note,number,code", "./=a.jpg,'=1+1,-2,007"]
    assert read(to_csv(table), ["=a.jpg"])[0].to_dict("list") == {"@note": ["=1+1"], "number": [-2], "code": ["007"]}


def test_the_real_paintings_table(data):
    files = [path.relative_to(data / "paintings").as_posix() for path in (data / "paintings").rglob("*.jpg")]
    _, columns, report = read((data / "paintings/metadata.csv").read_bytes(), files)
    assert (report.matched, report.unmatched_rows, report.notes) == (267, [], [])
    assert [columns[name].kind for name in ("category", "id", "artist", "date")] == [
        "category",
        "number",
        "text",
        "text",
    ]
