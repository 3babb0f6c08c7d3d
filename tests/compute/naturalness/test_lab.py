import numpy as np
import pytest

from compute.naturalness import lab
from compute.naturalness.generators import DISTRIBUTIONS, generate, object_boxes


@pytest.mark.parametrize("arrangement", ["collage", "rows", "treemap"])
@pytest.mark.parametrize("shape", ["squares", "circles", "random"])
def test_a_seed_fixes_the_picture(arrangement, shape):
    first, again, other = (generate(arrangement, "exponential", shape, 500, seed) for seed in (1, 1, 2))
    assert first.shape == (500, 500) and first.std() > 15
    assert np.array_equal(first, again) and not np.array_equal(first, other)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("arrangement", ["collage", "rows", "treemap"])
def test_only_collages_overlap(arrangement, distribution):
    layers = np.zeros((700, 700), int)
    for left, top, width, height in object_boxes(arrangement, distribution, 700, np.random.default_rng(0)):
        x0, x1, y0, y1 = np.rint(np.array([left, left + width, top, top + height]) + 1e-3).astype(int).clip(0)
        layers[y0:y1, x0:x1] += 1
    assert layers.mean() > 3 if arrangement == "collage" else (layers == 1).all()


@pytest.mark.parametrize(
    ("distribution", "evener"), [("power", np.reciprocal), ("exponential", np.log), ("linear", np.positive)]
)
def test_areas_step_evenly_through_their_function(distribution, evener):
    boxes = object_boxes("treemap", distribution, 600, np.random.default_rng(0))
    steps = np.diff(evener(boxes[:, 2] * boxes[:, 3]))
    assert steps == pytest.approx(np.full(len(steps), steps.mean()), rel=1e-4)


def test_a_scale_free_collage_is_nearest_to_natural():
    results = lab.experiment(lab.LabView(constant="largest"), [600, 700, 800])
    assert results["power"].summary("standard", "slope").mean == pytest.approx(-2, abs=0.15), "as theory has it"
    distances = np.array([results[name].values("standard", "distance") for name in DISTRIBUTIONS])
    found = lab.ordering(results, "standard", "distance")
    assert found.order == tuple(np.array(DISTRIBUTIONS)[distances.mean(axis=1).argsort()]) and found.order[0] == "power"
    assert found.agreeing == sum(list(run) == sorted(run) for run in distances.T)


def test_a_refit_keeps_order_ties_and_total():
    values = np.array([5.0, 9, 5, 7, 1])
    shares = np.array([7 / 24, 1, 7 / 24, 1 / 2, 1 / 5])
    assert lab.refit_to_power_law(values) == pytest.approx(shares / shares.sum() * 27)
