"""What analysts come for, done from start to end. Between them the jobs use both screens and both themes."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.dashboard import wait_until_sharp
from compute import score

pytestmark = pytest.mark.usefixtures("no_samples")


def go(page, name):
    page.get_by_role("navigation", name="Pages").get_by_role("link", name=name).click()
    expect(page.locator("header .active")).to_have_text(name)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def add_collection(page, folder):
    page.goto("/")
    page.get_by_role("link", name="Add your images").click()
    page.get_by_label("Folder", exact=True).fill(str(folder))
    press(page, "Add collection")
    page.get_by_role("link", name="Open", exact=True).click()


@pytest.mark.screen("small", "light")
def test_which_version_of_a_chart_is_most_natural_and_what_spoils_the_worst(page, pick, paint, data, look):
    plain = np.asarray(Image.open(data / "density/scatter@1x.png").convert("RGB"))
    ruled, hatched = plain.copy(), plain.copy()
    ruled[::40], hatched[:, ::8] = 200, 0
    files = [paint("ruled.png", ruled), paint("hatched.png", hatched), paint("plain.png", plain)]
    best, _, worst = sorted(files, key=lambda file: score(file)["standard"]["distance"])
    assert worst.stem == "hatched"

    page.goto("/")
    go(page, "Naturalness")
    expect(page.locator("#verdict")).to_contain_text("Example")
    pick(files)
    expect(page.locator("#set")).to_contain_text("(3)")
    look()
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page.locator(".ag-row[row-index='0']")).to_contain_text(best.name)
    expect(page.locator("#pair")).to_contain_text("A is the more natural")
    look()
    page.locator(".ag-row[row-index='2']").get_by_role("link").click()
    expect(page.locator("#verdict")).to_contain_text(re.compile("hatched.png.*too flat"))
    expect(page.locator("#patterns button").first).to_contain_text("Vertical lines every 8")
    page.locator("#patterns button").first.click()
    look()


@pytest.mark.screen("large", "light")
def test_how_the_colours_of_paintings_differ_by_period(page, data, layout, download, look, window_and_theme):
    add_collection(page, data / "paintings")
    expect(page.locator("#canvas-status")).to_contain_text("267 images")
    go(page, "Slices")
    page.get_by_label("Split by").select_option("category")
    press(page, "64")
    expect(page.locator("#canvas-status")).to_contain_text("64 an image")
    expect(page.locator(".guides").get_by_text("renaissance_baroque")).to_be_visible()
    wait_until_sharp(page)
    look()
    marks = layout()
    periods = marks.groupby(marks["file"].str.partition("/")[0])
    boxes = periods[["x", "y"]].agg(["min", "max"]).to_numpy()
    meet = (boxes[:, None, ::2] <= boxes[:, 1::2]).all(axis=2)
    assert len(periods) == 8 and marks["file"].nunique() == 267 and (meet & meet.T).sum() == 8

    press(page, "Export")
    poster = Image.open(download(page.get_by_text("Picture, 4,000 px")))
    background = {"dark": (20, 20, 20), "light": (255, 255, 255)}[window_and_theme[1]]
    assert max(poster.size) == 4000 and poster.getpixel((0, 0)) == background
    hue, saturation, _ = np.moveaxis(np.asarray(poster.reduce(4).convert("HSV")), 2, 0)
    assert (hue[saturation > 50] < 50).mean() > 0.6, "old paintings are mostly brown"


@pytest.mark.screen("small", "dark")
def test_what_groups_the_scenes_have_and_what_sets_one_apart(real_library, page, layout, look):
    page.goto("/?collection=scenes")
    go(page, "Entourage")
    expect(page.locator("#canvas-status")).to_contain_text("groups by content")
    marks = layout()
    look()
    classes = pd.crosstab(marks["cluster"], marks["file"].str.partition("/")[0])
    assert classes.max(axis=1).sum() > 0.6 * len(marks)
    group = classes["forest"].idxmax()
    page.get_by_label("Select a group").select_option(str(group))
    expect(page.locator("#canvas-status")).to_contain_text(f"{classes.loc[group].sum()} selected")

    go(page, "Image plots")
    expect(page.locator("#canvas-status")).to_contain_text(f"{classes.loc[group].sum()} selected")
    press(page, "Selection")
    by_metadata, by_concept, by_measure = (page.locator(".differences").nth(n) for n in range(3))
    expect(by_metadata.locator("div").first).to_contain_text("Folder: forest")
    expect(by_concept.locator("div").first).to_contain_text(re.compile("forest", re.IGNORECASE))
    expect(by_measure.locator("div", has_text="Edge").get_by_role("img")).to_have_accessible_name(re.compile("higher"))
    wait_until_sharp(page)
    look()


@pytest.mark.screen("small", "light")
def test_which_feature_best_tells_the_scene_classes_apart(real_library, page, look):
    page.goto("/?collection=scenes")
    go(page, "Feature space")
    expect(page.locator("#canvas-status")).to_contain_text("links by content")
    page.locator("#speed").fill("5")
    wait_until_sharp(page)
    look()
    press(page, "Judge features")
    rows = page.locator(".retrieval tbody tr")
    expect(rows.nth(7)).to_contain_text("Chance")
    found = {row.locator("th").inner_text(): float(row.locator("td").nth(1).inner_text()) for row in rows.all()}
    (best, first), (_, second), *_ = found.items()
    assert best == "Content" and first > 0.6 > 0.4 > second > 2 * found["Chance"]
    look()


@pytest.mark.screen("large", "dark")
def test_twenty_marks_find_the_cars(real_library, page, layout, screen, download, look):
    page.goto("/?collection=objects")
    go(page, "Visual words")
    expect(page.locator("#canvas-status")).to_contain_text("548 images")
    marks = layout()
    is_car = marks["file"].str.startswith("car_side")
    for name, examples in (("in", marks[is_car]), ("out", marks[~is_car])):
        brush = page.locator("#brushes").get_by_role("button", name=f"Mark {name}")
        brush.click()
        for _, mark in examples.sample(10, random_state=1).iterrows():
            page.mouse.click(*screen(mark["x"], mark["y"]))
            page.wait_for_timeout(400)  # or it might be half of a double click
        expect(brush.locator("small")).to_have_text("10")
    wait_until_sharp(page)
    look()
    press(page, "Results")
    expect(page.locator("#confusion")).to_contain_text("car_side")
    look()
    listed = pd.read_csv(download(page.get_by_text("Predictions (CSV)")))
    found, cars = set(listed["file"][listed["predicted"] == "in"]), set(marks["file"][is_car])
    assert len(found & cars) >= 0.95 * max(len(found), len(cars))


@pytest.mark.screen("small", "dark")
def test_sunsets_are_found_among_untagged_scenes_and_sent_as_a_link(page, browser, data, folder, layout, look):
    scenes = sorted(data.glob("scenes/*/*"))[::8]
    truth = {
        f"{number:03}.jpg": scenes[n] for number, n in enumerate(np.random.default_rng(0).permutation(len(scenes)))
    }
    for name, scene in truth.items():
        shutil.copyfile(scene, folder / name)
    sunsets = {name for name, scene in truth.items() if scene.parent.name == "sunset"}

    add_collection(page, folder)
    go(page, "Search map")
    page.get_by_label("Search for").fill("sunsets")
    page.keyboard.press("Enter")
    page.wait_for_url("**search=sunsets*")
    look()
    status = page.locator("#canvas-status")
    expect(status).to_contain_text(re.compile(r"\d results.* by kind of scene"))
    expect(page.locator("#remarks")).to_be_empty()
    wait_until_sharp(page)
    look()
    page.get_by_text("Grid", exact=True).click()
    expect(status).to_contain_text("the best first")
    is_sunset = layout().sort_values("rank")["file"].isin(sunsets)
    assert is_sunset.sum() >= 0.9 * len(sunsets) and is_sunset[: len(sunsets)].mean() >= 0.8

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    press(page, "Copy the link to this view")
    expect(page.locator("#message")).to_contain_text("on the clipboard")
    look()
    with browser.new_page() as colleague:
        colleague.goto(page.evaluate("navigator.clipboard.readText()"))
        expect(colleague.locator("#canvas-status")).to_have_text(status.text_content())
        expect(colleague.get_by_label("Search for")).to_have_value("sunsets")
