"""The Statistics page, from a ranking of the measures to the numbers in a file."""

import pandas as pd
from playwright.sync_api import expect

from benchmarks.dashboard import wait_until_sharp


def test_a_ranked_measure_is_compared_selected_and_downloaded(squares, page, look, download):
    squares()
    page.goto("/statistics?collection=test&by=folder")
    answer = page.locator("#answer")
    expect(answer).to_contain_text("at a false discovery rate of 5%")
    answer.get_by_role("button", name="Lightness", exact=True).click()
    expect(answer).to_contain_text("Cliff's δ = −1.00")
    expect(answer).to_contain_text("<b>low against rest")
    wait_until_sharp(page)
    look()
    numbers = pd.read_csv(download(answer.get_by_role("link", name="Numbers (CSV)")))
    assert numbers["n"].dropna().tolist() == [6, 6]

    box = page.locator("#canvas").bounding_box()
    page.mouse.click(box["x"] + 0.55 * box["width"], box["y"] + 0.4 * box["height"])
    expect(page.get_by_text("6 selected").first).to_be_visible()

    answer.get_by_role("button", name="Figure…").click()
    expect(page.get_by_role("dialog").get_by_role("img")).to_have_js_property("complete", True)
    look()
