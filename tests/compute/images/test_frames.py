import io

import numpy as np
import pytest
from PIL import Image

from compute.images import encode


@pytest.mark.parametrize("full_colour", [True, False])
@pytest.mark.parametrize(
    ("height", "width", "threads"), [(1, 1, 2), (17, 33, 2), (64, 48, 1), (333, 250, 8), (500, 9, 20), (900, 5120, 1)]
)
def test_a_frame_in_bands_decodes_to_the_same_pixels_as_a_plain_jpeg(monkeypatch, height, width, threads, full_colour):
    monkeypatch.setattr(encode, "THREADS", threads)
    pixels = np.random.default_rng(height).integers(0, 256, (height, width, 3), np.uint8)
    plain, banded = (
        np.asarray(Image.open(io.BytesIO(way(pixels, quality=80, full_colour=full_colour))))
        for way in (encode.encode_jpeg, encode.encode_frame)
    )
    assert banded.shape == pixels.shape and np.array_equal(banded, plain)
