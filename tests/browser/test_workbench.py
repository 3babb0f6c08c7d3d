import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.dashboard import open_page, wait_until_sharp
from compute.store.catalogue import get_entry
from compute.store.database import connection
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(autouse=True)
def reds_and_blues(paint, index, tmp_path):
    for number in range(12):
        noise = np.random.default_rng(number).integers(0, 50, (30, 40, 3), np.uint8)
        paint(f"{number:02}.png", noise + np.uint8([200, 0, 0] if number < 4 else [0, 0, 100 + 8 * number]))
    index()
    notes = pd.DataFrame({"file": [f"{n:02}.png" for n in range(12)], MARKUP: [MARKUP] * 4 + ["=1+1"] * 8})
    notes.to_csv(tmp_path / "m.csv", index=False)
    attach_metadata(get_entry("test"), tmp_path / "m.csv", TableOptions())


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def cells(page, column):
    return page.locator(f".ag-cell[col-id='{column}']")


def test_a_selection_follows_from_page_to_page_and_is_kept(page, download):
    status = page.locator("#canvas-status strong")
    page.goto("/entourage?collection=test&features=colour&groups=2")
    page.get_by_label("Select a group").select_option(
        label=page.locator("#chosen-group option", has_text="(4)").inner_text()
    )
    press(page, "Selection")
    expect(page.locator(".differences").first).to_contain_text(f"{MARKUP}: {MARKUP}100%0%")
    expect(page.locator(".differences").last).to_contain_text("Hue: red100%0%")
    page.get_by_label("Name or tag").fill(MARKUP)
    press(page, "Save"), press(page, "Tag")
    expect(page.locator("#selection-outcome")).to_contain_text("4 images got")
    page.get_by_role("button", name="Save as a column").click(), press(page, "Save the column")
    expect(page.locator("#kept-list")).to_contain_text("cluster")
    page.keyboard.press("Escape")

    page.get_by_role("link", name="Collections").click()
    page.get_by_role("heading", name="Add from this computer").wait_for()
    open_page(page, "Feature space")
    expect(status).to_have_text("12 images, 4 selected")
    press(page, "Selection"), press(page, "Invert")
    expect(status).to_have_text("12 images, 8 selected")
    press(page, "Show only these")
    expect(status).to_have_text("8 of 12 images, 8 selected")
    open_page(page, "Slices")
    expect(page.locator("#canvas-status")).to_contain_text("slices")
    expect(status).to_have_text("8 of 12 images, 8 selected")
    press(page, "Selection"), press(page, f"Add {MARKUP} to the selection")
    expect(status).to_have_text("8 of 12 images, 12 selected")
    press(page, "Remove the filter Only a selection of 8")
    expect(status).to_have_text("12 images, 12 selected")

    open_page(page, "Table")
    expect(cells(page, "tagged").first).to_have_text(MARKUP)
    expect(cells(page, "cluster").first).not_to_be_empty()
    page.locator(".ag-header-cell[col-id=file]").click()
    expect(page.locator("[row-index='0'] [col-id=file]")).to_have_text("11.png")
    page.locator("[row-index='0'] [col-id='@ticked']").click()
    page.locator("[row-index='2'] [col-id='@ticked']").click(modifiers=["Shift"])
    expect(status).to_have_text("12 images, 9 selected")
    expect(page.locator("[row-index='1'] input")).not_to_be_checked()
    press(page, "Export")
    assert pd.read_csv(download(page.get_by_text("These rows (CSV)")))[MARKUP].iloc[0] == "'=1+1"


def test_reload_back_a_link_and_a_saved_view_all_restore_it(page, browser, ranges):
    status = page.locator("#canvas-status")
    page.goto("/plots?collection=test&filter=hue=0.5..0.8")
    wait_until_sharp(page)
    page.get_by_label("Sort by").select_option("saturation")
    expect(status).to_contain_text("saturation")
    page.wait_for_timeout(500)  # or the next change would be the same step
    press(page, "Selection"), press(page, "Select all shown images")
    page.wait_for_url("**selection=*"), page.locator("#canvas").press("n")
    title = page.locator("#inspector-title")
    expect(title).to_contain_text(".png")
    page.locator("#canvas").press("+"), page.locator("#canvas").press("ArrowLeft")
    page.wait_for_url("**at=*"), page.wait_for_timeout(500)
    link, zoom, name = page.url, np.array(ranges()), title.inner_text()

    def assert_restored():
        expect(status).to_contain_text("8 selected"), expect(title).to_have_text(name)
        expect(page.get_by_label("Sort by")).to_have_value("saturation")
        wait_until_sharp(page), page.wait_for_timeout(400)
        assert np.allclose(ranges(), zoom, atol=0.02) and page.url == link

    page.reload(), assert_restored()
    press(page, "Saved views"), page.get_by_label("Save this view as").fill(MARKUP), press(page, "Save")
    expect(page.get_by_role("link", name=MARKUP)).to_be_visible()
    page.keyboard.press("Escape")
    open_page(page, "Table")
    expect(cells(page, "file").first).to_be_visible()
    page.go_back(), assert_restored()
    page.go_back()
    expect(status.locator("strong")).not_to_contain_text("selected"), expect(title).to_be_hidden()
    page.go_back()
    expect(page.get_by_label("Sort by")).to_have_value("brightness")
    press(page, "Saved views"), page.get_by_role("link", name=MARKUP).click()
    expect(title).to_have_text(name), expect(status).to_contain_text("8 selected")
    with browser.new_context() as context:
        (colleague := context.new_page()).goto(link)
        expect(colleague.locator("#canvas-status")).to_contain_text("8 selected")


def test_a_view_gives_a_figure_its_command_and_a_score(page, download):
    page.goto("/plots?collection=test&view=histogram&x=hue")
    wait_until_sharp(page), press(page, "Export")
    assert Image.open(download(page.get_by_text("Figure on white"))).getpixel((0, 0)) == (255, 255, 255)
    press(page, "Export"), page.get_by_text("Show the command").click()
    expect(page.locator(".recipe pre").first).to_contain_text("imagescape plot histogram test")
    page.keyboard.press("Escape"), press(page, "Export"), page.get_by_text("Score this plot's naturalness").click()
    expect(page.locator("#verdict")).to_contain_text("test histogram.png")


def test_a_page_that_fails_gives_a_reference(page):
    connection().execute("DROP TABLE tags")
    page.goto("/plots")
    expect(page.get_by_text("under reference")).to_be_visible()
