"""The estimates against SciPy and brute force, and their intervals against simulation."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.coverage import CASES, INTERVALS, TESTS, simulate
from compute.statistics.categories import cramers_v, share
from compute.statistics.groups import any_group_differs, cliffs_delta, median
from compute.statistics.sampling import Design, Ranks, holm
from compute.statistics.trends import smoothed, spearman, theil_sen


@pytest.fixture(params=range(4))
def sample(request):
    """Groups, and two related numbers. Every other sample has many ties."""
    rng = np.random.default_rng(request.param)
    groups, x = rng.integers(0, 3, 150), rng.normal(size=150)
    return groups, *np.round([x, x + 0.4 * groups + rng.normal(size=150)], 8 * (request.param % 2))


def ranks(values):
    return Ranks(values, np.zeros(len(values), int))


def test_a_median_has_the_exact_interval(sample):
    _, x, _ = sample
    assert median(x, None)[:3] == pytest.approx((np.median(x), *stats.quantile_test(x).confidence_interval()))
    assert np.isnan(median(x[:5], None).low)


def test_cliffs_delta_counts_all_pairs_and_is_no_bolder_than_scipys_tests(sample):
    groups, _, y = sample
    first, second = np.flatnonzero(groups == 0), np.flatnonzero(groups == 1)
    found = cliffs_delta(ranks(y), first, second, Design(150))
    assert found.value == pytest.approx(np.sign(y[first, None] - y[second]).mean())
    plain = stats.mannwhitneyu(y[first], y[second], use_continuity=False).pvalue
    assert found.p >= plain * (1 - 1e-6)
    assert found.p == pytest.approx(max(plain, stats.brunnermunzel(y[first], y[second]).pvalue), abs=0.02)
    assert (found.low * found.high > 0) == (found.p < 0.05)


def test_several_groups_get_the_kruskal_wallis_test(sample):
    groups, _, y = sample
    members = [np.flatnonzero(groups == code) for code in range(3)]
    expected = stats.kruskal(*(y[rows] for rows in members)).pvalue
    assert any_group_differs(ranks(y), members, Design(150))[1] == pytest.approx(expected)


def test_a_trend_is_scipys(sample):
    _, x, y = sample
    found = spearman(ranks(x), ranks(y), Design(150))
    assert (found.value, found.p) == pytest.approx(tuple(stats.spearmanr(x, y)))
    assert theil_sen(x, y, Design(150)).value == pytest.approx(stats.theilslopes(y, x).slope)
    curve = smoothed(x, 3 * x + 1, Design(150))
    assert curve.y == pytest.approx(3 * curve.x + 1, abs=1e-4)


def test_a_table_is_scipys(sample):
    groups, _, y = sample
    counts = stats.contingency.crosstab(groups, y > 0.5).count
    found = cramers_v(groups, (y > 0.5).astype(int), Design(150))
    assert found.value == pytest.approx(stats.contingency.association(counts))
    assert found.p == pytest.approx(stats.chi2_contingency(counts).pvalue)
    wilson = stats.binomtest(int((y > 0.5).sum()), 150).proportion_ci(method="wilson")
    assert share(y > 0.5, None)[1:3] == pytest.approx(tuple(wilson))


def test_holms_correction_of_a_worked_example():
    corrected = holm(np.array([0.01, 0.04, np.nan, 0.03, 0.005]))
    assert corrected == pytest.approx([0.03, 0.06, np.nan, 0.06, 0.02], nan_ok=True)


def test_copies_of_an_image_add_no_evidence_when_it_is_their_unit():
    x, y = np.repeat(np.random.default_rng(0).normal(size=(2, 30)), 20, axis=1)
    once, copied = (
        spearman(ranks(x[::step]), ranks(y[::step]), design)
        for step, design in ((20, Design(30)), (1, Design(600, np.arange(600) // 20)))
    )
    assert copied.high - copied.low == pytest.approx(once.high - once.low, rel=0.3)


@pytest.mark.parametrize(
    "case", [name for name in CASES if "6 and 8" in name or "distinct" in name or "15 and" in name]
)
def test_intervals_cover_and_tests_rarely_find_what_is_not_there(case):
    """The limits are three standard errors of 200 runs from 95% and from 5%."""
    rates = simulate(CASES[case], 200)
    assert min(rates[name] for name in INTERVALS) > 0.9
    assert max(rates[name] for name in TESTS) < 0.1


@pytest.mark.parametrize("images", [1, 10])
def test_three_units_against_two_prove_nothing(images):
    values, units = np.arange(5.0 * images), np.arange(5 * images) // images
    design = Design(len(values), units if images > 1 else None)
    found = cliffs_delta(ranks(values), np.flatnonzero(units < 3), np.flatnonzero(units >= 3), design)
    assert found[:3] == (-1, -1, 1)
    assert found.p >= stats.mannwhitneyu([0, 1, 2], [3, 4]).pvalue - 1e-9
