from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.reference import correlations, quantiles
from compute.naturalness.correlation import correlate
from compute.naturalness.framing import Box
from compute.naturalness.methods import Score
from compute.naturalness.reference import evidence, reference
from compute.naturalness.spectrum import fit_spectrum
from compute.naturalness.verdict import contrast, judge, nearer_than


@pytest.mark.parametrize(("statistic", "oracle"), [("Pearson", stats.pearsonr), ("Spearman", stats.spearmanr)])
def test_correlations_match_scipy(statistic, oracle):
    rng = np.random.default_rng(0)
    x = rng.normal(size=40)
    y = np.rint(x + rng.normal(size=40))
    found = correlate(np.append(x, 1), np.append(y, np.nan), statistic)
    interval = stats.bootstrap(
        (x, y), lambda a, b: oracle(a, b)[0], paired=True, method="percentile", n_resamples=1500, rng=1
    )
    assert (found.n, found.value) == (40, pytest.approx(oracle(x, y)[0]))
    assert (found.low, found.high) == pytest.approx(tuple(interval.confidence_interval), abs=0.03)


def test_the_interval_rarely_finds_what_is_not_there():
    rng = np.random.default_rng(0)
    assert sum(correlate(*rng.normal(size=(2, 30)), "Spearman").excludes_zero for _ in range(100)) <= 10


def test_too_little_data_gives_no_false_precision():
    three = correlate(np.array([1.0, 2, 3]), np.array([2.0, 4, 9]), "Spearman")
    assert (three.value, three.low, three.excludes_zero) == (pytest.approx(1), None, False)
    assert correlate(np.arange(9.0), np.ones(9), "Pearson").value is None


def made_up(slope, bumps=0.0):
    cycles = np.arange(1.0, 201)
    spectrum = fit_spectrum(cycles**slope * 10 ** (bumps * (-1) ** cycles), 800)
    return Score(spectrum, spectrum, Box(0, 0, 800, 800))


@pytest.mark.parametrize(
    ("slope", "bumps", "words"),
    [
        (-2.1, 0, "Natural in slope"),
        (-2.1, 0.5, "uneven"),
        (-2.6, 0, "band: too steep"),
        (-2.6, 0.5, "band: too steep"),
        (0, 0, "Far from natural: too flat"),
    ],
)
def test_the_verdict_goes_by_slope_and_then_deviation(slope, bumps, words):
    assert words in judge(made_up(slope, bumps)).headline


def test_doubts_are_stated():
    assert "edge of the band" in judge(made_up(-2.38)).reason
    assert "puts it outside" in judge(replace(made_up(-2), paper=made_up(-3).paper)).reason
    assert contrast(made_up(-2.5), made_up(-1.8)).startswith("B is the more natural")
    assert "two captures" in contrast(made_up(-2.05), made_up(-2))
    assert nearer_than(made_up(-2).standard, "standard") == 100 and nearer_than(made_up(1).standard, "standard") == 0


def test_the_shipped_figures_are_those_of_the_current_methods(data):
    charts = quantiles(sorted(data.glob("charts/*.png")))
    for method in ("standard", "paper"):
        for name, values in charts[method].items():
            assert values == pytest.approx(reference()["quantiles"]["charts"][method][name], abs=0.005)
    for study in ("rated-pages", "rated-charts"):
        for method, measures in correlations(data / study).items():
            for name, found in measures.items():
                assert found["Spearman"] == pytest.approx(
                    reference()["evidence"][study][method][name]["Spearman"], abs=0.02
                )


@pytest.mark.parametrize("method", ["standard", "paper"])
def test_the_figures_support_what_the_evidence_page_says(method):
    assert evidence("rated-pages", method, "slope", "Spearman").value == pytest.approx(-0.59, abs=0.05)
    assert evidence("rated-pages", method, "distance", "Spearman").low > 0
    for name in ("slope", "distance", "deviation"):
        assert not evidence("rated-charts", method, name, "Spearman").excludes_zero
