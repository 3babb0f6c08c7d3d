"""Which column names the images, and which rows each image gets."""

import os

import pytest

from compute.collection import open_collection
from compute.errors import InputError
from compute.store.catalogue import get_entry
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata
from tests.compute.tables.metadata.tables import cells, read

NUMBERED = ["1.jpg", "2.jpg", "3.jpg"]


@pytest.mark.parametrize("first", ["rank", "id"])
def test_two_columns_that_fit_and_disagree_are_asked_about(first):
    text = f"{first},object_id,title\n1,3,c\n2,1,a\n3,2,b"
    with pytest.raises(InputError, match=rf"(?=.*“{first}”)(?=.*“object_id”).*--file-column"):
        read(text, NUMBERED)
    rows, _, report = read(text, NUMBERED, file_column="object_id")
    assert cells(rows["title"]) == ["a", "b", "c"] and "Joined by “object_id”" in report.summary


@pytest.mark.parametrize(
    ("text", "used"),
    [
        ("rank,file,title\n1,3.jpg,c\n2,1.jpg,a\n3,2.jpg,b", "file"),
        ("rank,image_id,title\n1,3,c\n2,1,a\n3,2,b", "image_id"),
        (",object,title\n1,3,c\n2,1,a\n3,2,b", "object"),
        ("rank,object_id,title\n1,1,a\n2,2,b\n3,3,c", "object_id"),
    ],
)
def test_a_clear_choice_is_made_and_named(text, used):
    rows, _, report = read(text, NUMBERED)
    assert cells(rows["title"]) == ["a", "b", "c"] and report.file_column == used


@pytest.mark.parametrize("size", [200, 20_000])
@pytest.mark.parametrize("heading", ["Object ID", "priref"])
def test_a_few_images_are_found_in_a_large_catalogue(size, heading):
    text = "\n".join([f"Gallery,{heading},Title", *(f"{101 + n % 9},{n},T{n}" for n in range(size))])
    rows, _, report = read(text, ["101.jpg", "163.jpg", "199.jpg"])
    assert cells(rows["Title"]) == ["T101", "T163", "T199"] and report.file_column == heading


@pytest.mark.parametrize(
    ("keys", "files", "titles", "note"),
    [
        (["N1", "N2"], ["N1.jpg", "N1.tif", "N2.jpg"], "aab", "several formats"),
        (["N1.tif", "N2.TIF"], ["x/N1.jpg", "x/N2.jpg"], "ab", "extension differs"),
        (["139", "7.0"], ["000000000139.jpg", "007.jpg"], "ab", "zeros"),
        (["0139", "img_7.jpg"], ["139.jpg", "img_0007.jpg"], "ab", "zeros"),
        (["139", "285"], ["COCO_val2014_000000000139.jpg", "COCO_val2014_000000000285.jpg"], "ab", "zeros"),
        (["ob1", "ob10"], ["ob1.jpg", "ob1_1.jpg", "ob1-verso.jpg", "ob10_2.jpg", "ob100.jpg"], "aaab-", "record"),
        (["ob1", "ob2"], ["ob1/front.jpg", "ob1/back.jpg", "ob2/front.jpg"], "aab", "record"),
        (["café.jpg", "b.jpg"], ["caf\\xe9.jpg", "b.jpg"], "ab", "Latin-1"),
    ],
)
def test_a_loose_match_is_made_and_noted(keys, files, titles, note):
    rows, _, report = read(f"id,title\n{keys[0]},a\n{keys[1]},b", files)
    assert "".join(rows["title"].fillna("-")) == titles and not report.unmatched_rows
    assert [note in text for text in report.notes] == [True]


def test_a_loose_match_takes_nothing_from_an_exact_one_and_never_crosses_folders():
    files = ["007.jpg", "a.jpg", "a.png", "cats/5_1.jpg", "dogs/5_1.jpg", "ob1_1.jpg"]
    rows, _, _ = read("file,title\n7,wrong\n007,right\na.jpg,own\n5,either\nob1,record\nob1_1,view", files)
    assert cells(rows["title"]) == ["right", "own", None, None, None, "view"]


@pytest.mark.parametrize(
    "cell",
    [
        "a.jpg|b.jpg",
        "a.jpg; b.jpg",
        "a.jpg,b.jpg",
        "a|b",
        "['a.jpg', 'b.jpg']",
        "https://x.org/a.jpg https://x.org/b.jpg",
    ],
)
def test_a_cell_may_list_several_images(cell):
    rows, _, report = read(f"images\ttitle\n{cell}\tone\nSmith, J.jpg\ttwo", ["a.jpg", "b.jpg", "Smith, J.jpg"])
    assert cells(rows["title"]) == ["one", "one", "two"] and not report.unmatched_rows


def test_a_row_for_each_label_becomes_tags_and_loses_nothing():
    text = "filename,class,xmin,source\na.jpg,cow,1,zoo\nb.jpg,cat,2,farm\nb.jpg,bird,3,farm\nb.jpg,cat,2,"
    rows, columns, report = read(text, ["a.jpg", "b.jpg"])
    assert cells(rows["class"]) == ["cow", "cat; bird"] and columns["class"].kind == "tags"
    assert cells(rows["xmin"]) == [1, 2] and cells(rows["xmin (set aside)"]) == [None, "3"]
    assert columns["source"].kind == "category" and not report.unmatched_rows and "Several rows" in report.notes[0]


@pytest.fixture
def splits(paint, folder):
    for number, (split, table, text) in enumerate(
        [
            ("train", "metadata.csv", "file_name,label\n0.png,cat\nmore/1.png,cow"),
            ("test", "metadata.csv", "file_name,label,score\n0.png,dog,5\nmore/1.png,emu,6"),
        ]
    ):
        paint(f"{split}/0.png", (number, 0, 0)), paint(f"{split}/more/1.png", (number, 9, 0))
        (folder / split / table).write_text(text)


@pytest.mark.parametrize("given", [None, "", "train/metadata.csv"])
def test_each_split_has_its_own_table(splits, folder, run, collection, given):
    run("index", folder, "--name", "test", *([] if given is None else ["--metadata", folder / given]))
    rows = open_collection("test").table.frame()
    assert cells(rows["label"]) == ["dog", "emu", "cat", "cow"] and cells(rows["score"]) == [5, 6, None, None]
    (folder / "test/metadata.csv").write_text("file_name,label\n0.png,fox")
    assert cells(collection().table["label"]) == ["fox", None, "cat", "cow"]


def test_a_table_in_a_sub_folder_may_name_images_from_the_top(paint, folder, collection):
    paint("a/1.png"), paint("b/1.png", (0, 0, 9))
    (folder / "a/list.csv").write_text("file,title\na/1.png,first\nb/1.png,second")
    attach_metadata(collection().entry, folder / "a/list.csv", TableOptions())
    assert cells(collection().table["title"]) == ["first", "second"]


def test_a_name_that_is_latin_1_on_disk_finds_its_row(paint, folder, collection, unavailable):
    try:
        paint(os.fsdecode(b"caf\xe9.png"))
    except (OSError, UnicodeError):
        unavailable("this file system takes only Unicode names")
    (folder / "m.csv").write_text("file,title\ncafé.png,Coffee", encoding="utf-8")
    attach_metadata(collection().entry, folder / "m.csv", TableOptions())
    assert cells(collection().table["title"]) == ["Coffee"]


def test_a_renamed_image_keeps_its_record_when_the_table_is_read_again(paint, folder, collection):
    paint("ob1_1.png"), paint("ob1_2.png", (0, 0, 9))
    (table := folder / "m.csv").write_text("id,year\nob1,1900")
    attach_metadata(collection().entry, table, TableOptions())
    (folder / "ob1_1.png").rename(folder / "z.png")
    assert cells(collection().table["year"]) == [1900, 1900]
    attach_metadata(get_entry("test"), table, TableOptions(types={"year": "text"}))
    assert cells(collection().table["year"]) == ["1900", "1900"]
    table.write_text("id,year\nob1,1901")
    assert cells(collection().table["year"]) == ["1901", "1901"]
    table.write_text("id,year\nob1,1901\nz,2000")
    assert cells(collection().table["year"]) == ["1901", "2000"]
