import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import compute
from benchmarks.faulty_charts import draw
from compute.images.encode import encode_png
from compute.screenshots.sets import add_screenshot

pytestmark = pytest.mark.usefixtures("no_samples")


def test_the_first_screen_has_all_that_matters_and_leads_to_the_places(page, pick, data, look):
    chart = data / "charts/geo_circle.png"
    expected = compute.review(chart)
    page.goto("/naturalness")
    expect(page.locator("#predictions")).to_contain_text("Complexity")
    look()
    pick(chart)
    findings = page.locator("#findings button")
    expect(findings.first).to_contain_text(expected["findings"][0]["message"])
    expect(page.locator("#predictions")).to_contain_text(f"Complexity {expected['complexity']['value']:.0f} of 100")
    expect(page.locator("#predictions")).to_contain_text(re.compile("unlike those.*unreliable"))
    expect(page.locator("#picture .annotation")).to_have_count(3)
    look()
    for part in (page.locator("#verdict"), page.locator("#spectrum"), page.locator(".gauge").last, findings.nth(2)):
        expect(part).to_be_in_viewport(ratio=0.99)
    page.get_by_role("button", name="How reliable is this?").click()
    expect(page.get_by_role("dialog")).to_contain_text("not significant")
    page.get_by_role("dialog").get_by_label("Close").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    picture, spectrum = (page.locator(name).bounding_box() for name in ("#picture image", "#spectrum"))
    assert picture["width"] * picture["height"] > 2 * spectrum["width"] * spectrum["height"]

    findings.first.click()
    expect(page.locator("#overlay")).to_have_value("protan/0")
    expect(page.locator("#picture .annotation")).to_have_count(1)
    look()
    page.get_by_role("button", name="Where is it cluttered?").click()
    expect(page.locator("#picture")).to_contain_text("Adds")
    look()
    page.get_by_role("button", name="Spreadsheet").click()
    expect(page.get_by_label("Display width (px)")).to_have_value("1000")
    page.get_by_label("Display width (px)").fill("300")
    page.keyboard.press("Enter")
    expect(page.locator("#findings")).to_contain_text("when the picture is 300 px wide")
    page.reload()
    expect(page.get_by_label("Display width (px)")).to_have_value("300")


@pytest.mark.screen("small", "light")
def test_the_board_says_what_got_better_and_names_do_not_overlap(page, download, look):
    versions = {"before.png": "colour-vision", "after.png": None, "pale.png": "text-contrast", "tiny.png": "small-text"}
    ids = {name: add_screenshot(encode_png(draw(3, fault)), name) for name, fault in versions.items()}
    add_screenshot(encode_png(draw(3)), "the same again.png")
    page.goto("/naturalness/compare")
    expect(page.locator(f".ag-row[row-id='{ids['pale.png']}'] [col-id=review_findings]")).to_have_text("1")
    look()
    boxes = [name.bounding_box() for name in page.locator("#scatter .annotation-text").all()]
    assert len(boxes) == 5 and all(abs(a["y"] - b["y"]) >= a["height"] for a, b in combinations(boxes, 2))
    page.locator("#pair-A").select_option(label="before.png")
    page.locator("#pair-B").select_option(label="pale.png")
    expect(page.locator(".changes")).to_contain_text(re.compile("Better.*Colours merge: gone.*Worse.*Faint text: new"))
    page.locator("#scatter").scroll_into_view_if_needed(), look()
    page.locator(".changes").scroll_into_view_if_needed(), look()
    board = pd.read_csv(download(page.get_by_role("link", name="CSV"))).set_index("file")
    assert board.loc["tiny.png", "finding_kinds"] == "small-text" and board["predicted_complexity"].notna().all()
    assert "look alike" in download(page.get_by_role("link", name="HTML report")).read_text()


def test_a_lab_tests_the_measures_and_fits_its_own_predictor(page, pick, tmp_path, look):
    rng, ratings = np.random.default_rng(0), {}
    for number in range(22):
        tints = rng.normal(128, 3 * number + 1, (8, 8, 3)) + rng.normal(0, 25, (8, 8, 1))
        add_screenshot(encode_png(np.kron(tints.clip(0, 255), np.ones((16, 16, 1))).astype(np.uint8)), f"{number}.png")
        ratings[f"{number}.png"] = number
    pd.Series(ratings, name="gaudiness").rename_axis("file").to_csv(tmp_path / "ratings.csv")
    page.goto("/naturalness/validate")
    pick(tmp_path / "ratings.csv", "Choose a file")
    expect(page.get_by_role("row", name="Colourfulness")).to_contain_text(re.compile(r"22\+(0\.9|1\.0)"))
    page.get_by_label("Predictor name").fill("<b>Gaudy.")
    page.get_by_role("button", name="Fit a predictor").click()
    expect(page.locator("#predictors")).to_contain_text(re.compile(r"<b>Gaudy.22\+0\.[89]"))
    look()
    page.get_by_role("link", name="Score", exact=True).click()
    expect(page.locator("#predictions")).to_contain_text(re.compile("<b>Gaudy. .*of your 22"))
    page.get_by_role("link", name="Validate").click()
    page.get_by_label("Remove <b>Gaudy.").click()
    expect(page.locator("#predictors")).to_be_empty()
    page.goto("/collections")
    page.get_by_role("button", name="Restore: <b>Gaudy.").click()
    expect(page.locator("#trash")).to_be_empty()
    page.goto("/naturalness/validate")
    expect(page.locator("#predictors")).to_contain_text("<b>Gaudy.")
