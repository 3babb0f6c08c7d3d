import numpy as np
import pytest

from compute.images.photographs import PHOTOGRAPHS
from compute.naturalness.breakdown import (
    centred_plane,
    describe_sizes,
    size_bands,
    spectra_by_colour,
    spectra_by_orientation,
)
from compute.naturalness.charts import draw_chart
from compute.naturalness.filters import band_energy, filter_to_natural
from compute.naturalness.framing import Box
from compute.naturalness.methods import standard_spectrum
from compute.naturalness.patterns import find_patterns, pattern_energy, pattern_place
from compute.naturalness.spectrum import fit_spectrum, to_grey


def across_lines(angle, shape):
    """Each pixel's distance along the normal of lines at `angle`, anticlockwise from the horizontal."""
    y, x = np.indices(shape)
    return x * np.sin(np.radians(angle)) + y * np.cos(np.radians(angle))


def with_lines(background, period, angle, box):
    grey = background.astype(np.float32)
    box.cut(grey)[...] -= 60 * box.cut((across_lines(angle, grey.shape) + 1e-6) % period < 2)
    return grey


def overlap(first, second):
    masks = np.zeros((2, 2000, 2000), bool)
    first.cut(masks[0])[...] = second.cut(masks[1])[...] = True
    return masks.all(axis=0).sum() / masks.any(axis=0).sum()


@pytest.mark.parametrize("angle", [0, 90, 45, 150])
@pytest.mark.parametrize("period", [5, 12.5, 24, 41])
def test_planted_lines_are_named_and_located(angle, period, power_law_noise):
    rng = np.random.default_rng(int(angle + period))
    box = Box(int(rng.integers(0, 600)), int(rng.integers(0, 380)), 360, 320)
    grey = with_lines(power_law_noise(2, 700, 1000, seed=angle), period, angle, box)
    (pattern,) = find_patterns(grey)
    assert pattern.period == pytest.approx(period, rel=0.03) and pattern.angle == pytest.approx(angle, abs=1.5)
    assert overlap(pattern_place(pattern_energy(grey, pattern)), box) > 0.65


def test_a_grid_on_blank_paper_is_two_patterns():
    box = Box(500, 100, 400, 300)
    grey = with_lines(with_lines(np.full((700, 1000), 255), 24, 0, box), 40, 90, box)
    assert {p.name for p in find_patterns(grey)} == {"Horizontal lines every 24 px", "Vertical lines every 40 px"}


def test_a_large_capture_reports_its_own_pixels():
    grey = with_lines(np.full((2400, 3600), 255), 48, 0, Box(0, 0, 3600, 2400))
    assert [pattern.name for pattern in find_patterns(grey)] == ["Horizontal lines every 48 px"]


def test_the_rows_of_a_spreadsheet_are_found():
    assert "Horizontal lines every 24 px" in [p.name for p in find_patterns(to_grey(draw_chart("spreadsheet")))]


def test_no_pattern_is_invented(power_law_noise):
    pictures = [power_law_noise(a, side, side, seed) for a in range(4) for side in (64, 200, 600) for seed in range(3)]
    pictures += [to_grey(PHOTOGRAPHS[name].pixels()) for name in ("cat", "astronaut", "galaxies", "gravel")]
    assert [pattern for picture in pictures for pattern in find_patterns(picture.astype(np.float32))] == []


def test_an_exact_natural_spectrum_has_no_excess():
    spectrum = fit_spectrum(7.0 * np.arange(1, 201) ** -2.0, 800)
    assert [band.ratio for band in size_bands(spectrum)] == pytest.approx([1] * 8)
    assert describe_sizes(spectrum) == "No size of object stands out."


def test_planted_objects_are_sized_and_lit(power_law_noise):
    grey, rng = power_law_noise(2, 640, 640).astype(np.float32), np.random.default_rng(0)
    # Blobs and gaps of 14 px in one corner.
    box, y, x = Box(340, 20, 280, 280), *np.indices((280, 280))
    box.cut(grey)[...] += 60 * sum(
        np.sin(np.pi / 14 * (x * np.cos(a) + y * np.sin(a)) + 9 * a) for a in rng.uniform(0, 3.14, 5)
    )
    band = max(size_bands(standard_spectrum(grey)), key=lambda band: band.ratio)
    assert band.label == "10–20 px" and "10–20 px are over-represented" in describe_sizes(standard_spectrum(grey))
    energy = band_energy(grey, band.lowest, band.highest)
    assert box.cut(energy).sum() > 0.8 * energy.sum()
    elsewhere = band_energy(grey, 128, 200)
    assert box.cut(elsewhere).sum() < 0.5 * elsewhere.sum()


@pytest.mark.parametrize("shape", [(300, 300), (300, 500), (500, 300)])
@pytest.mark.parametrize(("angle", "name"), [(0, "Horizontal"), (45, "Rising"), (90, "Vertical"), (135, "Falling")])
def test_stripes_show_in_their_orientation(shape, angle, name, power_law_noise):
    grey = (power_law_noise(0, *shape) + 200 * np.sin(2 * np.pi * across_lines(angle, shape) / 10)).astype(np.float32)
    spectra = spectra_by_orientation(grey)
    assert max(spectra, key=lambda key: spectra[key].log_power[29]) == name
    plane = centred_plane(grey)
    down, across = (150 + round(30 * part(np.radians(angle))) for part in (np.cos, np.sin))
    assert plane[down, across] > np.median(plane) + 3


def test_each_channel_has_its_own_slope(power_law_noise):
    spectra = spectra_by_colour(np.dstack([power_law_noise(exponent, seed=exponent) for exponent in (1, 2, 3)]))
    assert [spectra[name].slope for name in ("Red", "Green", "Blue")] == pytest.approx([-1, -2, -3], abs=0.1)
    assert list(spectra_by_colour(np.dstack([power_law_noise(2)] * 3))) == ["Red", "Green", "Blue"]


@pytest.mark.parametrize("exponent", [1, 3])
def test_the_filtered_preview_has_slope_minus_two(exponent, power_law_noise):
    pixels = np.dstack([power_law_noise(exponent, 500, 700)] * 3)
    filtered = to_grey(filter_to_natural(pixels))
    assert standard_spectrum(filtered).distance < 0.1
    assert np.corrcoef(filtered.ravel(), pixels[..., 0].ravel())[0, 1] > 0.6
