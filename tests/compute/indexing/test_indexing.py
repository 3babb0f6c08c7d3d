import os
import shutil
import sqlite3
import sys

import numpy as np
import pytest

from compute.collection import open_collection
from compute.collection.removal import remove_collection
from compute.errors import InputError
from compute.store import catalogue
from compute.store.trash import list_trash, purge


def colours(collection):
    """Each file's colour, as its thumbnails have it."""
    found = {}
    for file, slot in zip(collection.table["file"], collection.slots, strict=True):
        found[file] = tuple(collection.thumbnails.raw_levels[0][slot, 0, 0].tolist())
        assert np.abs(collection.thumbnails.read(slot, 512).mean(axis=(0, 1)) - found[file]).max() < 3
    return found


def test_only_what_changed_is_read(paint, index):
    paint("kept.png", (1, 2, 3)), paint("changed.png"), (deleted := paint("deleted.png"))
    assert index().indexed == 3
    before = open_collection("test")
    paint("changed.png", (0, 0, 250), (300, 200)), paint("new.png", (0, 250, 0)), deleted.unlink()
    report, after = index(), open_collection("test")
    assert (report.indexed, report.unchanged, report.removed) == (2, 1, 1)
    assert colours(after) == {"changed.png": (0, 0, 250), "kept.png": (1, 2, 3), "new.png": (0, 250, 0)}
    assert after.ids[0] == before.ids[0], "a changed file keeps its identity"
    assert (index().indexed, open_collection("test")) == (0, after)


def test_bad_files_are_listed_and_clutter_is_not(paint, folder, index):
    good = paint("good.png", np.random.default_rng(0).integers(0, 256, (50, 50, 3), np.uint8))
    (folder / "cut.png").write_bytes(good.read_bytes()[:2000])
    (folder / "empty.jpg").touch()
    for name in ("text.jpg", ".DS_Store", "._good.png", "Thumbs.db", "notes.txt"):
        (folder / name).write_text("no image")
    for report in (index(), index()):
        reasons = {skipped.file: skipped.reason for skipped in report.skipped}
        assert list(reasons) == ["cut.png", "empty.jpg", "text.jpg"]
        assert "truncated" in reasons["cut.png"] and "empty" in reasons["empty.jpg"]
    paint("cut.png")
    assert len(index().skipped) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse some of these names")
def test_awkward_names_and_links(paint, folder, collection):
    names = ["a/1.png", "b/1.png", 'it\'s "x"; --.png', "Été/日本語.png", "no extension", "%s {0}.PNG"]
    for number, name in enumerate(names):
        paint(name, (number, 0, 0))
    paint(os.fsdecode(b"caf\xe9.png"), (9, 9, 9)), paint("../outside.png")
    for link, target in {"a/loop": folder, "a/up": folder.parent, "0-alias": "b", "self": "self"}.items():
        (folder / link).symlink_to(target)
    os.mkfifo(folder / "pipe.png")
    opened = collection()
    assert colours(opened) == {name: (n, 0, 0) for n, name in enumerate(names)} | {"caf\\xe9.png": (9, 9, 9)}
    assert all(opened.original(row).is_online for row in range(7))
    assert set(opened.table["folder"].dropna()) == {"a", "b", "Été"}
    assert [skipped.file for skipped in catalogue.skipped_files(opened.entry)] == ["self"]


@pytest.mark.parametrize("mount_point_stays", [False, True])
def test_an_offline_folder_loses_nothing(paint, folder, index, mount_point_stays):
    paint("a.png", (5, 6, 7))
    index()
    shutil.rmtree(folder)
    if mount_point_stays:
        folder.mkdir()
    with pytest.raises(InputError, match="nothing was changed"):
        index()
    assert colours(open_collection("test")) == {"a.png": (5, 6, 7)}


@pytest.mark.parametrize("victim", ["", "jpegs", "16.rgb"])
def test_deleted_thumbnails_are_rebuilt(paint, collection, index, victim):
    paint("a.png", (5, 6, 7), (200, 200)), paint("b.png", (90, 6, 7), (200, 200))
    before = collection()
    expected = colours(before)
    (before.entry.packs / victim).unlink() if victim else shutil.rmtree(before.entry.derived)
    assert index().indexed == 2
    assert colours(open_collection("test")) == expected


def test_space_is_reclaimed(paint, collection):
    files = [paint(f"{n}.png", (n * 20, 0, 0), (150, 150)) for n in range(9)]
    before = collection()
    for file in files[:7]:
        file.unlink()
    assert collection().entry.slots == 9, "missing images keep their thumbnails"
    catalogue.forget_missing(before.entry, catalogue.missing_files(before.entry))
    after = collection()
    assert colours(after) == {"7.png": (140, 0, 0), "8.png": (160, 0, 0)}
    assert after.entry.slots == 2 and not before.entry.packs.exists()


def test_rename_and_remove_leave_originals_alone(paint, collection, folder):
    original = paint("a.png")
    entry, content = collection().entry, original.read_bytes()
    catalogue.create_entry("other", folder)
    with pytest.raises(InputError, match="already"):
        catalogue.rename_entry(entry, " other ")
    catalogue.rename_entry(entry, "../it's")
    assert len(open_collection("../it's").table) == 1
    remove_collection(entry), purge(*list_trash())
    assert [entry.name for entry in catalogue.list_entries()] == ["other"]
    assert original.read_bytes() == content and not entry.derived.exists()


def test_a_newer_library_is_refused_untouched(home):
    database = sqlite3.connect(home / "library.sqlite")
    database.execute("PRAGMA user_version = 99")
    database.close()
    before = (home / "library.sqlite").read_bytes()
    with pytest.raises(InputError, match="Upgrade"):
        catalogue.list_entries()
    assert (home / "library.sqlite").read_bytes() == before
