"""Every member of a zip is unpacked, or listed with its true reason."""

import io
import struct
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

import inflate64
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.indexing.import_report import file_problems
from compute.sources import uploads
from compute.sources.archives import unpack
from compute.sources.uploads import Upload
from compute.sources.zip_names import guess_code_page, relative_parts
from compute.store.paths import writable_name


def by_hand(*members):
    """A zip as other programs write it. Each member is (raw name, content), and then any other fields."""
    body, directory = b"", b""
    for name, content, *more in members:
        own = {"method": 0, "flags": 0, "extra": b"", "data": content, "mode": 0} | (more[0] if more else {})
        sizes = (zlib.crc32(content), len(own["data"]), len(content), len(name), len(own["extra"]))
        header = struct.pack("<5H3L2H", 20, own["flags"], own["method"], 0, 33, *sizes)
        tail = struct.pack("<3H2L", 0, 0, 0, own["mode"] << 16, len(body))
        directory += b"PK\1\2\x14\0" + header + tail + name + own["extra"]
        body += b"PK\3\4" + header + name + own["extra"] + own["data"]
    end = struct.pack("<4H2LH", 0, 0, len(members), len(members), len(directory), len(body), 0)
    return body + directory + b"PK\5\6" + end


@pytest.fixture
def unpacked(tmp_path, folder):
    def unpack_members(*members):
        (tmp_path / "x.zip").write_bytes(by_hand(*members))
        result = unpack(tmp_path / "x.zip", folder, lambda *_: None)
        files = [path for path in folder.rglob("*") if path.is_file()]
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}, result

    return unpack_members


def test_a_colon_is_no_drive_letter(unpacked):
    names = ["9:30.png", "1:2 scale.jpg", "A:B/c.jpg", "A:C/c.jpg", "a:b.jpg", "...png"]
    files, result = unpacked(*((name.encode(), name.encode()) for name in names))
    assert result.problem is None
    assert files == {"/".join(map(writable_name, name.split("/"))): name.encode() for name in names}


def test_members_that_want_one_name_all_arrive_also_when_it_is_unpacked_again(unpacked):
    long = "é" * 200
    names = ["a.png", "a.png", "./a.png", "b", "b/c.png", f"{long}1.png", f"{long}2.png", "../"]
    members = [(name.encode(), bytes([number // 2 if number < 2 else number])) for number, name in enumerate(names)]
    files, result = unpacked(*members)
    assert sorted(files.values()) == [content for _, content in members] and result.problem is None
    assert {"a.png", "a (2).png", "a (3).png", "b (2)", "b/c.png"} < set(files) and len(result.notes) == 5
    assert sum(name.endswith(".png") for name in files) == 6 and unpacked(*members) == (files, result)


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp932", ["表紙.jpg", "写真/東京タワー.jpg", "さくら01.png", "ソファ.jpg"]),
        ("cp850", ["Søren.jpg", "café.png", "Größe/Übersicht.jpg", "école à São Paulo.jpg"]),
        ("cp852", ["Łódź.jpg", "žluťoučký kůň.png"]),
        ("cp866", ["фото.jpg", "Москва/Кремль 1.jpg"]),
        ("cp737", ["Ακρόπολη.jpg"]),
        ("gbk", ["照片/长城.jpg", "新建文件夹/图片1.png", "风景.jpg"]),
        ("cp950", ["台灣/風景照片.jpg"]),
        ("cp949", ["사진/서울 여행.jpg", "가족.png"]),
    ],
)
def test_names_in_a_local_code_page_are_read_and_the_guess_is_said(unpacked, code_page, names):
    assert [name.encode(code_page).decode(guess_code_page([name.encode(code_page)])) for name in names] == names
    files, result = unpacked((b"plain.png", b""), *((name.encode(code_page), b"") for name in names))
    assert set(files) == {"plain.png", *names} and code_page in result.notes[0].text


def test_a_name_that_the_zip_gives_in_unicode_is_not_guessed(unpacked):
    field = b"\1" + struct.pack("<L", zlib.crc32(b"\x9b.png")) + "¢.png".encode()
    extra = struct.pack("<HH", 0x5455, 1) + b"\0" + struct.pack("<HH", 0x7075, len(field)) + field
    files, result = unpacked((b"\x9b.png", b"", {"extra": extra}), ("é.png".encode(), b""))
    assert (set(files), result.notes) == ({"¢.png", "é.png"}, [])


def test_deflate64_is_read_and_checked(unpacked):
    content = np.random.default_rng(0).bytes(50_000) * 5  # its matches lie beyond Deflate's window
    deflater = inflate64.Deflater()
    data = deflater.deflate(content) + deflater.flush()
    members = {b"good": data, b"cut": data[:-99], b"noise": content[:999]}
    files, result = unpacked(*((name, content, {"method": 9, "data": own}) for name, own in members.items()))
    assert files == {"good": content} and [note.text for note in result.notes] == ["It is damaged."] * 2


def test_what_is_left_out_is_listed_with_its_reason_and_the_zip_stays():
    members = [
        (b"good.png", b"1"),
        (b"locked.png", b"2", {"flags": 1}),
        (b"ppmd.png", b"3", {"method": 98}),
        (b"wrong.png", b"4", {"data": b"5"}),
        (b"bzip.png", b"6", {"method": zipfile.ZIP_BZIP2, "data": b"nonsense"}),
        (b"link.png", b"good.png", {"mode": 0o120777}),
        (b".old/a.png", b"7"),
        (b"__MACOSX/._good.png", b"8"),
    ]
    data, token = by_hand(*members), uploads.begin_upload()
    uploads.write_piece(token, "x.zip", 0, len(data), io.BytesIO(data))
    entry = uploads.finish_upload(token, "dropped")
    for _ in range(2):
        assert "left out: 4, such as locked.png" in Upload(entry).gather(lambda *_: None)[0]
    listed = [(own.file, own.reason) for kind in ("skipped", "notes") for own in file_problems(entry)[kind]]
    causes = ["link", "hidden folder", "password", "ppmd", "damaged", "damaged", "operating system"]
    assert {file for file, _ in listed} == {f"x.zip/{name.decode()}" for name, *_ in members[1:]}
    assert all(cause in reason for cause, (_, reason) in zip(causes, listed, strict=True))
    assert (entry.root / "x.zip").exists() and (entry.root / ".old/a.png").exists()


@settings(derandomize=True, database=None, max_examples=300)
@given(st.lists(st.sampled_from(["..", ".", "/", "\\", "C:", "con", "NUL.", " ", "*", "\0", "é" * 130, "a"])))
def test_no_name_leads_outside_or_is_one_that_windows_refuses(pieces):
    for part in (writable_name(part, on_windows=True) for part in relative_parts("".join(pieces))):
        assert PureWindowsPath("top", part).parts == ("top", part) and not PureWindowsPath(part).is_reserved()
        assert not set(part) & set('<>:"|?*\0') and part[-1] not in ". " and len(part.encode()) < 250


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_members_of_one_name_are_numbered_without_trying_every_earlier_number(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "same.zip", "w") as bundle:
        for number in range(200):
            bundle.writestr("a.png", str(number))
    looks, exists = [], Path.exists
    monkeypatch.setattr(Path, "exists", lambda path, **options: looks.append(path) or exists(path, **options))
    unpack(tmp_path / "same.zip", tmp_path / "out", lambda *_: None)
    assert sorted(int(path.read_text()) for path in (tmp_path / "out").iterdir()) == list(range(200))
    assert len(looks) < 5 * 200
