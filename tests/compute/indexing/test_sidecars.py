"""Positions, captions and the like, in a file and in its XMP or JSON sidecar."""

import json

import pytest
from PIL import ExifTags, Image

from compute.images.json_sidecars import parse_json_sidecar, sidecar_names
from compute.indexing.import_report import file_problems, import_report
from compute.store.catalogue import get_entry
from compute.store.database import connection
from compute.tables.metadata.store import unused_tables
from tests.compute.images.files import CORNERS, saved, xmp
from tests.compute.tables.metadata.tables import cells

PLACE = b'xmlns:e="http://ns.adobe.com/exif/1.0/" e:GPSLatitude="41,15.0S" e:GPSLongitude="174,45,0E" xmlns:dc'
LONG = "Screenshot_20190203-040506_Some application name"


def with_position(degrees, **options):
    exif = Image.Exif()
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (degrees, 0.0, 0.0), 3: "E", 4: (degrees, 0.0, 0.0)}
    return saved(CORNERS, "JPEG", exif=exif, **options)


def test_positions(folder, collection):
    place = xmp().replace(b"xmlns:dc", PLACE)
    (folder / "a-zeroed.jpg").write_bytes(with_position(0.0))
    (folder / "b-xmp.jpg").write_bytes(with_position(0.0, xmp=place))
    (folder / "c-both.jpg").write_bytes(with_position(5.0, xmp=place))
    (folder / "d-corrected.jpg").write_bytes(with_position(5.0))
    (folder / "d-corrected.xmp").write_bytes(place)
    table = collection().table
    assert cells(table["exif_latitude"]) == [None, -41.25, 5, -41.25]
    assert cells(table["exif_longitude"]) == [None, 174.75, 5, 174.75]


def test_captions_creators_and_rejects(folder, collection):
    fields = b"<dc:description>A pier</dc:description><dc:creator>Ann</dc:creator><dc:subject>"
    (folder / "a.jpg").write_bytes(saved(CORNERS, "JPEG", xmp=xmp(Rating=-1).replace(b"<dc:subject>", fields)))
    iptc = b"Photoshop 3.0\x008BIM\4\4\0\0\0\0\0\x12\x1c\2\x78\0\6A boat\x1c\2\x50\0\2Bo"
    data = saved(CORNERS, "JPEG", xmp=xmp(Rating=3))
    (folder / "b.jpg").write_bytes(data[:2] + b"\xff\xed" + (len(iptc) + 2).to_bytes(2) + iptc + data[2:])
    table = collection().table
    assert (cells(table["xmp_description"]), cells(table["xmp_creator"])) == (["A pier", "A boat"], ["Ann", "Bo"])
    assert (cells(table["xmp_rating"]), cells(table["xmp_rejected"])) == ([None, 3], ["rejected", None])


@pytest.mark.parametrize(
    ("picture", "sidecar"),
    [
        ("a.jpg", "a.json"),
        ("a.jpg", "a.jpg.supplemental-metadata.json"),
        ("PXL_20230405_101112131.PORTRAIT.jpg", "PXL_20230405_101112131.PORTRAIT.jpg.supplement.json"),
        ("a(1).jpg", "a.jpg(1).json"),
        ("a(1).jpg", "a.jpg.supplemental-metadata(1).json"),
        ("a-edited.jpg", "a.jpg.json"),
        (f"{LONG}.jpg", f"{LONG[:46]}.json"),
    ],
)
def test_names_of_json_sidecars(picture, sidecar):
    assert sidecar in sidecar_names(picture)
    assert "a.jpg.json" not in sidecar_names("a(1).jpg")


def test_the_fields_of_gallery_dl():
    record = {
        "content": "Dawn",
        "date": "2020-03-25 10:00:00",
        "author": {"name": "ann"},
        "tags": "sea sky",
        "title": 3,
    }
    assert parse_json_sidecar(json.dumps(record).encode()) == {
        "description": "Dawn",
        "date": "2020-03-25 10:00:00",
        "creators": ["ann"],
        "keywords": ["sea", "sky"],
    }


def test_json_sidecars_are_read_and_reported(folder, paint, collection):
    paint("a.png"), paint("b.png"), paint("c.png")
    record = {"title": "a.png", "description": "picnic", "photoTakenTime": {"timestamp": "1425470400"}}
    (folder / "a.png.json").write_text(json.dumps(record | {"geoData": {"latitude": 0.0, "longitude": 0.0}}))
    (folder / "a.xmp").write_bytes(xmp(Rating=2))
    (folder / "b.json").write_text('{"shapes": []}')
    (folder / "c.png.json").write_text("{")
    table, entry = collection().table, get_entry("test")
    assert (cells(table["xmp_description"]), cells(table["xmp_rating"])) == (["picnic", None, None], [2, None, None])
    assert str(table["xmp_date"][0]) == "2015-03-04 12:00:00"
    assert "xmp_title" not in table and table["exif_latitude"].isna().all()
    assert len(import_report(entry).folder_notes) == 2 and "a.png.json" not in unused_tables(entry)
    assert [note.file for note in file_problems(entry)["notes"]] == ["c.png.json"]


def test_an_upgrade_decodes_only_the_files_that_are_now_read_differently(folder, paint, index, collection):
    exif = Image.Exif()
    exif[ExifTags.IFD.Exif] = {ExifTags.Base.ColorSpace: 2}
    (folder / "adobe.jpg").write_bytes(saved(CORNERS, "JPEG", exif=exif))
    (folder / "deep.png").write_bytes(saved(CORNERS[..., 0].astype("uint16") * 9, "PNG"))
    (folder / "zeroed.jpg").write_bytes(with_position(0.0))
    index()
    connection().execute("UPDATE images SET decoder_version = 2, exif_latitude = 0")
    connection().execute("UPDATE images SET saturation = 0.5 WHERE CAST(path AS TEXT) = 'adobe.jpg'")
    assert index().indexed == 1 and collection().table["exif_latitude"].isna().all()
