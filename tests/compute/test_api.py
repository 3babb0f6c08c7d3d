import shlex

import numpy as np
import pytest
from PIL import Image

from compute import InputError, collections, plot, score, table
from compute.annotations.selections import name_selection, store_selection
from compute.layouts.plots import parse_view
from compute.layouts.reproducing import call_for, command_for
from compute.store.catalogue import rename_entry


def test_every_kind_of_input_gives_the_same_score(paint, power_law_noise):
    grey = power_law_noise(1.5, 200, 300)
    colour, path = np.dstack([grey] * 3), paint("a.png", grey)
    opaque = np.dstack([colour, np.full_like(grey, 255)])
    expected = score(path)
    for source in (
        str(path),
        path.read_bytes(),
        Image.open(path),
        grey,
        colour,
        opaque,
        opaque / 255,
        grey * 1e-30,
        colour.astype(np.uint16) * 257,
    ):
        for method, numbers in score(source).items():
            assert numbers == pytest.approx(expected[method], abs=1e-4)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (np.ones((99, 99)), "blank"),
        (np.full((99, 99), np.nan), "NaN"),
        (np.ones((3, 99, 99)), "shape"),
        (b"text", "Not a"),
    ],
)
def test_bad_input_names_the_cause(source, cause):
    with pytest.raises(InputError, match=cause):
        score(source)


@pytest.fixture
def pictures(paint, collection):
    for number in range(8):
        paint(
            f"{'ab'[number % 2]}/<b>{number}.png", np.random.default_rng(number).integers(0, 256, (6, 8, 3), np.uint8)
        )
    return collection()


def test_a_view_comes_as_an_image_a_figure_and_a_table(pictures):
    name_selection(pictures.entry, "two", store_selection(pictures.ids[:2]))
    assert collections() == ["test"] and len(table("test", filter="folder=b")) == 4
    assert table("test", selection="two")["file"].tolist() == ["a/<b>0.png", "a/<b>2.png"]
    drawing = plot("entourage", "test", features=["gabor"], groups=2)
    assert set(drawing.layout()["cluster"]) == {0, 1} and "gabor" in drawing.caption.lower()
    assert max(drawing.image(300).size) == 300 and drawing._repr_png_().startswith(b"\x89PNG")
    marks, picture = drawing.figure(300).data
    assert picture.type == "image" and picture.x0 < min(marks.x) and max(marks.x) < picture.x0 + 300 * picture.dx
    assert list(marks.x) == drawing.layout()["x"].tolist() and "&lt;b&gt;" in marks.text[0]
    for fault, cause in (({"srot": "hue"}, "no option “srot”"), ({"selection": "x"}, "Choose from two")):
        with pytest.raises(InputError, match=cause):
            plot("montage", "test", **fault)


@pytest.mark.parametrize(
    "options",
    [
        {"view": "montage", "descending": True, "split": "folder", "filter": "file!~it's $(x); hue>-1"},
        {"view": "entourage", "features": "colour,hue", "groups": 2, "names": False},
        {"view": "space", "weights": "colour=1,brightness=0.5", "colour": "folder", "method": "pca"},
    ],
)
def test_the_shown_command_and_call_make_the_same_figure(pictures, options, run, tmp_path):
    rename_entry(pictures.entry, "-my 'set'")
    view, token = parse_view(options | {"collection": "-my 'set'"}), store_selection(pictures.ids[:3])
    assert len(view.query()) == len(options), "every option is in use"
    assert run(*shlex.split(command_for(view, token))[1:]).returncode == 0
    figure, called = Image.open(tmp_path / "figure.png"), call_for(view, token).splitlines()[-1]
    assert np.array_equal(figure, eval(called.replace("image(", "image(4000, ")))
    assert max(figure.size) / figure.info["dpi"][0] * 25.4 == pytest.approx(180, abs=0.2)
    assert figure.getpixel((0, 0)) == (255, 255, 255)
