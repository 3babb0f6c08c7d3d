import numpy as np
import pandas as pd
import pytest

from compute.layouts.grid.cells import snap
from compute.layouts.image_plots.scatter import PolarView, ScatterView, polar, scatter


def place(table, kind="scatter", **options):
    if kind == "polar":
        return polar(table, PolarView(collection="test", **options))
    return scatter(table, ScatterView(collection="test", **options))


def test_the_axes_read_back_each_value(table_of, read_off):
    rng = np.random.default_rng(1)
    taken = pd.Timestamp("1650-01-01") + pd.to_timedelta(rng.integers(0, 10**5, 200), "D")
    table = table_of(200, size=rng.lognormal(3, 2, 200), taken=taken, hue=rng.random(200))
    placement = place(table, x="taken", y="size", log_y=True)
    assert read_off(placement, placement.axes[0]) == pytest.approx(
        taken.to_numpy("datetime64[s]").astype(float)[placement.rows]
    )
    assert 10 ** read_off(placement, placement.axes[1]) == pytest.approx(table["size"][placement.rows].to_numpy())
    placement = place(table, "polar")
    for axis, name in zip(placement.axes, ("hue", "saturation"), strict=True):
        assert read_off(placement, axis) == pytest.approx(table[name][placement.rows].to_numpy())


@pytest.mark.parametrize("snapped", [False, True])
@pytest.mark.parametrize("up", ["saturation", "name", "hue"])
def test_categories_keep_to_their_band_however_crowded(table_of, read_off, overlaps, snapped, up):
    rng = np.random.default_rng(0)
    group, name = (
        rng.choice(["b10", "b9", "A"], 900, p=[0.96, 0.02, 0.02]),
        rng.choice([*"abcdefgh", None], 900, p=[0.6] + [0.05] * 8),
    )
    placement = place(
        table_of(900, group=group, name=name, hue=rng.choice([0.5, np.nan], 900)), x="group", y=up, snap=snapped
    )
    names = np.array(placement.axes[0].ruler.names)
    assert names.tolist() == ["A", "b9", "b10"] and not (snapped and overlaps(placement))
    assert names[np.rint(read_off(placement, placement.axes[0])).astype(int)].tolist() == group[placement.rows].tolist()


@pytest.mark.parametrize("kind", ["scatter", "polar"])
@pytest.mark.parametrize("split", [None, "group"])
@pytest.mark.parametrize("values", [[0.5], [np.nan], [0.1, 0.9, np.nan], np.linspace(0, 1, 99)])
@pytest.mark.parametrize(("count", "size"), [(1, 1), (600, 1), (600, 4)])
def test_snapping_hides_nothing_and_drops_nothing(table_of, overlaps, kind, split, values, count, size):
    rng = np.random.default_rng(2)
    columns = {name: rng.choice(values, count) for name in ("hue", "saturation", "brightness")}
    table = table_of(count, group=rng.choice(["a", "b"], count), **columns)
    placement = place(table, kind, snap=True, split=split, tiles="cropped", image_size=size)
    assert sorted(placement.rows) == list(range(count)) and not overlaps(placement)
    assert placement.bounds.left < placement.x.min() and placement.x.max() < placement.bounds.right
    assert placement.bounds.bottom < placement.y.min() and placement.y.max() < placement.bounds.top


def test_missing_values_stand_beyond_the_axis_and_are_counted(table_of):
    placement = place(table_of(4, brightness=[0, 1, np.nan, 0.5], saturation=[0, 1, 0.5, np.nan]))
    across, up = placement.axes
    assert placement.rows[placement.x > across.places[-1]].tolist() == [2] and placement.rows[
        placement.y > up.places[-1]
    ].tolist() == [3]
    assert "1 with no brightness" in placement.caption and "1 with no saturation" in placement.caption


def test_snapping_leaves_lone_points_and_packs_a_crowd_round():
    points = np.vstack([np.full((2000, 2), 50.2), [[3.9, 97.1], [52.5, 50.5]]])
    cells = snap(points, np.ones((100, 100), bool))
    assert cells[-2:].tolist() == [[3.5, 97.5], [52.5, 50.5]] and len(np.unique(cells, axis=0)) == len(points)
    assert np.hypot(*(cells[:2000] - 50.5).T).max() < np.sqrt(2000 / np.pi) + 5
    with pytest.raises(ValueError, match="more points"):
        snap(points, np.ones((5, 5), bool))
