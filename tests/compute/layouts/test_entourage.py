import re

import numpy as np
import pytest
from scipy import ndimage
from sklearn.metrics import adjusted_rand_score

from compute.analyses.registry import get_feature, open_vectors
from compute.annotations.selections import name_group
from compute.collection.own_features import import_vectors
from compute.errors import InputError
from compute.layouts.entourage.growth import binned_cells, borders, leader_cells
from compute.layouts.entourage.view import EntourageView, arrange
from compute.layouts.grid.islands import labels_between_islands, name_height
from compute.layouts.plots import make_plot
from compute.layouts.similarity import clustering
from compute.layouts.similarity.cluster_names import numbered
from compute.layouts.similarity.projections import project
from compute.store.catalogue import get_entry
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata

COLOURS = {"red": (220, 20, 20), "green": (20, 200, 40), "blue": (20, 40, 230)}


def plot_of(**options):
    return make_plot(EntourageView(collection="test", **{"features": "colour"} | options))


def brute_force(leaders, numbers, distances):
    """The paper's words: take turns, and put the next member in the open cell nearest its leader."""
    queues = [sorted(np.flatnonzero(numbers == n), key=distances.__getitem__) for n in range(len(leaders))]
    low, high = leaders.min() - 12, leaders.max() + 13
    free = {(x, y) for x in range(low, high) for y in range(low, high)} - set(map(tuple, leaders.tolist()))
    cells = {}
    while any(queues):
        for (x, y), queue in zip(leaders.tolist(), queues, strict=True):
            if queue:
                cell = min(free, key=lambda c, x=x, y=y: ((c[0] - x) ** 2 + (c[1] - y) ** 2, c[1], c[0]))
                free.remove(cell)
                cells[queue.pop(0)] = cell
    return cells


def random_clusters(seed, count, clusters):
    rng = np.random.default_rng(seed)
    numbers = np.append(np.arange(clusters), rng.choice(clusters, count - clusters, p=rng.dirichlet([1] * clusters)))
    return rng.normal(size=(clusters, 2)), numbers, rng.random(count)


@pytest.mark.parametrize(("seed", "spread", "coincide"), [(0, 0, False), (1, 0.5, False), (2, 1, False), (3, 0, True)])
def test_placement_equals_brute_force(seed, spread, coincide):
    points, numbers, distances = random_clusters(seed, 150, 7)
    leaders = leader_cells(points * (not coincide), np.bincount(numbers), spread, 1.5)
    order, _, cells = arrange(leaders, numbers, distances)
    assert len(np.unique(leaders, axis=0)) == 7
    assert list(zip(order.tolist(), map(tuple, cells.tolist()), strict=True)) == list(
        brute_force(leaders, numbers, distances).items()
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("clusters", [2, 12, 50])
@pytest.mark.parametrize("proportions", [None, 1.6])
def test_spread_goes_from_one_clump_to_islands(seed, clusters, proportions):
    def pieces(spread):
        points, numbers, distances = random_clusters(seed, 3000, clusters)
        leaders = leader_cells(points, np.bincount(numbers), spread, proportions)
        cells = np.vstack([arrange(leaders, numbers, distances)[2], leaders])
        land = np.zeros(np.ptp(cells, axis=0) + 1, bool)
        land[tuple((cells - cells.min(axis=0)).T)] = True
        return ndimage.label(land, np.ones((3, 3)))[1]

    assert (pieces(0), pieces(1)) == (1, clusters)


@pytest.mark.parametrize(("count", "clusters", "proportions"), [(267, 12, 1.6), (3000, 39, 1.6), (900, 20, 0.7)])
def test_islands_fill_the_page_and_their_names_cover_no_image(count, clusters, proportions):
    rng = np.random.default_rng(count)
    numbers = rng.choice(clusters, count, p=rng.dirichlet([6] * clusters))
    sizes = np.bincount(numbers)
    order, _, cells = arrange(
        leader_cells(rng.normal(size=(clusters, 2)), sizes, 0.8, proportions), numbers, rng.random(count)
    )
    width, height = np.ptp(cells, axis=0) + 1
    assert width / height == pytest.approx(proportions, rel=0.2) and count / (width * height) > 0.35
    for _, room, *_ in labels_between_islands(
        ["name"] * clusters, cells, numbers[order], name_height(sizes, proportions)
    ):
        middle, reach = np.add(room[::2], room[1::2]) / 2, np.array([room.width / 2, 0.4 * room.height]) + 0.49
        assert not (np.abs(cells - middle) < reach).all(axis=1).any()


def test_binning_keeps_the_projection():
    points = np.random.default_rng(0).normal(size=(30, 2))
    shares = (points - points.min(axis=0)) / np.ptp(points, axis=0)
    assert binned_cells(points, np.full(30, 120), 0.75) == pytest.approx(120 * shares, abs=1.5)


@pytest.mark.parametrize("method", ["pca", "t-sne"])
def test_related_centroids_are_projected_together(method):
    rng = np.random.default_rng(0)
    families = np.repeat(np.arange(3), 8)
    points = project(
        (rng.normal(size=(3, 40))[families] + 0.2 * rng.normal(size=(24, 40))).astype(np.float32), method, 0
    )
    nearest = (np.linalg.norm(points[:, None] - points, axis=2) + 1e9 * np.eye(24)).argmin(axis=1)
    assert (families[nearest] == families).all()


def test_borders_run_round_each_cluster():
    lines = borders(np.array([(0, 0), (1, 0), (2, 0)]), np.array([0, 0, 1]))
    assert np.bincount(lines[:, 4].astype(int)).tolist() == [6, 4]


@pytest.fixture
def three_colours(paint, collection):
    rng = np.random.default_rng(0)
    for number in range(36):
        name, colour = list(COLOURS.items())[number % 3]
        paint(
            f"{'early' if number < 18 else 'late'}/{name}-{number:02}.png",
            tuple(map(int, colour + rng.integers(-18, 19, 3))),
        )
    return collection()


@pytest.mark.parametrize("sample", [10_000, 20])
def test_clusters_are_found_named_and_ranked_in_the_original_space(three_colours, monkeypatch, sample):
    monkeypatch.setattr(clustering, "_SAMPLE", sample)
    layout = plot_of(groups=3).layout_table()
    truth = layout["file"].str.extract(r"/(\w+)-")[0]
    assert adjusted_rand_score(truth, layout["cluster"]) == 1 and (layout["name"].str.split(",").str[0] == truth).all()
    vectors = open_vectors(three_colours, get_feature(three_colours.entry, "colour")).take(
        plot_of(groups=3).placement.rows
    )
    for _, members in layout.groupby("cluster"):
        own = vectors[members.index]
        assert members["distance"].to_numpy() == pytest.approx(np.linalg.norm(own - own.mean(axis=0), axis=1), abs=1e-5)
        assert members["distance"].is_monotonic_increasing and members["rank"].tolist() == list(range(1, 13))


@pytest.mark.parametrize(
    ("folders", "name"),
    [
        ("a" * 7 + "b" * 3, "a"),
        ("a" * 5 + "b" * 5, "red"),
        (["people"] * 10, "people"),
        (["men"] * 2 + [*"aaaabbbb"], "vivid"),
    ],
)
def test_a_name_holds_for_most_members_and_gives_people_no_colour(paint, index, folders, name):
    for number, folder in enumerate(folders):
        paint(f"{folder}/{number}.png", (170, 10, 10)), paint(f"{'xy'[number % 2]}/{number}.png", (100, 110, 130))
    index()
    layout = plot_of(groups=2).layout_table()
    assert set(layout["name"][~layout["file"].str.match("[xy]/")]) == {name}


def test_titles_name_groups_and_common_or_sensitive_values_do_not(paint, index, tmp_path):
    titles = ("Virgin and Child with {}", "{} at the harbour", "{}", "Muslim {}")
    rows = ["file,title,medium,ethnicity"]
    for number in range(40):
        paint(f"{number:02}.png", (60 * (number % 4), 200 - 60 * (number % 4), 90))
        medium = "Oil on canvas" if number % 4 == 2 or number < 24 else "Tempera"
        rows.append(f"{number:02}.png,{titles[number % 4].format(number)},{medium},{'wxyz'[number % 4] * 5}")
    index()
    (tmp_path / "m.csv").write_text("\n".join(rows))
    attach_metadata(get_entry("test"), tmp_path / "m.csv", TableOptions())
    names = plot_of(groups=4).layout_table().sort_values("file")["name"][:4].tolist()
    assert names[:2] == ["Virgin and Child", "harbour"] and not re.search("Oil|Muslim|yyy|zzz", " ".join(names))


def test_groups_that_fit_one_name_are_told_apart(paint, index):
    for number in range(24):
        paint(
            f"{'cups' if number < 12 else 'rest'}/{number:02}.png",
            [(120, 125, 150), (140, 150, 175), (0, 90, 0), (0, 90, 0)][number // 6],
        )
    index()
    assert plot_of(groups=3).layout_table().sort_values("file")["name"][:12:6].tolist() == [
        "cups, darker",
        "cups, lighter",
    ]
    assert numbered(["a", "", "a", "b", "x"], np.array([1, 2, 3, 4, 5]), {4: "a 1"}) == [
        "a 3",
        "Group 1",
        "a 2",
        "b",
        "a 1",
    ]


def test_a_given_name_does_not_replace_a_folders(three_colours):
    name_group(three_colours.entry, three_colours.ids[three_colours.table["folder"] == "early"], "Mine")
    assert set(plot_of(group_by="folder").layout_table()["name"]) == {"early", "late"}


def test_a_given_name_follows_its_members_until_it_is_taken_away(three_colours):
    def names_of_the_red(**options):
        layout = plot_of(**options).layout_table()
        return set(layout["name"][layout["file"].str.contains("red")])

    reds = three_colours.ids[three_colours.table["file"].str.contains("red")]
    name_group(three_colours.entry, reds, "<b>Poppies")
    assert names_of_the_red(groups=3) == names_of_the_red(groups=3, seed=5) == {"<b>Poppies"}
    assert names_of_the_red(groups=1) == {"Group 1"}
    name_group(three_colours.entry, reds, "")
    assert names_of_the_red(groups=3) == {"red"}


def test_groups_come_from_a_column_even_if_their_centroids_coincide(paint, index):
    for number in range(12):
        paint(f"{number % 6}/{number}.png")
    index()
    layout = plot_of(group_by="folder").layout_table()
    assert (layout["file"].str[0] == layout["name"]).all() and not layout.duplicated(["x", "y"]).any()


@pytest.mark.parametrize(("reds", "groups"), [([9], 1), ([9] * 8, 1), ([0, 90, 250], 3), ([0, 0, 250, 250], 2)])
@pytest.mark.parametrize("projection", ["pca", "t-sne"])
def test_more_groups_than_there_are_different_images(paint, index, reds, groups, projection):
    for number, red in enumerate(reds):
        paint(f"{number}.png", (red, 0, 0))
    index()
    plot = plot_of(groups=50, projection=projection, outlines=True)
    layout = plot.layout_table()
    assert (
        len(layout) == len(reds) and layout["cluster"].nunique() == groups and not layout.duplicated(["x", "y"]).any()
    )
    assert f"but {groups} is all" in plot.placement.remarks.notes[0]


def test_features_weigh_the_same_whatever_their_units(three_colours, tmp_path):
    files = three_colours.table["file"].to_numpy(str)
    np.savez(tmp_path / "v.npz", files=files, values=1e6 * np.char.startswith(files, "late")[:, None])
    import_vectors(three_colours, "time", tmp_path / "v.npz", TableOptions())
    layout = plot_of(features="time,colour", groups=6).layout_table()
    assert adjusted_rand_score(layout["file"].str[:-7], layout["cluster"]) == 1
    with pytest.raises(InputError, match="no feature “folder”"):
        plot_of(features="folder")


def test_images_without_a_vector_are_shown_apart(three_colours, tmp_path):
    np.savez(tmp_path / "v.npz", files=three_colours.table["file"].to_numpy(str)[:30], values=np.eye(30))
    import_vectors(three_colours, "some", tmp_path / "v.npz", TableOptions())
    plot = plot_of(features="some")
    assert (plot.layout_table()["name"] == "No value").sum() == 6 and "6 with no value" in plot.placement.caption


def test_colour_stands_in_until_the_embedding_is_ready(three_colours):
    waiting = plot_of(features="embedding")
    assert waiting.placement.remarks.awaited == ("embedding",) and waiting.layout_table().equals(
        plot_of().layout_table()
    )
