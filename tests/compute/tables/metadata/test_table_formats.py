"""JSON, Parquet and xlsx, as the usual programs write them."""

import io
import json
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from compute.errors import InputError
from tests.compute.tables.metadata.tables import cells, read

FILES = ["p0.jpg", "p1.jpg", "p2.jpg"]
FRAME = pd.DataFrame({"file_name": FILES, "label": ["cät", "dog", "007"], "score": [0.1, np.nan, 3]})
RECORDS = json.loads(FRAME.to_json(orient="records"))
WRITTEN = {
    **{orient: FRAME.to_json(orient=orient) for orient in ("records", "columns", "index", "split", "table")},
    **{
        f"{orient}, by name": FRAME.set_index("file_name").to_json(orient=orient, indent=1)
        for orient in ("columns", "index", "split")
    },
    "lines": FRAME.to_json(orient="records", lines=True),
    "lines from Windows": ("\r\n\r\n".join(map(json.dumps, RECORDS)) + "\r\n").encode("utf-8-sig"),
    "PowerShell": json.dumps(RECORDS, indent=4, ensure_ascii=False).encode("utf-16"),
    "commented": f"// exported\n```json\n{json.dumps(RECORDS)}\n```",
    "jq": "\n".join(json.dumps(record, indent=2) for record in RECORDS),
    "lists with NaN": json.dumps(FRAME.to_dict("list")),
    "rows": json.dumps([list(FRAME), *(list(record.values()) for record in RECORDS)]),
    "wrapped": json.dumps({"total": 3, "response": {"docs": RECORDS}}),
    "splits": json.dumps({"train": RECORDS[:2], "test": RECORDS[2:]}),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_json_in_any_shape_gives_the_same_columns(name):
    rows, _, report = read(WRITTEN[name], FILES)
    assert cells(rows["label"]) == ["cät", "dog", "007"] and cells(rows["score"]) == [0.1, None, 3]
    assert report.matched == 3 and not report.unmatched_rows


def test_nested_json_is_flattened_and_its_lists_become_tags():
    record = {"image": "p0.jpg", "artist": {"name": "Ada"}, "objects": [{"label": "cat"}, {"label": "owl"}]}
    rows, columns, _ = read(json.dumps(record | {"id": 2**60, "public": True}), FILES[:1])
    assert rows.iloc[0].to_dict() == {
        "artist.name": "Ada",
        "objects.label": "cat; owl",
        "id": str(2**60),
        "public": "True",
    }
    assert columns["objects.label"].kind == "tags"
    rows, _, _ = read('{"p0.jpg": ["a", "b"], "p1.jpg": ["a"], "p2.jpg": []}', FILES)
    assert cells(rows["value"]) == ["a; b", "a", None]


def test_the_dates_that_pandas_writes_are_dates():
    frame = pd.DataFrame({"file": FILES[:1], "date": [1583020800000]})
    rows, _, report = read(frame.to_json(orient="records"), FILES)
    assert rows["date"][0] == datetime(2020, 3, 1) and "milliseconds" in report.notes[0]


def test_coco_gives_each_image_its_categories_by_name():
    coco = {
        "images": [{"id": 9 - n, "file_name": name} for n, name in enumerate(FILES)],
        "categories": [{"id": 1, "name": "cat", "supercategory": "animal"}, {"id": 2, "name": "bus"}],
        "annotations": [
            {"image_id": image, "category_id": category} for image, category in ((9, 1), (9, 1), (9, 2), (7, 2))
        ],
    }
    rows, columns, _ = read(json.dumps(coco), FILES)
    assert cells(rows["categories"]) == ["cat; bus", None, "bus"] and columns["categories"].kind == "tags"
    assert cells(rows["annotations"]) == [3, 0, 1]


def test_parquet_keeps_its_types():
    table = Table.from_pydict(
        {
            "file_name": Array(FILES, DataType.string()),
            "score": Array([0.1, None, 3], DataType.float32()),
            "taken": Array([0, 86_400_000, None], DataType.int64()).cast(DataType.timestamp("ms")),
            "picture": Array([b"\xff"] * 3, DataType.binary()),
        }
    )
    write_parquet(table, stream := io.BytesIO(), compression="zstd(3)")
    rows, _, _ = read(stream.getvalue(), FILES)
    assert list(rows) == ["score", "taken"] and cells(rows["score"]) == [0.1, None, 3]
    assert cells(rows["taken"]) == [datetime(1970, 1, 1), datetime(1970, 1, 2), None]
    with pytest.raises(InputError, match="not a readable Parquet"):
        read(stream.getvalue()[:-20], FILES)


def workbook(rows, *merged):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place in merged:
        book.active.merge_cells(place)
    book.save(stream)
    return stream.getvalue()


def test_a_merged_cell_fills_its_rows_and_a_merged_title_is_no_header():
    rows = [["Inventory"], ["file", "artist", "room"], [FILES[0], "Ada", 1], [FILES[1], None, 2], [FILES[2], None, 3]]
    joined, _, report = read(workbook(rows, "A1:C1", "B3:B4"), FILES)
    assert cells(joined["artist"]) == ["Ada", "Ada", None] and "merged" in report.notes[0]


def test_formulas_with_no_stored_value_are_noted():
    _, _, report = read(workbook([["file", "area"], [FILES[0], "=2*3"], [FILES[1], 4]]), FILES)
    assert "Formulas with no stored value" in report.notes[0] and "B2" in report.notes[0]
    with pytest.raises(InputError, match="Formulas with no stored value"):
        read(workbook([["file", "area"], ['="p0"&".jpg"', 4]]), FILES)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("file,title\n", "only a header"),
        (workbook([["file", "title"]]), "only a header"),
        ("[]", "empty"),
        ('{"file": "p0.jpg"}\n{"file": "p1.jpg", ', "not valid JSON: on line 2"),
        ("[{'file': 'p0.jpg'}]", "not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(6),
)
def test_a_table_that_cannot_be_used_says_why(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, FILES)
