"""Stacks, channels, bands and deep samples."""

import numpy as np
import pytest

from compute.images.decode import read_image
from compute.images.depth import measure_levels, shared_levels
from compute.images.display import Display, parse_channels
from compute.images.limits import ImageError
from tests.compute.images.files import CORNERS, difference, tiff

PLANES = np.moveaxis(CORNERS, 2, 0)
RAMP = np.tile(np.linspace(0, 1, 100), (60, 1))
LAYOUTS = {
    "ImageJ": lambda: tiff(PLANES, imagej=True, metadata={"axes": "CYX"}),
    "OME": lambda: tiff(PLANES, ome=True, photometric="minisblack", metadata={"axes": "CYX"}),
    "bands": lambda: tiff(np.dstack([CORNERS, CORNERS[..., :2]]), photometric="minisblack", planarconfig="contig"),
    "separate bands": lambda: tiff(PLANES, photometric="minisblack", planarconfig="separate"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_channels_are_composited_and_can_be_chosen(layout):
    picture = read_image(data := LAYOUTS[layout]())
    assert difference(picture.pixels, CORNERS) == 0 and "1 as red" in picture.treatments["composited"]
    assert difference(read_image(data, display=Display(channels=(3, 2, 1))).pixels, CORNERS[..., ::-1]) == 0
    assert difference(read_image(data, display=Display(channels=(2,))).pixels, CORNERS[..., [1, 1, 1]]) == 0
    assert "no channel 9" in read_image(data, display=Display(channels=(9,))).treatments["composited"]


@pytest.mark.parametrize("kind", [{"imagej": True}, {"ome": True}])
@pytest.mark.parametrize(("rule", "flatten"), [("automatic", np.max), ("mean", np.mean), ("first", lambda a, _: a[0])])
def test_a_stack_is_projected_within_its_first_time_point(kind, rule, flatten):
    stack = np.random.default_rng(0).integers(0, 256, (2, 5, 3, 20, 30), np.uint8)
    data = tiff(stack, photometric="minisblack", metadata={"axes": "TZCYX"}, **kind)
    picture = read_image(data, display=Display(stack=rule))
    assert difference(picture.pixels, np.moveaxis(flatten(stack[0], 0), 0, 2).astype(np.uint8)) == 0
    assert ("projected" in picture.treatments) == (rule != "first") and "first_frame" in picture.treatments


@pytest.mark.parametrize(
    ("kind", "marker"), [("int16", -32768), ("float32", -9999), ("uint16", 65535), ("float32", np.nan)]
)
def test_no_data_has_no_part_in_the_range(kind, marker):
    heights = (RAMP * 900 + 200).astype(kind)
    heights[:20] = marker
    picture = read_image(tiff(heights, extratags=[(42113, "s", 0, str(marker))]), display=Display("image"))
    assert difference(picture.pixels[20:, :, 0], RAMP[20:] * 255) < 1 and abs(picture.pixels.mean() - 127.5) < 1
    assert "33.3%" in picture.treatments["no_data"]


def test_signed_samples_and_a_stated_maximum_are_honoured():
    assert difference(read_image(tiff((RAMP * 3000 - 1000).astype(np.int16))).pixels[..., 0], RAMP * 255) < 1
    assert difference(read_image(tiff((RAMP * 200 - 100).astype(np.int8))).pixels[..., 0], RAMP * 255) < 1
    stated = tiff((RAMP * 2000).astype(np.uint16), extratags=[(281, "H", 1, 16383)])
    assert difference(read_image(stated).pixels[..., 0], RAMP * 2000 / 16383 * 255) < 1


def test_levels_ignore_a_hot_pixel_and_the_odd_image_out():
    samples = (RAMP * 3000).astype(np.uint16)
    samples[0, 0] = 65535
    assert measure_levels(samples).white == 3000
    measured = [measure_levels((RAMP * peak).astype(np.uint16)) for peak in [*range(1000, 4000, 30), 60_000]]
    assert 3900 < shared_levels(measured).white < 4000


def test_16_bit_lab_is_read():
    lab = np.broadcast_to(np.array([0.54 * 65535, 81 * 256, 70 * 256], np.uint16), (8, 8, 3))  # sRGB red under D50
    assert np.abs(read_image(tiff(lab, photometric="cielab")).pixels[0, 0] - np.array([255, 0, 0])).max() < 12


def test_a_stack_that_is_too_large_is_refused_before_decoding(monkeypatch):
    monkeypatch.setattr("compute.images.readers.tiff_stacks._MOST_BYTES", 10_000)
    with pytest.raises(ImageError, match="Too large"):
        read_image(LAYOUTS["ImageJ"]())


@pytest.mark.parametrize("text", ["0", "1,2,3,4", "red", "-1"])
def test_a_bad_choice_of_channels_is_refused(text):
    with pytest.raises(ValueError, match="not a list of channels"):
        parse_channels(text)
