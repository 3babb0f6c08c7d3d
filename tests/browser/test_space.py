import re
from contextlib import ExitStack

import numpy as np
import pytest
from filelock import FileLock
from playwright.sync_api import expect

from benchmarks.dashboard import wait_until_sharp
from compute.analyses.features import FunctionFeature
from compute.analyses.registry import list_features
from compute.analyses.runner import run_analyses
from compute.store.catalogue import get_entry
from compute.store.home import library_folder
from compute.tasks.long_steps import AT_ONCE

COLOURS = {"<b>red": (1, 0.1, 0.1), "blue": (0.1, 0.1, 1)}


@pytest.fixture(autouse=True)
def stripes(paint, index):
    """Two colours, as folders, by two directions."""
    for number in range(48):
        folder, colour = list(COLOURS.items())[number % 2]
        wave = np.tile(150 + (60 + number) * np.sin(np.arange(64) * 1.5), (64, 1))
        name, wave = ("upright", wave) if number % 4 < 2 else ("level", wave.T)
        paint(f"{folder}/{name}-{number}.png", (wave[:, :, None].clip(0, 255) * colour).astype(np.uint8))
    index()
    entry = get_entry("test")
    run_analyses(entry, [f for f in list_features(entry).values() if isinstance(f, FunctionFeature)], lambda *_: None)


def settled(page):
    page.wait_for_selector("#canvas[data-state=moving]")
    page.locator("#speed").fill("5")
    wait_until_sharp(page)


def nearest_share(marks, part):
    places, names = marks[["x", "y"]].to_numpy(), marks["file"].str.extract(part)[0].to_numpy()
    nearest = np.argsort(np.linalg.norm(places[:, None] - places, axis=2))[:, 1:20]
    return (names[nearest] == names[:, None]).mean()


def test_a_weight_changes_the_structure_and_the_dialogs_offer_weights(page, layout, click_figure):
    page.goto("/space?collection=test&weights=hue-histogram&colour=folder&nearest=20")
    settled(page)
    expect(page.locator("#canvas-status")).to_contain_text("2 unconnected parts mean nothing")
    expect(page.locator(".guides .corner")).to_contain_text("<b>red")
    assert nearest_share(layout(), "(red|blue)") == 1

    page.get_by_role("button", name="Weight matrix").click()
    field = page.get_by_alt_text("Hues 0, Gabor texture 1")
    expect(field).to_have_js_property("naturalWidth", 360)
    field.click()
    expect(page.get_by_role("slider", name="Gabor")).to_have_value("1")
    expect(page.locator("#canvas-status")).to_contain_text("by gabor texture.")
    assert nearest_share(layout(), "(upright|level)") == 1

    page.get_by_role("button", name="Test features").click()
    expect(page.get_by_role("row", name="Suggested mix")).to_be_visible()
    page.get_by_role("button", name="Use the suggested weights").click()
    expect(page.get_by_role("slider", name="Gabor")).to_have_value("0")
    page.get_by_role("slider", name="Gabor").fill("0.5")
    page.wait_for_url("**gabor%3D0.5*")
    page.get_by_text("More", exact=True).click()
    page.get_by_label("Total number of links").fill("100")
    expect(page.locator("#canvas-status")).to_contain_text("100 links up to")
    click_figure(page.locator("#distances .nsewdrag"))
    expect(page.get_by_label("Total number of links")).to_have_value("")
    page.wait_for_url("**threshold=*")


def test_drag_pin_pause_step_and_the_linked_field(page, layout, screen, ranges):
    page.goto("/space?collection=test&weights=hue-histogram,gabor&pictures=none")
    settled(page)
    expect(page.locator("#quality")).to_contain_text("of neighbours kept")
    before = layout()
    grabbed = before["x"].idxmax()
    page.mouse.move(*screen(*before.loc[grabbed, ["x", "y"]]))
    expect(page.locator(".guides .links")).to_have_attribute("d", re.compile("(M.*){10}"))
    page.mouse.down()
    page.mouse.move(*screen(0, 0), steps=6)
    page.mouse.up()
    expect(page.get_by_label("Unpin all")).to_be_enabled()
    pinned = layout()
    assert np.hypot(pinned["x"], pinned["y"]).min() < 1 < np.hypot(before["x"], before["y"]).min()

    page.locator("#speed").fill("-3")
    page.get_by_label("Shake the layout").click()
    page.get_by_label("Pause").click()
    paused = layout()
    assert paused.equals(layout())
    with page.expect_response(re.compile(r"/canvas/step.*&steps=1&")):
        page.get_by_label("Take one step").click()
    stepped = layout()
    assert not stepped.equals(paused) and stepped.equals(layout())

    page.get_by_text("Both", exact=True).click()
    page.wait_for_selector("#canvas-twin[data-state=sharp]")
    width = np.ptp(ranges()[0])
    page.locator("#canvas-twin").press("+")
    page.wait_for_function(
        "w => { const [a, b] = document.querySelector('#canvas .plot').layout.xaxis.range; return b - a < w }",
        arg=0.6 * width,
    )


def test_a_long_layout_says_what_it_waits_for_and_then_shows(page, paint, index):
    for number, colour in enumerate(np.random.default_rng(0).integers(0, 256, (600, 3)).tolist()):
        paint(f"more/{number}.png", tuple(colour), (8, 8))
    index()
    with ExitStack() as others:
        for number in range(AT_ONCE):
            others.enter_context(FileLock(library_folder("locks") / f"layout-{number}"))
        page.goto("/space?collection=test&weights=colour-layout&method=t-sne")
        expect(page.locator("#laying-out")).to_contain_text("Waiting for other layouts to finish")
    expect(page.locator("#canvas-status")).to_contain_text("In t-SNE")
    expect(page.locator("#laying-out")).to_be_hidden()
    wait_until_sharp(page)
