import numpy as np
import pytest
from PIL import Image

from compute import InputError, score


def test_every_kind_of_input_gives_the_same_score(paint, power_law_noise):
    grey = power_law_noise(1.5, 200, 300)
    colour, path = np.dstack([grey] * 3), paint("a.png", grey)
    opaque = np.dstack([colour, np.full_like(grey, 255)])
    expected = score(path)
    for source in (
        str(path),
        path.read_bytes(),
        Image.open(path),
        grey,
        colour,
        opaque,
        opaque / 255,
        grey * 1e-30,
        colour.astype(np.uint16) * 257,
    ):
        for method, numbers in score(source).items():
            assert numbers == pytest.approx(expected[method], abs=1e-4)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (np.ones((99, 99)), "blank"),
        (np.full((99, 99), np.nan), "NaN"),
        (np.ones((3, 99, 99)), "shape"),
        (b"text", "Not a"),
    ],
)
def test_bad_input_names_the_cause(source, cause):
    with pytest.raises(InputError, match=cause):
        score(source)
