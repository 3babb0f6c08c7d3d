import io
import mmap
import shutil
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image

from compute.errors import InputError
from compute.images.photographs import PHOTOGRAPHS
from compute.images.resize import resize
from compute.layouts.image_plots.montage import MontageView
from compute.layouts.plots import make_plot
from compute.paint.pictures import draw_part
from compute.paint.viewport import Bounds, Viewport
from compute.render.composing import compose
from compute.render.poster import Poster
from compute.render.sources import uncovered
from compute.store import thumbnails

BLACK = (0, 0, 0)


def plot_of(**options):
    return make_plot(MontageView(collection="test", sort="file", **options))


@pytest.fixture
def colours(paint, index):
    """Twelve images, each with four quarters of different colours."""
    quarters = np.random.default_rng(0).integers(40, 256, (12, 2, 2, 3), np.uint8)
    for number, image in enumerate(quarters):
        paint(f"{number}.png", np.kron(image, np.ones((300, 150 + 50 * number, 1), np.uint8)))
    index()
    return quarters


@pytest.mark.parametrize("tiles", ["whole", "cropped"])
def test_each_pixel_shows_the_right_part_of_the_right_image_at_any_zoom(colours, tiles):
    plot, rng, checked = plot_of(tiles=tiles), np.random.default_rng(1), 0
    placement = plot.placement
    for scale in np.geomspace(24, 1500, 14):
        left, top = placement.x[5] - rng.uniform(100, 500) / scale, placement.y[5] + rng.uniform(100, 400) / scale
        viewport = Viewport(Bounds(left, left + 900 / scale, top - 700 / scale, top), 900, 700)
        pixels = compose(plot, viewport, background=BLACK, wait=True).pixels
        for glyph, down, across in np.ndindex(12, 2, 2):
            x = (placement.x[glyph] + (across - 0.5) * placement.width[glyph] / 2 - left) * scale
            y = (top - placement.y[glyph] + (down - 0.5) * placement.height[glyph] / 2) * scale
            if 0 <= x < 900 and 0 <= y < 700:
                assert np.abs(pixels[int(y), int(x)].astype(int) - colours[glyph, down, across]).max() < 8
                checked += 1
    assert checked > 300


@pytest.mark.parametrize(("tiles", "size"), [("whole", (64, 43)), ("cropped", (43, 43))])
def test_the_detail_is_drawn_as_it_is_read(paint, index, tiles, size):
    paint("a.png", resize(PHOTOGRAPHS["astronaut"].pixels(), (300, 202)))
    index()
    plot, (width, height) = plot_of(tiles=tiles), size
    placement, collection = replace(plot.placement, gap=0.0), plot.collection
    (x, y), across, down = (placement.x[0], placement.y[0]), placement.width[0] / 2, placement.height[0] / 2
    window = Viewport(Bounds(x - across, x + across, y - down, y + down), width, height)
    drawn = compose(replace(plot, placement=placement), window, background=BLACK).pixels
    expected = draw_part(collection.thumbnails.read(0, 64), placement.crop[0].tolist(), (0, 0, *size), (0, 0, *size))
    blurred = draw_part(collection.thumbnails.read(0, 32), placement.crop[0].tolist(), (0, 0, *size), (0, 0, *size))
    assert np.abs(drawn.astype(int) - expected).mean() < 2.5 < np.abs(drawn.astype(int) - blurred).mean() / 2


def test_marks_smaller_than_a_pixel_still_show_and_empty_space_is_background(colours):
    far = compose(plot_of(), Viewport(Bounds(-500, 500, -500, 500), 100, 100), background=BLACK).pixels
    assert 1 <= far.any(axis=2).sum() <= 4


@pytest.mark.parametrize("scale", [20, 200])
def test_images_outside_the_selection_fade(colours, scale):
    plot = plot_of(tiles="cropped")
    viewport = Viewport(Bounds(-0.5, 1.5, -0.5, 0.5), 2 * scale, scale)
    plain = compose(plot, viewport, background=BLACK).pixels
    lit = compose(plot, viewport, background=BLACK, selected=plot.collection.ids[plot.placement.rows[:1]]).pixels
    assert np.array_equal(lit[:, :scale], plain[:, :scale])
    assert lit[:, scale:].mean() == pytest.approx(0.2 * plain[:, scale:].mean(), abs=1)


def test_detail_comes_from_the_original_and_thumbnails_serve_without_it(paint, index, folder):
    paint("lines.png", np.tile(np.array([0, 0, 255, 255], np.uint8), (2048, 512)))
    index()
    plot, viewport = plot_of(), Viewport(Bounds(-0.02, 0.02, -0.02, 0.02), 200, 200)
    shutil.move(folder, folder.with_name("away"))
    offline = compose(plot, viewport, background=BLACK, wait=True)
    assert offline.pixels.mean() == pytest.approx(127, abs=3) and not offline.can_sharpen
    shutil.move(folder.with_name("away"), folder)
    quick = compose(plot, viewport, background=BLACK)
    assert quick.can_sharpen and quick.pixels.std() < 5
    assert compose(plot, viewport, background=BLACK, wait=True).pixels.std() > 80


def test_a_poster_has_no_seams_between_its_bands(paint, index):
    paint("ramp.png", np.repeat(np.arange(256, dtype=np.uint8)[:, None], 128, axis=1))
    index()
    poster = np.asarray(Image.open(io.BytesIO(b"".join(Poster(plot_of(), 2000).png()))))
    steps = np.diff(poster[80:-80, poster.shape[1] // 2, 0].astype(int))
    assert len(poster) == 2000 and set(steps) == {0, 1}
    with pytest.raises(InputError, match="16,000"):
        Poster(plot_of(), 16_001)


def test_skipping_what_is_covered_changes_no_pixel():
    rng, viewport = np.random.default_rng(0), Viewport(Bounds(0, 1, 0, 1), 203, 101)
    corners = rng.integers(-40, 200, (300, 2)).repeat(2, axis=0)
    large = np.column_stack(
        [np.arange(600), corners, corners + rng.integers(5, 90, (300, 2)).repeat(2, axis=0), np.zeros(600, int)]
    )

    def painted(placement, boxes):
        frame = np.full((101, 203), -1)
        for glyph, (left, top, right, bottom) in zip(placement, boxes.clip(0), strict=True):
            frame[top:bottom, left:right] = glyph
        return frame

    kept = uncovered(large, viewport)
    assert len(kept) < 150 and np.array_equal(painted(kept[:, 0], kept[:, 6:]), painted(large[:, 0], large[:, 1:5]))


@pytest.mark.skipif(not hasattr(mmap, "MADV_RANDOM"), reason="this system takes no advice")
@pytest.mark.parametrize("scale", [10, 60, 100, 400, 3000])
def test_the_disk_is_asked_once_for_what_a_window_reads(paint, index, monkeypatch, scale):
    for number in range(30):
        paint(f"{number:02}.png", np.random.default_rng(number).integers(0, 256, (150, 150, 3), np.uint8))
    monkeypatch.setattr(thumbnails, "_SCATTERED_BYTES", 0)
    index()
    plot, viewport = plot_of(), Viewport(Bounds(0.6, 2.4, -1.4, 0.4), round(1.8 * scale), round(1.8 * scale))
    monkeypatch.setattr(thumbnails, "advise_needed", advise := Mock(wraps=thumbnails.advise_needed))
    pictures = [compose(plot, viewport, background=BLACK).pixels for _ in range(2)]
    asked = [call.args for call in advise.call_args_list if len(call.args[1])]
    assert [len(spans) for _, spans in asked] == [4] * (2 if scale == 60 else 1)  # detail needs the level below

    # With the rest of those files wiped, the window looks the same.
    for mapped, spans in asked:
        (name,) = (name for name, values in plot.collection.thumbnails._scattered.items() if values is mapped)
        with (plot.collection.entry.packs / name).open("r+b") as file:
            content = np.frombuffer(file.read(), np.uint8)
            kept = np.zeros_like(content)
            for start, stop in spans:
                kept[start:stop] = content[start:stop]
            file.seek(0), file.write(kept.tobytes())
    assert pictures[0].any() and np.array_equal(compose(plot, viewport, background=BLACK).pixels, pictures[0])
