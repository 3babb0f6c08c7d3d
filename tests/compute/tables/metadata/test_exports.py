"""Tables as particular programs export them."""

import io
import re
import zipfile
from datetime import datetime

import openpyxl
import pytest

from tests.compute.tables.metadata.tables import cells, column, read


def test_a_file_column_for_each_scan():
    rows, _, report = read(
        "title,path,note,path,note\nLetter,/x/a/one.jpg,front,/x/a/two.jpg,back\nCard,Trés.jpg,only,,\n"
    )
    assert (cells(rows["title"]), cells(rows["note"])) == (["Letter", "Letter", "Card"], ["front", "back", "only"])
    assert not report.unmatched_rows and "appears 2 times" in report.notes[0]


def test_a_strict_workbook():
    book = openpyxl.Workbook(iso_dates=True)
    book.active.append(["file", "made"]), book.active.append(["one.jpg", datetime(2020, 3, 25, 10)])
    book.save(ordinary := io.BytesIO())
    namespaces = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/"
    with zipfile.ZipFile(ordinary) as source, zipfile.ZipFile(strict := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(namespaces, rb"http://purl.oclc.org/ooxml/\1/", source.read(name)))
    assert cells(read(strict.getvalue())[0]["made"]) == [datetime(2020, 3, 25, 10), None, None]


@pytest.mark.parametrize(
    ("name", "first", "is_noted"),
    [
        ("date", 7316, True),
        ("acquired", 25000, True),
        ("visit", 43915, True),
        ("price", 43915, False),
        ("year", 1990, False),
        ("views", 25000, False),
    ],
)
def test_serial_dates_get_a_note(name, first, is_noted):
    kind, _, notes = column(*(first + 3 * n for n in range(5)), name=name)
    assert (kind, any("day counts" in note for note in notes)) == ("number", is_noted)
