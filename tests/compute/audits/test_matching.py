import io
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from benchmarks.look_alikes import KINDS, draw
from benchmarks.planted import EDITS, look_alike_charts
from compute.audits.alignment import oriented, refine, search
from compute.audits.candidates import outlines
from compute.audits.matching import Compared, Flaw, compare
from compute.images.photographs import PHOTOGRAPHS
from compute.images.resize import resize, shrink


def reader(image):
    pixels = np.asarray(image.convert("RGB"))
    return Compared(partial(shrink, shrink(pixels, 512)), lambda _: pixels, max(image.size))


def is_copy(first, second):
    return bool((match := compare(first, second)) and match.is_copy)


def compressed(image, quality):
    image.convert("RGB").save(file := io.BytesIO(), "JPEG", quality=quality)
    return Image.open(file)


@pytest.fixture(scope="module")
def photographs():
    return [Image.fromarray(shrink(photograph.pixels(), 400)) for photograph in list(PHOTOGRAPHS.values())[:4]]


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_picture_is_a_copy_either_way_round(photographs, edit):
    rng = np.random.default_rng(0)
    for original in photographs[:2]:
        edited = EDITS[edit](original, rng)
        assert is_copy(reader(original), reader(edited)) and is_copy(reader(edited), reader(original))


def test_other_pictures_other_parts_and_slivers_are_no_copies(photographs):
    first = photographs[0]
    halves = [first.crop((left, 0, left + first.width * 0.55, first.height)) for left in (0, first.width * 0.45)]
    slivers = [first.resize((400, 3)), Image.new("RGB", (1, 1)), Image.new("RGB", (90, 90))]
    for one, other in [*combinations([*photographs, *slivers], 2), halves]:
        assert not is_copy(reader(one), reader(other))


def test_charts_of_one_kind_are_copies_only_with_the_same_data(tmp_path):
    look_alike_charts(tmp_path, 3)
    charts = [Image.open(path) for path in sorted(tmp_path.iterdir())]
    assert not any(is_copy(reader(one), reader(other)) for one, other in combinations(charts, 2))
    assert all(is_copy(reader(chart), reader(chart.resize((336, 252)))) for chart in charts)


@pytest.mark.parametrize("kind", KINDS)
def test_look_alikes_are_not_copies_but_their_recompressed_files_are(kind):
    family = [compressed(draw(kind, 0, number, 3), 90) for number in range(3)]
    assert not any(is_copy(reader(one), reader(other)) for one, other in combinations(family, 2))
    assert is_copy(reader(family[0]), reader(compressed(family[0], 75)))


@pytest.mark.parametrize("degrees", [-5, 2, 5])
def test_a_second_scan_may_be_turned(photographs, degrees):
    turned = photographs[0].rotate(degrees, Image.BICUBIC, fillcolor="white")
    assert is_copy(reader(photographs[0]), reader(turned))


def test_a_small_difference_is_boxed_in_both_pictures(photographs):
    (width, height), marked = photographs[0].size, photographs[0].copy()
    ImageDraw.Draw(marked).ellipse((0.2 * width, 0.5 * height, 0.24 * width, 0.54 * height), "lime")
    match = compare(reader(photographs[0]), reader(marked.transpose(Image.FLIP_LEFT_RIGHT)))
    assert not match.is_copy
    assert match.boxes[0] == (pytest.approx((0.2, 0.5, 0.24, 0.54), abs=0.04),)
    assert match.boxes[1] == (pytest.approx((0.76, 0.5, 0.8, 0.54), abs=0.04),)


def test_small_print_is_compared_in_the_originals_and_never_assumed_equal():
    pages = [Image.new("RGB", (1700, 2200), "white") for _ in range(2)]
    for page, digit in zip(pages, "38", strict=True):
        page.paste(draw("form", 0, 0, 1).resize((1500, 1800)), (100, 100))
        ImageDraw.Draw(page).text((900, 2050), f"Total 10{digit}.50", "black", font_size=22)
    first, second = map(reader, pages)
    assert compare(first, second).contrast == "detail" and is_copy(first, first)
    assert compare(first, replace(first, original=lambda _: None)).contrast == "offline"
    assert compare(first, replace(first, other_pages=lambda: ("second page",))).contrast == "pages"


@pytest.mark.parametrize(
    ("edit", "flaw"),
    [
        (lambda image: image.resize((2 * image.width, 2 * image.height), Image.LANCZOS), Flaw.ENLARGED),
        (lambda image: image.filter(ImageFilter.UnsharpMask(2, 80, 0)), Flaw.SHARPENED),
        (lambda image: image.crop((40, 40, 340, 340)), Flaw.CROPPED),
        (lambda image: image.convert("L"), Flaw.GREYED),
        (lambda image: image.resize((image.width // 2, image.height // 2)), Flaw(0)),
        (lambda image: image.filter(ImageFilter.GaussianBlur(1.2)), Flaw(0)),
    ],
)
def test_the_edited_copy_has_the_flaw_and_the_original_has_none(photographs, edit, flaw):
    match = compare(reader(photographs[0]), reader(edit(photographs[0])))
    assert match.is_copy and match.flaws == (Flaw(0), flaw)


@pytest.mark.parametrize("orientation", range(8))
def test_a_turned_crop_is_found_where_it_was_cut(photographs, orientation):
    whole = resize(np.asarray(photographs[0].convert("L")), (64, 48)).astype(np.float32)
    crop = oriented(whole[6:42, 10:58], orientation)
    _, found = search(crop, whole)[0]
    turned_back = oriented(crop, found.orientation)
    assert np.array_equal(turned_back, whole[6:42, 10:58])
    assert refine(turned_back, whole, found.box, 30, 12) > 0.99
    assert found.box == pytest.approx([10 / 64, 6 / 48, 48 / 64, 36 / 48, 0, 0], abs=0.005)


def test_outlines_ignore_orientation_and_tell_pictures_apart(photographs):
    small = [shrink(np.asarray(photograph), 32) for photograph in photographs]
    turned = outlines([oriented(small[0], orientation) for orientation in range(8)])
    assert (turned @ turned[0] > 0.999).all() and (outlines(small[1:]) @ turned[0] < 0.9).all()
