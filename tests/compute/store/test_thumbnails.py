import numpy as np
import pytest
from skimage.metrics import peak_signal_noise_ratio

from compute.images.photographs import PHOTOGRAPHS
from compute.images.resize import resize, shrink
from compute.store.pyramids import make_pyramid
from compute.store.thumbnails import PackWriter, Thumbnails


def packed(folder, pictures):
    with PackWriter(folder, 0) as packs:
        for pixels in pictures:
            packs.append(make_pyramid(pixels))
    return Thumbnails(folder, len(pictures))


def test_the_detail_brings_a_photograph_far_nearer_than_the_level_below(tmp_path):
    pictures = [shrink(photograph.pixels(), 320) for photograph in PHOTOGRAPHS.values()]
    thumbnails, gains = packed(tmp_path, pictures), []
    for slot, pixels in enumerate(pictures):
        true = shrink(pixels, 64)
        ours, enlarged = (resize(thumbnails.read(slot, side), true.shape[1::-1]) for side in (64, 32))
        assert peak_signal_noise_ratio(true, ours) > 30
        gains.append(peak_signal_noise_ratio(true, ours) - peak_signal_noise_ratio(true, enlarged))
    assert np.median(gains) > 6


@pytest.mark.parametrize("size", [(1, 1), (500, 2), (3, 65), (91, 60), (200, 200), (256, 170), (320, 240), (480, 512)])
def test_any_size_is_read_with_enough_pixels_and_in_its_colour(tmp_path, size):
    thumbnails, longer = packed(tmp_path, [np.full((*size[::-1], 3), (200, 60, 20), np.uint8)]), max(size)
    for side in np.geomspace(2, 700, 40):
        pixels = thumbnails.read(0, side)
        assert min(side, longer) <= max(pixels.shape[:2]) <= 2.01 * side
        assert np.abs(pixels.astype(int) - (200, 60, 20)).max() <= 3


def test_a_damaged_jpeg_gives_way_to_another_level(tmp_path):
    packed(tmp_path, [np.full((256, 256, 3), 99, np.uint8)])
    with (tmp_path / "jpegs").open("r+b") as file:
        file.write(bytes(200))
    assert Thumbnails(tmp_path, 1).read(0, 90).shape == (128, 128, 3)
