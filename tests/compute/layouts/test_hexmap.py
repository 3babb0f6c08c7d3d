import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.decomposition import PCA

from compute.analyses.registry import get_feature
from compute.analyses.runner import run_analyses
from compute.layouts.hexmap.hexagons import ROW_HEIGHT, fitted_plane, grid_size, honeycomb
from compute.layouts.hexmap.view import HexmapView
from compute.layouts.plots import make_plot
from compute.store.catalogue import get_entry


def plot_of(**options):
    return make_plot(HexmapView(collection="test", **options))


@pytest.mark.parametrize("across", [5, 14])
def test_cells_and_their_leaders_equal_brute_force(across):
    rows, corner = grid_size(across)
    points = np.random.default_rng(0).beta(2, 4, (300, 2)) * corner
    seeds = np.array([(column + row % 2 / 2, row * ROW_HEIGHT) for row in range(rows) for column in range(across)])
    comb, distances = honeycomb(points, across), cdist(points, seeds)
    assert (comb.cells == distances.argmin(axis=1)).all() and pdist(comb.seeds).min() == pytest.approx(1)
    assert comb.filled.tolist() == sorted(set(comb.cells)) and len(comb.filled) < len(seeds)
    assert comb.leaders.tolist() == [
        min(np.flatnonzero(comb.cells == c), key=distances[:, c].__getitem__) for c in comb.filled
    ]


def test_the_plane_is_pca():
    values = np.random.default_rng(0).normal(size=(80, 6)) * [5, 3, 1, 1, 1, 1]
    assert np.abs(fitted_plane(values)[0].T) == pytest.approx(np.abs(PCA(2).fit(values).components_))
    assert fitted_plane(np.ones((5, 6))) is None


@pytest.fixture
def forty(paint, index):
    """Thirty different pictures, and ten copies of one."""
    for number in range(40):
        paint(f"{number:02}.png", np.random.default_rng(min(number, 30)).integers(0, 256, (2, 2, 3), np.uint8))
    index()
    assert plot_of().placement.remarks.awaited == ("prosemantic",)
    run_analyses(get_entry("test"), [get_feature(get_entry("test"), "prosemantic")], lambda *_: None)


@pytest.mark.parametrize("basis", ["results", "training"])
def test_opening_cells_reaches_every_image_once_and_copies_end_it(forty, overlaps, basis):
    def reached(path, expected):
        plot = plot_of(cell=200, basis=basis, path=path)
        glyphs, layout = plot.placement, plot.layout_table()
        assert not overlaps(glyphs) and path.count(".") < 8
        if "count" not in layout:
            assert "all identical" in glyphs.caption and len(layout) == expected == 10
            return layout["file"].tolist()
        assert (
            layout["count"].sum() == expected
            and sum(label.text.isdigit() for label in glyphs.labels) == (layout["count"] > 1).sum()
        )
        opened = (
            reached(f"{path}{row['cell']}.", row["count"]) if row["count"] > 1 else [row["file"]]
            for _, row in layout.iterrows()
        )
        return [file for files in opened for file in files]

    assert sorted(reached("", 40)) == [f"{number:02}.png" for number in range(40)]


def test_the_axes_name_the_concepts_that_rise_along_them(paint, index):
    for number in range(20):
        paint(f"{number:02}.png", np.random.default_rng(number).integers(0, 12 + 12 * number, (30, 30, 3), np.uint8))
    index()
    run_analyses(get_entry("test"), [get_feature(get_entry("test"), "prosemantic")], lambda *_: None)
    plot = plot_of(cell=25)
    layout = plot.layout_table().sort_values("file")
    arrow = "←" if layout["x"].iloc[0] < layout["x"].iloc[-1] else "→"
    assert "night" in next(label.text for label in plot.placement.labels if arrow in label.text)


def test_the_grid_is_in_rank_order_and_no_match_is_said(forty):
    layout = (
        plot_of(show="grid", example="35.png", results=12)
        .layout_table()
        .sort_values(["y", "x"], ascending=[False, True])
    )
    assert layout["rank"].tolist() == list(range(1, 13)) and set(layout["file"][:10]) == {
        f"{n}.png" for n in range(30, 40)
    }
    assert "Nothing matches" in plot_of(search="zebra crossing").placement.remarks.notes[0]
    assert "is empty now" in plot_of(path="9999").placement.remarks.notes[0]
