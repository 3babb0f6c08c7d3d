"""A picture that is too large for the memory costs only its own result."""

import os

import numpy as np
import pytest

from compute.analyses import naturalness
from compute.analyses.inputs import FromOriginal
from compute.analyses.naturalness import NATURALNESS
from compute.analyses.runner import want_analyses
from compute.collection import open_collection
from compute.images import guarded
from compute.images.limits import Failure
from compute.naturalness import spectrum
from compute.naturalness.batch import on_its_own


@pytest.mark.parametrize("shape", [(96, 96), (70, 131), (131, 70)])
def test_a_spectrum_in_strips_is_the_one_computed_at_once(monkeypatch, shape):
    pixels = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    at_once = spectrum.power_plane(spectrum.to_grey(pixels), 30)
    monkeypatch.setattr(spectrum, "_STRIP_PIXELS", 500)
    assert spectrum.power_plane(spectrum.to_grey(pixels), 30) == pytest.approx(at_once, rel=1e-4, abs=1e-9)


def test_a_lack_of_memory_is_that_files_reason_and_a_refresh_carries_on(monkeypatch, paint, index, power_law_noise):
    def score_small_ones(picture, *more, **options):
        if len(picture.pixels) > 100:
            raise MemoryError
        return score(picture, *more, **options)

    score = naturalness.score_once
    monkeypatch.setattr(naturalness, "score_once", score_small_ones)
    monkeypatch.setattr(FromOriginal, "in_workers", False)
    for name, side in {"a.png": 64, "b.png": 128, "c.png": 80}.items():
        paint(name, power_law_noise(2, side, side))
    index(), want_analyses(open_collection("test").entry, [NATURALNESS])
    for _ in range(2):
        assert [(file.file, "memory" in file.reason) for file in index().unscored] == [("b.png", True)]
    assert open_collection("test").table["naturalness_slope"].notna().tolist() == [True, False, True]


def be_killed(_source):
    os._exit(9)


def test_a_huge_picture_that_gets_its_process_killed_leaves_this_one_alive(monkeypatch, paint):
    monkeypatch.setattr(guarded, "_HUGE_PIXELS", 1000)
    assert on_its_own(be_killed, str(paint("a.png"))) == Failure(guarded.CRASHED)
