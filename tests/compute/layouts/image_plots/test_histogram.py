import numpy as np
import pandas as pd
import pytest

from compute.errors import InputError
from compute.layouts.image_plots.histogram import HistogramView, histogram


def place(table, **options):
    return histogram(table, HistogramView(collection="test", **options))


def bins_shown(placement):
    return np.searchsorted(placement.axes[0].places, placement.x) - 1


@pytest.mark.parametrize("count", [1, 2, 30, 900])
@pytest.mark.parametrize("tiles", ["whole", "cropped"])
def test_bars_hold_what_numpy_counts_and_reach_as_high_as_the_axis_says(table_of, overlaps, count, tiles):
    table = table_of(count, depth=np.random.default_rng(1).normal(40, 7, count))
    placement = place(table, x="depth", tiles=tiles)
    across, up = placement.axes
    counts, bins = np.histogram(table["depth"], across.values)[0], bins_shown(placement)
    assert sorted(placement.rows) == list(range(count)) and not overlaps(placement)
    assert np.bincount(bins, minlength=len(counts)).tolist() == counts.tolist()
    per_row = up.values[-1] / up.places[-1]
    for number in np.flatnonzero(counts):
        assert 0 <= (placement.y[bins == number].max() + 0.5) * per_row - counts[number] < per_row


def test_keys_sort_each_bar_in_turn(table_of):
    rng = np.random.default_rng(2)
    table = table_of(400, group=rng.choice(list("abc"), 400), stars=rng.integers(0, 3, 400) * 1.0, one=np.ones(400))
    placement = place(table, x="one", sort="group", then="stars", last="brightness")
    expected = table.frame().sort_values(["group", "stars", "brightness"]).index
    assert placement.rows[np.lexsort((placement.x, placement.y))].tolist() == expected.tolist()


def test_a_measure_is_banded_so_that_the_next_key_shows(table_of):
    table = table_of(500, one=np.ones(500))
    placement = place(table, x="one", sort="brightness", then="saturation")
    bands = table.frame().iloc[placement.rows[np.lexsort((placement.x, placement.y))]]
    assert (np.diff(bands["saturation"].to_numpy().reshape(5, 100)) > 0).all()
    assert (np.diff(np.sort(bands["brightness"].to_numpy().reshape(5, 100)).ravel()) > 0).all()


def test_the_hours_of_a_week(table_of):
    taken = pd.to_datetime(["2024-01-01 00:30", "2024-01-08 00:10", "2024-01-03 13:00", "2024-01-07 23:59", None])
    placement = place(table_of(5, taken=taken), x="taken (hour of week)")
    assert bins_shown(placement)[np.argsort(placement.rows)].tolist() == [0, 0, 61, 167, 168]
    assert placement.axes[0].missing[1] == "none (1)" and "1 with no taken (hour of week)" in placement.caption


def test_dates_fall_in_calendar_months(table_of):
    taken = pd.date_range("2023-01-01", "2024-12-31")
    placement = place(table_of(len(taken), taken=taken), x="taken", bins=24)
    assert (
        np.bincount(bins_shown(placement)).tolist()
        == pd.period_range("2023-01", "2024-12", freq="M").days_in_month.tolist()
    )


def test_a_logarithmic_axis_sets_zeros_apart(table_of):
    table = table_of(5, size=[0, 2, 20, 200, np.nan], group=list("abcde"))
    placement = place(table, x="size", log_x=True, bins=2)
    assert bins_shown(placement)[np.argsort(placement.rows)].tolist() == [3, 0, 1, 2, 3]
    with pytest.raises(InputError, match="cannot have a log scale"):
        place(table, x="group", log_x=True)


def test_facets_share_their_scales_and_tags_count_in_each(table_of, overlaps):
    table = table_of(200, tags=["a; b"] * 10 + ["b"] * 185 + [None] * 5)
    placement = place(table, split="tags")
    assert [label.text for label in placement.labels] == ["a (10)", "b (195)", "No tags (5)"] and not overlaps(
        placement
    )
    assert len({(axis.direction, *axis.values, *axis.places) for axis in placement.axes}) == 2
    assert len(place(table, x="tags", split="tags")) == 4 * 10 + 190


def test_a_column_with_no_values_still_shows_every_image(table_of, overlaps):
    placement = place(table_of(50, hue=np.full(50, np.nan)), x="hue", sort="hue", then="brightness")
    assert len(placement) == 50 and not overlaps(placement) and placement.axes[0].missing[1] == "grey (50)"
