import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

import compute
from compute.layouts.image_plots.similarity_map import MapView, filled_grid
from compute.layouts.plots import make_plot
from compute.layouts.similarity.grid_sorting import _assign
from compute.layouts.similarity.projections import pca
from compute.render.guides import guides
from compute.render.overview import home_viewport
from compute.store.catalogue import create_entry
from compute.tables.metadata.store import propose_metadata


@pytest.mark.parametrize("count", [1, 2, 7, 12])
def test_the_assignment_costs_what_scipys_does(count):
    for seed in range(20):
        costs = np.random.default_rng(seed).normal(size=(count, count)).round(seed % 3)
        takers = _assign(costs, count)[:count]
        assert sorted(takers) == list(range(count))
        assert costs[takers, np.arange(count)].sum() == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def test_a_shuffled_lattice_is_put_together_again():
    lattice = np.random.default_rng(0).permutation(np.argwhere(np.ones((30, 20))))
    turned = lattice @ np.linalg.qr(np.random.default_rng(1).normal(size=(5, 5)))[0][:2]
    cells = filled_grid(pca(turned, 5), 1.5, 0)
    assert len(np.unique(cells, axis=0)) == 600 and np.ptp(cells, axis=0).tolist() == [29, 19]
    pairs = KDTree(cells).query_pairs(1, output_type="ndarray")
    assert np.linalg.norm(lattice[pairs[:, 0]] - lattice[pairs[:, 1]], axis=1).mean() < 1.25


@pytest.mark.parametrize("shape", ["grid", "islands"])
@pytest.mark.parametrize("count", [1, 2, 45])
def test_every_image_has_a_cell_of_its_own_also_with_no_value(shape, count, paint, folder, index):
    for number in range(count):
        paint(f"{number}.png", (5 * (number // 2), 90, 90))
    (folder / "metadata.csv").write_text("file,size\n" + "".join(f"{n}.png,{n}\n" for n in range(max(count - 3, 1))))
    propose_metadata(create_entry("test", folder)), index()
    for features in ("colour", "size"):
        layout = compute.plot("map", "test", features=features, shape=shape).layout()
        assert layout["file"].nunique() == len(layout.drop_duplicates(["x", "y"])) == len(layout) == count


def test_on_the_scenes_neighbours_share_their_class_and_names_refine(real_library):
    plot = make_plot(MapView(collection="scenes"))
    placement = plot.placement
    classes = plot.collection.table["folder"].to_numpy(str)[placement.rows]
    near = KDTree(placement.centres).query(placement.centres, 11)[1][:, 1:]
    assert (classes[near] == classes[:, None]).mean() >= 0.68
    far, close = (guides(placement, home_viewport(placement, side, side))[0].texts for side in (1000, 4000))
    assert 6 <= len(far) <= 16 and len(close) > 3 * len(far)
    named = [text for text in far + close if text.text in classes]
    under = classes[KDTree(placement.centres).query([text.spot[:2] for text in named], 9)[1]]
    assert (under == np.array([text.text for text in named])[:, None]).mean() > 0.75
