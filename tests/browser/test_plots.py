"""Image plots, Slices and Entourage."""

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import wait_until_sharp
from compute.analyses.registry import content_feature
from compute.analyses.runner import want_analyses
from compute.store.catalogue import get_entry
from compute.store.database import connection

QUARTERS = np.array([[(230, 30, 30), (30, 210, 30)], [(30, 30, 230), (220, 220, 30)]])


@pytest.fixture(autouse=True)
def images(paint, index):
    """Eight with four colours, and eight plain ones."""
    for number in range(8):
        paint(f"mixed/{number}.png", np.kron(QUARTERS - 3 * number, np.ones((60, 60, 1))).astype(np.uint8))
        paint(f"<i>plain/{number}.png", (20, 60 + 9 * number, 100 + 20 * number), (120, 120))
    index()


def test_a_filtered_scatter_plot_keeps_its_axes_in_sight(page, layout, screen):
    page.goto("/plots?collection=test")
    page.get_by_role("button", name="Add a filter").click()
    page.locator("#filter-values").click()
    page.get_by_role("option", name="<i>plain (8)").click()
    page.keyboard.press("Escape")
    page.locator("#filter-add").click()
    expect(page.locator("#canvas-status")).to_contain_text("8 of 16 images")
    page.get_by_text("Scatter", exact=True).click()
    expect(page.locator(".guides .bottom")).to_contain_text("Brightness")
    marks = layout().sort_values("x")
    assert marks["file"].tolist() == [f"<i>plain/{number}.png" for number in range(8)]

    page.mouse.dblclick(*screen(*marks.iloc[4][["x", "y"]]))
    expect(page.locator("#inspector-title")).to_have_text("4.png")
    expect(page.locator(".guides .bottom").get_by_text("0.700", exact=True)).to_be_in_viewport()
    page.reload()
    page.get_by_label("Remove the filter Folder: <i>plain").click()
    expect(page.locator("#canvas-status strong")).to_have_text("16 images")
    expect(page.get_by_label("Scatter", exact=True)).to_be_checked()


def test_a_slice_is_outlined_in_its_image_and_the_curve_sets_the_parts(page, layout, screen, colour_at):
    page.goto("/slices?collection=test&filter=folder=mixed&shape=montage&criterion=0.05")
    expect(page.locator("#canvas-status")).to_contain_text("32 slices, 4 per image")
    blue = layout().query("file == 'mixed/0.png' and left == 0 and top == 0.5").iloc[0]
    assert colour_at(screen(blue["x"], blue["y"])) == pytest.approx((30, 30, 230), abs=6)
    page.mouse.click(*screen(blue["x"], blue["y"]))
    outline, picture = (page.locator(part).bounding_box() for part in (".slice-outline", ".portrait img"))
    assert list(outline.values()) == pytest.approx([picture["x"], picture["y"] + 120, 120, 120], abs=1)

    point = page.locator("#parts-curve .point").nth(6).bounding_box()
    page.mouse.click(point["x"] + 2, point["y"] + 2, delay=200)
    expect(page.locator("#canvas-status")).to_contain_text("16 per image")
    page.get_by_label("Slices per image").fill("900000")
    expect(page.locator("#remarks")).to_contain_text("over their budget")
    page.get_by_role("link", name="Show its slices").click()
    expect(page.locator("#canvas-status")).to_contain_text("1 of 16 images")


def test_an_entourage_shows_colours_while_content_is_read(page, layout, screen, colour_at):
    entry = get_entry("test")
    want_analyses(entry, [content_feature()])
    connection().execute("INSERT INTO jobs (collection, state, updated) VALUES (?, 'cancelled', 0)", [entry.id])
    page.goto("/entourage?collection=test&groups=2")
    expect(page.locator("#canvas-status")).to_contain_text("2 groups by colours")
    page.get_by_role("button", name="Continue").click()
    expect(page.locator("#canvas-status")).to_contain_text("2 groups by content")
    expect(page.locator("#remarks")).to_be_empty()
    marks = layout()
    assert marks.groupby("cluster")["file"].agg(lambda files: files.str[0].nunique()).tolist() == [1, 1]

    last = marks[marks["file"].str.contains("plain")].iloc[-1]
    page.get_by_role("button", name="Replay the animation").click()
    page.wait_for_timeout(500)
    assert colour_at(screen(last["x"], last["y"])) == (20, 20, 20)
    wait_until_sharp(page)
    assert colour_at(screen(last["x"], last["y"]))[2] > 90

    page.get_by_label("Select a group").select_option(str(last["cluster"]))
    expect(page.locator("#canvas-status")).to_contain_text("8 selected")
    page.mouse.click(*screen(last["x"], last["y"]))
    expect(page.locator("#similar h3")).to_contain_text("by content")
    nearest = page.locator(".similar button").first
    name = nearest.get_attribute("title")
    nearest.click()
    expect(page.locator("#inspector-title")).to_have_text(name)
    expect(page.locator("#inspector-record")).to_contain_text("<i>plain")


def test_dropped_vectors_become_a_feature(page, pick, tmp_path, layout):
    rows = [f"{folder}/{number}.png,{number % 2}.5" for folder in ("mixed", "<i>plain") for number in range(8)]
    (tmp_path / "Odd Even.csv").write_text("\n".join(["file,value", *rows]))
    page.goto("/collections")
    page.get_by_role("button", name="Features").click()
    expect(page.locator("#feature-list")).to_contain_text("0 of 16 images")
    pick(tmp_path / "Odd Even.csv", "Choose a file")
    expect(page.locator("#feature-list")).to_contain_text("odd-even")
    page.goto("/entourage?collection=test&features=odd-even")
    assert sorted(layout().groupby("cluster")["file"].agg(lambda files: "".join(sorted(set(files.str[-5]))))) == [
        "0246",
        "1357",
    ]
