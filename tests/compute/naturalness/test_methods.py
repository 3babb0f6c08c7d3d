import io

import numpy as np
import pytest
from PIL import Image

from compute.images.decode import read_image
from compute.images.limits import ImageError
from compute.naturalness.framing import paper_square
from compute.naturalness.methods import score_grey
from compute.naturalness.spectrum import to_grey


def score(grey):
    return score_grey(grey.astype(np.float32))


def score_file(source):
    return score_grey(to_grey(read_image(source).pixels))


@pytest.mark.parametrize("side", [64, 97, 450])
def test_both_methods_match_a_direct_calculation(side, power_law_noise):
    grey = power_law_noise(1.5, side, side)
    power = np.abs(np.fft.fftshift(np.fft.fft2(grey))) ** 2
    rings = np.rint(np.hypot(*(np.indices(power.shape) - side // 2)))
    result = score(grey)
    for spectrum, highest in ((result.paper, side // 2), (result.standard, min(200, side // 2))):
        x = np.log10(np.arange(1, highest + 1))
        y = np.log10([power[rings == ring].mean() for ring in range(1, highest + 1)])
        line = np.polynomial.Polynomial.fit(x, y, 1).convert()
        expected = (line.coef[1], np.abs(y - line(x)).mean(), abs(line.coef[1] + 2))
        assert (spectrum.slope, spectrum.deviation, spectrum.distance) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("exponent", [0, 1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_exponent_of_noise_is_recovered(exponent, seed, power_law_noise):
    assert score(power_law_noise(exponent, 1024, 1024, seed)).paper.slope == pytest.approx(-exponent, abs=0.05)
    for size in ((300, 300), (1024, 1024), (500, 1400), (1100, 400)):
        assert score(power_law_noise(exponent, *size, seed)).standard.slope == pytest.approx(-exponent, abs=0.1)


def test_the_standard_uses_the_whole_of_a_wide_picture(power_law_noise):
    grey = power_law_noise(3, 300, 1200)
    changed = np.hstack([grey[:, :-200], power_law_noise(0, 300, 200)])
    assert score(changed).standard.slope > score(grey).standard.slope + 0.5
    assert score(changed).paper.slope == score(grey).paper.slope
    assert score(changed.T).standard.slope == pytest.approx(score(changed).standard.slope, abs=1e-4)


def test_every_part_of_a_wide_picture_weighs_the_same(power_law_noise):
    def power_with_patch_at(left):
        grey = np.full((200, 830), 128)
        grey[80:120, left : left + 40] = power_law_noise(0, 40, 40)
        return score(grey).standard.log_power[20:].mean()

    assert np.ptp([power_with_patch_at(left) for left in range(0, 791, 79)]) < 0.05


@pytest.mark.parametrize("margins", [((0, 0), (0, 0)), ((0, 0), (300, 20)), ((9, 150), (0, 0)), ((30, 5), (7, 90))])
def test_the_paper_loses_margin_before_content(margins, power_law_noise):
    padded = np.pad(power_law_noise(1, 128, 128), margins, constant_values=255)
    assert paper_square(padded.astype(np.float32)) == (margins[1][0], margins[0][0], 128, 128)


def test_a_blank_middle_is_not_what_the_paper_scores(power_law_noise):
    panel = power_law_noise(2, 100, 100)
    assert score(np.hstack([panel, np.zeros((100, 400)), panel])).paper.slope == score(panel).paper.slope


def test_a_perfect_pattern_gets_finite_numbers():
    numbers = score(np.indices((128, 128)).sum(axis=0) % 2 * 255).numbers()
    assert np.isfinite([list(method.values()) for method in numbers.values()]).all()


@pytest.mark.parametrize(("grey", "cause"), [(np.full((200, 200), 77), "single colour"), (np.eye(63, 500), "small")])
def test_no_number_where_there_is_no_spectrum(grey, cause):
    with pytest.raises(ImageError, match=cause):
        score(grey)


def test_the_standard_ignores_pixel_density_where_the_paper_does_not(data):
    pairs = [(score_file(path), score_file(str(path).replace("@1x", "@2x"))) for path in data.glob("density/*@1x.png")]
    assert max(abs(one.standard.slope - two.standard.slope) for one, two in pairs) < 0.1
    assert max(abs(one.paper.slope - two.paper.slope) for one, two in pairs) > 0.3


def test_the_standard_ignores_jpeg_compression(data):
    shifts = []
    for path in [*data.glob("charts/*.png"), *data.glob("density/*.png")]:
        pixels = read_image(path).pixels
        if min(pixels.shape[:2]) >= 64:
            Image.fromarray(pixels).save(jpeg := io.BytesIO(), "JPEG", quality=75)
            shifts.append(abs(score_file(jpeg.getvalue()).standard.slope - score_file(path).standard.slope))
    assert len(shifts) > 80 and max(shifts) < 0.1
