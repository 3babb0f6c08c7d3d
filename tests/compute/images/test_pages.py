import io

import numpy as np
import pytest
import tifffile
from PIL import Image

from compute.images.pages import other_pages


def document(name, *shades):
    first, *others = (Image.new("RGB", (40, 30), (shade, 0, 0)) for shade in shades)
    stream = io.BytesIO()
    first.save(stream, name, save_all=True, append_images=others, lossless=True)
    return stream.getvalue()


@pytest.mark.parametrize("name", ["PDF", "TIFF", "GIF", "WEBP", "PNG"])
def test_each_later_page_has_a_fingerprint(name):
    one, other = other_pages(document(name, 0, 100, 200)), other_pages(document(name, 50, 100, 250))
    assert len(one) == len(other) == 2
    assert one[0] == other[0]
    assert one[1] != other[1]
    assert other_pages(document(name, 0)) == ()


def test_previews_and_masks_are_not_pages(tmp_path):
    with tifffile.TiffWriter(tmp_path / "map.tif") as file:
        file.write(np.zeros((32, 32), np.uint8))
        file.write(np.ones((32, 32), bool), subfiletype=4, photometric="mask")
        file.write(np.zeros((16, 16), np.uint8), subfiletype=1)
    assert other_pages(tmp_path / "map.tif") == ()
    assert other_pages(document("MPO", 0, 100)) == ()


def test_unreadable_pages_are_unknown(tmp_path):
    assert other_pages(b"%PDF-1.4 and nothing more") is None
    assert other_pages(tmp_path / "missing.pdf") is None
