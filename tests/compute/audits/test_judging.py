import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from scipy.spatial.distance import cdist
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmarks import look_alikes, planted
from compute.audits import faults
from compute.audits.labels import doubt_labels, out_of_fold_scores
from compute.audits.matching import Flaw
from compute.audits.measures import SIDE, measure, unframed_share
from compute.audits.misfits import FAR, NEIGHBOURS, category_scores, outlier_scores, varied_sample
from compute.audits.ranking import REASONS, deciding_merits, rank_copies
from compute.images.photographs import PHOTOGRAPHS
from compute.images.resize import shrink
from compute.neighbours import nearest, nearest_to


@pytest.fixture(scope="module")
def details():
    pixels = Image.fromarray(PHOTOGRAPHS["astronaut"].pixels())
    return [pixels.crop((8 * n, 4 * n, 8 * n + 320, 4 * n + 240)) for n in range(12)]


def flagged(images):
    measures = np.array([measure(shrink(np.asarray(image), SIDE)) for image in images])
    return faults.judge(measures, *np.array([image.size for image in images]).T) >= 1


@pytest.mark.parametrize("fault", faults.FAULTS)
def test_a_fault_is_one_only_where_it_is_unusual(details, fault):
    spoiled = [planted.FAULTS[fault](image, np.random.default_rng(0)) for image in details]
    mixed = flagged([spoiled[0], *details])
    assert mixed[fault][0] and not mixed[1:].to_numpy().any()
    assert not flagged(spoiled)[fault].any()


def test_a_thing_on_a_white_ground_is_not_blown_out(details):
    product = Image.new("RGB", (320, 240), "white")
    product.paste(details[0].resize((120, 90)), (100, 70))
    assert not flagged([product, *details]).to_numpy().any()


def test_a_frame_is_measured_and_a_sky_is_none(details):
    grey = np.asarray(details[0].convert("L"))
    assert unframed_share(np.pad(grey, 30, constant_values=255)) == pytest.approx(320 * 240 / (380 * 300), abs=0.02)
    sky = np.linspace(255, 90, 100).astype(np.uint8)[:, None].repeat(320, 1)
    assert unframed_share(np.vstack([sky, grey])) == 1


@pytest.mark.parametrize("kind", ["form", "receipt", "slide", "product", "street_map"])
def test_pages_and_product_shots_are_not_blown_out(details, kind):
    pictures = [look_alikes.draw(kind, family, 0, 7).convert("RGB") for family in range(3)]
    assert not flagged([*pictures, *details])["blown_out"].any()


@pytest.mark.parametrize(("text", "place", "size"), [("2009/04/17", (230, 215), 14), ("Studio Nord", (90, 105), 26)])
def test_blur_is_found_under_a_sharp_stamp_or_watermark(details, text, place, size):
    blurred, sharp = details[0].filter(ImageFilter.GaussianBlur(4)), details[0].copy()
    for picture in (blurred, sharp):
        ImageDraw.Draw(picture).text(place, text, "yellow", ImageFont.load_default(size))
    assert flagged([blurred, sharp, *details])["blurred"].tolist() == [True] + [False] * 13


@pytest.mark.parametrize(
    ("better", "worse", "reason"),
    [
        ({}, {"flaws": Flaw.CROPPED, "pixels": 1300}, "whole"),
        ({}, {"flaws": Flaw.GREYED}, "colour"),
        ({"suffix": "nef", "pixels": 250}, {"sharpness": 0.9}, "raw"),
        ({}, {"flaws": Flaw.ENLARGED, "pixels": 4000}, "not_enlarged"),
        ({"flaws": Flaw.ENLARGED, "has_camera": True}, {"pixels": 300}, "resolution"),
        ({}, {"pixels": 900, "sharpness": 0.9}, "resolution"),
        ({}, {"pixels": 1400, "unframed": 0.71}, "unframed"),
        ({"suffix": "heic"}, {"file_bytes": 400}, "heic"),
        ({"has_camera": True}, {"suffix": "heic"}, "camera"),
        ({}, {"flaws": Flaw.SHARPENED, "sharpness": 0.9}, "not_sharpened"),
        ({}, {"sharpness": 0.4}, "sharpness"),
        ({}, {"file_bytes": 20}, "file_bytes"),
        ({}, {"modified": 9e12}, "age"),
        ({}, {"modified": 5e12 - 1, "name_length": 12}, "name"),
    ],
)
def test_the_best_copy_and_the_reason_for_it(better, worse, reason):
    usual = {"group": 3, "flaws": 0, "suffix": "jpg", "has_camera": False, "pixels": 1000, "unframed": 1}
    usual |= {"sharpness": 0.6, "file_bytes": 90, "modified": 5e12, "name_length": 8}
    copies = pd.DataFrame([usual | {"modified": 1} | worse, usual | {"group": 1}, usual | better])
    assert rank_copies(copies).tolist() == [1, 0, 0]
    assert deciding_merits(copies, np.array([2, 1, 2])).tolist() == [list(REASONS).index(reason), -1, -1]


def blobs(count, classes, spread=0.5):
    rng, labels = np.random.default_rng(0), np.arange(count) % classes
    return (rng.normal(size=(classes, 20))[labels] + spread * rng.normal(size=(count, 20))).astype(np.float32), labels


def test_discriminants_are_those_of_scikit_learn():
    (vectors, labels), folds = blobs(120, 4, 2), np.arange(120) // 40
    scores = out_of_fold_scores(vectors, labels, folds)
    for fold in range(3):
        model = LinearDiscriminantAnalysis("lsqr", 0.5).fit(vectors[folds != fold], labels[folds != fold])
        assert scores[folds == fold] == pytest.approx(
            model.decision_function(vectors[folds == fold]) - np.log(1 / 4), abs=1e-3
        )


def test_changed_labels_are_the_most_doubted_and_small_classes_are_not_judged():
    vectors, truth = blobs(200, 5)
    labels = np.concatenate([(truth[:10] + 1) % 5, [-1, 7, 7], truth[13:]])
    suggested, doubt = doubt_labels(vectors, labels, np.arange(200))
    assert set(np.argsort(-doubt)[:10]) == set(range(10)) and (suggested[:10] == truth[:10]).all()
    assert np.flatnonzero(np.isnan(doubt)).tolist() == [10, 11, 12]


def test_copies_do_not_vouch_for_each_other():
    rng = np.random.default_rng(0)
    vectors, labels = rng.normal(size=(60, 200)).astype(np.float32).repeat(4, 0), np.arange(240) // 4 % 2
    assert np.mean(doubt_labels(vectors, labels, np.arange(240)).suggested == labels) > 0.9
    suggested, doubt = doubt_labels(vectors, labels, np.arange(240) // 4)
    assert np.mean(suggested == labels) < 0.7 and doubt.max() < 0.9


def test_a_few_misfits_of_one_kind_stand_out_and_so_does_a_stray():
    vectors, labels = blobs(200, 4)
    vectors[:4] = 3 + vectors[:4] / 100
    vectors[4] = vectors[5] + 0.1
    scores = outlier_scores(vectors, np.arange(200), nearest(vectors, NEIGHBOURS))
    assert (scores[:4] > 2 * FAR).all() and scores[4] < FAR and np.mean(scores[4:] > FAR) < 0.02
    assert category_scores(vectors, labels)[4] > FAR


def test_a_sample_has_one_of_each_kind_and_covers_better_than_chance():
    vectors, labels = blobs(300, 10, 0.2)
    assert sorted(labels[varied_sample(vectors, 10)]) == list(range(10))
    rng, cost = np.random.default_rng(0), lambda rows: cdist(vectors, vectors[rows]).min(axis=1).mean()
    assert cost(varied_sample(vectors, 20)) < min(cost(rng.permutation(300)[:20]) for _ in range(20))
    assert len(set(varied_sample(np.ones((9, 3)), 5))) == 5


def test_the_nearest_to_other_points_are_those_of_brute_force():
    rng = np.random.default_rng(0)
    queries, points = rng.normal(size=(1100, 5)), rng.normal(size=(1300, 5))
    assert (nearest_to(queries, points, 4) == np.argsort(cdist(queries, points))[:, :4]).all()
    assert (nearest_to(queries, points[:2], 3)[:, 2] == -1).all()
