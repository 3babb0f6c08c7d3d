import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.decomposition import PCA

from compute.analyses.registry import MEANINGS, get_feature
from compute.analyses.runner import run_analyses
from compute.errors import InputError
from compute.layouts.hexmap.hexagons import ROW_HEIGHT, fitted_plane, grid_size, honeycomb
from compute.layouts.hexmap.view import HexmapView
from compute.layouts.plots import make_plot
from compute.store.catalogue import get_entry
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata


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


def test_an_edge_has_only_words_that_are_true_of_the_results_near_it(paint, index):
    for number in range(30):
        pixels = np.random.default_rng(number).integers(0, 256, (3, 3, 1 if number < 10 else 3), np.uint8)
        paint(f"{number:02}.png", np.broadcast_to(pixels, (3, 3, 3)).copy())
    index()
    plot = plot_of(cell=25)
    layout = plot.layout_table()
    greys, arrows = layout["file"] < "10", {"←": -layout["x"], "→": layout["x"], "↓": -layout["y"], "↑": layout["y"]}
    labels = [label.text for label in plot.placement.labels if "black and white" in label.text]
    assert labels and not any(word in label.text for label in plot.placement.labels for word in ("street", "city"))
    for text in labels:
        assert greys[next(places for arrow, places in arrows.items() if arrow in text).nlargest(4).index].mean() >= 0.75


@pytest.fixture
def dated(paint, index, tmp_path):
    titles = ("A dog", "Puppies", "A hound", "A boat", "Ships", "A yacht")
    for number in range(7):
        paint(f"{number}.png", (40 * number, 90, 200))
    index()
    rows = "".join(f"{n}.png,{title},{1900 - 50 * n}-06-01\n" for n, title in enumerate(titles))
    (tmp_path / "m.csv").write_text(f"file,title,made\n{rows}")
    attach_metadata(get_entry("test"), tmp_path / "m.csv", TableOptions())


def test_time_runs_to_the_right_and_undated_results_come_last(dated):
    plot = plot_of(features="time")
    assert plot.layout_table().sort_values("x")["file"].str[0].tolist() == [*"5432106"]
    assert {"← 1650-06-01", "1900-06-01, then no date →"} <= {label.text for label in plot.placement.labels}
    with pytest.raises(InputError, match="has no dates or numbers"):
        plot_of(features="time", column="title")


def test_captions_of_like_meaning_lie_together(models, dated):
    run_analyses(get_entry("test"), [MEANINGS], lambda *_: None)
    x = plot_of(features="captions", cell=25).layout_table().sort_values("file")["x"].to_numpy()
    assert max(np.ptp(x[:3]), np.ptp(x[3:6])) < np.abs(x[:3, None] - x[3:6]).min()


def test_weak_matches_lie_apart_and_all_can_be_reached(paint, index, overlaps):
    for number in range(16):
        (pixels := np.random.default_rng(number).integers(60, 200, (32, 32, 1), np.uint8).repeat(3, 2))[
            : 20 + number if number < 5 else 4
        ] = (20, 60, 220)
        paint(f"{number:02}.png", pixels)
    index()
    for show in ("grid", "map"):
        plot = plot_of(search="blue", show=show, cell=200)
        layout = plot.layout_table()
        weak = layout[layout["match"] == "weak"]
        assert weak["y"].max() < layout["y"].drop(weak.index).min() - 1 and not overlaps(plot.placement)
        assert (weak["file"] >= "05").all() and "11 weaker matches" in [label.text for label in plot.placement.labels]
    assert weak["count"].tolist() == [1, 1, 1, 1, 7]
    assert len(plot_of(search="blue", show="grid", cell=200, path=f"{weak['cell'].iloc[-1]}.").placement) == 7


def test_the_grid_is_in_rank_order_and_no_match_is_said(forty):
    layout = (
        plot_of(show="grid", example="35.png", results=12)
        .layout_table()
        .sort_values(["y", "x"], ascending=[False, True])
    )
    assert layout["rank"].tolist() == list(range(1, 13)) and set(layout["file"][:10]) == {
        f"{n}.png" for n in range(30, 40)
    }
    assert "Nothing matches" in plot_of(search="black and white").placement.remarks.notes[0]
    assert "is empty now" in plot_of(path="9999").placement.remarks.notes[0]
