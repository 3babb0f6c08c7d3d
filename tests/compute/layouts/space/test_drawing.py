import numpy as np
import pytest

from compute.layouts.plots import make_plot
from compute.layouts.space.drawing import paint_field, splat_field
from compute.layouts.space.view import SpaceView
from compute.paint.viewport import Bounds, Viewport
from compute.render.composing import compose

BLACK = (0, 0, 0)


@pytest.mark.parametrize("sigma", [1, 6, 40])
def test_the_field_is_a_direct_sum_of_gaussians(sigma):
    rng = np.random.default_rng(0)
    (x, y), heights = rng.normal(0, 25, (2, 40)), rng.random(40)

    def direct(across, up):
        return sum(
            h * np.exp(-((across - a) ** 2 + (up[:, None] - b) ** 2) / (2 * sigma**2))
            for a, b, h in zip(x, y, heights, strict=True)
        )

    field, nodes = splat_field(x, y, heights, sigma)
    whole = direct(
        np.linspace(nodes.left, nodes.right, field.shape[1]), np.linspace(nodes.top, nodes.bottom, field.shape[0])
    )
    assert np.abs(field - whole).max() < 0.015 * whole.max()
    frame = np.zeros((200, 300, 3), np.uint8)
    paint_field(frame, field, nodes, Viewport(Bounds(-10, 50, -30, 10), 300, 200), BLACK, tinted=False)
    window = direct((np.arange(300) + 0.5) / 5 - 10, 10 - (np.arange(200) + 0.5) / 5)
    assert np.abs(frame[:, :, 0] - 255 * window / whole.max()).max() < 8


@pytest.fixture
def plot_of(paint, index):
    for number in range(30):
        paint(f"{number % 2}/{number:02}.png", (8 * number, 255 * (number % 2), 60))
    index()
    return lambda **options: make_plot(SpaceView.parse({"collection": "test", "weights": "colour"} | options))


def at_glyphs(plot, size=1500):
    placement, viewport = plot.placement, Viewport(Bounds(-250, 250, -250, 250), size, size)
    pixels = compose(plot, viewport, background=BLACK).pixels
    x, y = viewport.pixels(np.column_stack([placement.x, placement.y])).astype(int).T
    return pixels, pixels[y, x]


def test_dots_have_their_legends_colours_and_edges_join_them(plot_of):
    plot = plot_of(colour="folder", pictures="none")
    pixels, dots = at_glyphs(plot)
    assert dots.tolist() == [list(dict(plot.placement.legend[1])[name]) for name in plot.collection.table["folder"]]
    assert (
        pixels.any(axis=2).sum()
        > 1.5 * at_glyphs(plot_of(colour="folder", pictures="none", edges=0))[0].any(axis=2).sum()
    )


def test_a_width_of_zero_gives_points_as_bright_as_their_height(plot_of):
    plot = plot_of(show="field", sigma=0, splat_height="brightness")
    pixels, dots = at_glyphs(plot, 4000)
    heights = plot.collection.table["brightness"].to_numpy()
    assert pixels.any(axis=2).sum() <= 9 * 30 and np.corrcoef(dots[:, 0], heights)[0, 1] > 0.9


def test_thumbnails_overlap_only_from_afar_and_a_click_on_a_centre_finds_its_own(plot_of, overlaps):
    placement, counts, nobody = plot_of().placement, [], np.zeros(30, bool)
    for scale in (0.5, 4, 60):
        pictures = placement.pictures(scale, nobody)
        shown = pictures.details["glyph"]
        assert not overlaps(placement.pictures(scale, ~nobody))
        assert scale < 60 or not overlaps(pictures)
        assert placement.pick(pictures.x[0] + 9 / scale, pictures.y[0], scale, nobody) == shown[0]
        counts.append(len(shown))
    assert counts[0] < counts[1] <= counts[2]
    assert placement.pictures(1, np.arange(30) == 7).details["glyph"].tolist() == [7]
