import io
import zipfile

import pytest

from compute.collection import open_collection
from compute.errors import InputError
from compute.images.limits import MAX_UPLOAD_BYTES
from compute.indexing.indexing import index_collection
from compute.sources import archives, uploads
from compute.sources.uploads import Upload


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def upload(files):
    token = uploads.begin_upload()
    for name, content in files.items():
        for offset in range(0, len(content), 100_000):
            piece = content[offset : offset + 100_000]
            uploads.write_piece(token, name, offset, len(piece), io.BytesIO(piece))
    entry = uploads.finish_upload(token, "dropped")
    problems = Upload(entry).gather(lambda *_: None)
    return index_collection(entry, lambda *_: None), " ".join(problems)


def test_a_zipped_folder_with_its_table(paint):
    image = paint("a.png").read_bytes()
    members = {"trip/day/é.png": image, "trip/list.csv": "file,n\né.png,4", "__MACOSX/trip/._a.png": "x"}
    assert upload({"trip.zip": zipped(members)})[0].skipped == []
    assert open_collection("dropped").table.frame()[["file", "n"]].to_numpy().tolist() == [["day/é.png", 4]]


def test_a_zip_cannot_write_outside_its_folder(paint, home):
    image = paint("a.png").read_bytes()
    upload({"x.zip": zipped({"../../up.png": image, "/root.png": image, "C:\\..\\drive.png": image})})
    collection = open_collection("dropped")
    assert collection.table["file"].tolist() == ["drive.png", "root.png", "up.png"]
    assert {path.parent for path in home.rglob("*.png")} == {collection.entry.root}


def test_a_zip_cannot_expand_without_bound(monkeypatch):
    monkeypatch.setattr(archives, "MAX_FILE_BYTES", 2**20)
    report, problem = upload({"x.zip": zipped({"zeros.bmp": bytes(2**23)})})
    assert "would expand" in problem and [skipped.file for skipped in report.skipped] == ["x.zip"]


def test_damage_in_one_place_is_named_and_loses_nothing_else(paint):
    image = paint("a.png").read_bytes()
    damaged = bytearray(zipped({"first.png": image, "second.png": image}))
    damaged[50] ^= 255
    report, problem = upload({"a.png": image, "broken.zip": b"PK nonsense", "damaged.zip": bytes(damaged)})
    assert report.indexed == 2 and "broken.zip is not a complete zip" in problem and "such as first.png" in problem


@pytest.mark.parametrize(
    ("name", "offset", "length", "cause"),
    [
        ("../a.png", 0, 1, "not a name inside"),
        ("/a.png", 0, 1, "not a name inside"),
        ("a.png", 0, MAX_UPLOAD_BYTES + 1, "50 MB"),
        ("a.png", 5, 1, "did not arrive"),
    ],
)
def test_bad_pieces_are_refused(name, offset, length, cause):
    with pytest.raises(InputError, match=cause):
        uploads.write_piece(uploads.begin_upload(), name, offset, length, io.BytesIO(b"x"))


def test_an_upload_has_a_limit_in_all_and_finishes_once(monkeypatch):
    monkeypatch.setattr(uploads, "most_bytes", lambda: 2**20)
    with pytest.raises(InputError, match="Too large"):
        uploads.begin_upload(2**20 + 1)
    token, half = uploads.begin_upload(), 2**19
    for name in ("a.png", "a.png", "b.png"):  # a piece that is sent again counts once
        uploads.write_piece(token, name, 0, half - 2**15, io.BytesIO(bytes(half - 2**15)))
    for name, cause in (("c.png", "Too large"), ("../x", "not a name")):
        with pytest.raises(InputError, match=cause):
            uploads.write_piece(token, name, 0, half, io.BytesIO(bytes(half)))
    assert uploads.finish_upload(token, "x") == uploads.finish_upload(token, "x")


def test_an_upload_that_was_abandoned_for_a_day_is_deleted_and_a_finished_one_is_not(home, monkeypatch):
    abandoned, finished = uploads.begin_upload(), uploads.begin_upload()
    for token in (abandoned, finished):
        uploads.write_piece(token, "a.png", 0, 3, io.BytesIO(b"abc"))
    uploads.finish_upload(finished, "x")
    monkeypatch.setattr(uploads, "_ABANDONED_AFTER_SECONDS", -1)
    new = uploads.begin_upload()
    assert {path.name for path in (home / "uploads").iterdir()} == {finished, new}
    for token in (abandoned, finished, "../library"):
        with pytest.raises(InputError, match="has ended"):
            uploads.discard_upload(token)
