"""The range that deep images share, the user's display rule, and sidecars."""

import numpy as np
import pytest

from compute.collection import open_collection
from compute.indexing.display_rule import set_display
from compute.indexing.import_report import file_problems, import_report
from compute.store.catalogue import get_entry
from tests.compute.images.files import CORNERS, saved, tiff, white_marks, xmp

RAMP = np.tile(np.linspace(0, 1, 100), (60, 1))


@pytest.fixture
def expose(folder):
    def write(*peaks):
        for peak in peaks:
            (folder / f"{peak:05}.tif").write_bytes(tiff((RAMP * peak).astype(np.uint16)))

    return write


def brightness():
    return open_collection("test").table["brightness"].to_numpy()


@pytest.mark.parametrize("surveyed", [1, 300])
def test_brightness_follows_exposure_across_a_collection(expose, index, monkeypatch, surveyed):
    monkeypatch.setattr("compute.indexing.display_rule._SURVEYED", surveyed)
    expose(1000, 4000, 4200)
    assert index().indexed == 3 and brightness() == pytest.approx(np.array([1000, 4000, 4200]) / 8400, abs=0.01)
    opened = open_collection("test")
    assert opened.read_original(0).mean() / 255 == pytest.approx(brightness()[0], abs=0.01)
    assert opened.entry.slots == (3 if surveyed == 300 else 6)


def test_the_shared_range_moves_only_for_a_real_change(expose, paint, index):
    expose(1000, 4000), paint("z.png")
    index(), expose(4100)
    assert index().indexed == 1
    expose(8000)
    assert index().indexed == 4 and brightness()[:4] == pytest.approx(np.array([1, 4, 4.1, 8]) / 16, abs=0.01)
    assert index().indexed == 0


def test_a_change_of_rule_reads_only_the_images_concerned(expose, paint, folder, index):
    expose(1000, 4000), paint("marks.png", white_marks()), paint("plain.png")
    (folder / "cells.tif").write_bytes(tiff(np.moveaxis(CORNERS, 2, 0), imagej=True, metadata={"axes": "CYX"}))
    index()
    counts = import_report(get_entry("test")).images
    assert {name: n for name, n in counts.items() if n} == {"composited": 1, "rescaled": 2, "laid_on_dark": 1}
    for change, concerned in (({"background": "white"}, 1), ({"scaling": "image"}, 2), ({"stack": "mean"}, 0)):
        set_display(get_entry("test"), **change)
        assert index().indexed == concerned
    assert brightness()[[0, 1, 3]] == pytest.approx([0.5, 0.5, 1], abs=0.01)
    set_display(get_entry("test"), channels=(3,))
    assert index().indexed == 1 and brightness()[2] == pytest.approx(0.25, abs=0.01)


def test_a_sidecar_goes_before_the_file_and_is_followed_without_decoding(folder, paint, index):
    (folder / "a.jpg").write_bytes(saved(CORNERS, "JPEG", xmp=xmp(["inside"], Rating=2, CreateDate="1993")))
    paint("b.png"), index()

    def shown(name):
        return open_collection("test").table[name].astype(object).fillna(0).tolist()

    assert (shown("xmp_keywords"), shown("xmp_date (year)")) == (["inside", 0], [1993, 0])
    (folder / "a.xmp").write_bytes(xmp(["sea", "sky"])), (folder / "b.png.xmp").write_bytes(xmp(Rating=5))
    assert index().indexed == 0 and (shown("xmp_keywords"), shown("xmp_rating")) == (["sea; sky", 0], [2, 5])
    (folder / "a.xmp").unlink(), (folder / "b.png.xmp").write_text("<broken")
    assert index().indexed == 0 and (shown("xmp_keywords"), shown("xmp_rating")) == (["inside", 0], [2, 0])
    assert [note.file for note in file_problems(get_entry("test"))["notes"]] == ["b.png.xmp"]
