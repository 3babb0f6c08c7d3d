"""Pages that rest on the pretrained models: without them, with them, and in a library that has the earlier network."""

import re
import shutil

import pytest
from playwright.sync_api import expect
from skimage import data as photographs

import compute
from benchmarks.dashboard import wait_until_sharp
from compute.store.earlier_formats import earlier_graph, uses_earlier_network


@pytest.fixture
def pictures(paint, index):
    for kind, name in enumerate(("chelsea", "coffee", "rocket")):
        for number in range(4):
            paint(f"{kind}{number}.png", getattr(photographs, name)()[8 * number :, 12 * number :].copy())
    index()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


class TestWithNoModelAndNoNetwork:
    @pytest.fixture
    def site(self, serve, pictures, tmp_path, home):
        shutil.rmtree(home / "cache/models")
        with serve(IMAGESCAPE_MODELS=str(tmp_path)) as address:
            yield address

    def test_every_page_opens_and_says_what_is_missing(self, page, look):
        for path in ("entourage?", "space?", "words?", "search?search=01&"):
            page.goto(f"/{path}collection=test")
            expect(page.locator("#canvas-status")).to_contain_text("1 result" if "=" in path else "12 images")
            expect(page.locator("#remarks")).to_contain_text("imagescape models fetch --to FOLDER")
            wait_until_sharp(page)
            look()


def test_a_query_is_refined_and_kept_as_a_column(pictures, page, look):
    page.goto("/search?collection=test&show=grid&search=a small feline")
    status = page.locator("#canvas-status")
    expect(page.locator("#remarks")).to_be_empty(), expect(status).to_contain_text("4 results")
    press(page, "Save as a column"), press(page, "Save the column")
    expect(page.locator("#kept-list")).to_contain_text("match")
    look()
    assert (compute.table("test")["match"] > 0.25).tolist() == [True] * 4 + [False] * 8

    page.goto("/search?collection=test&show=grid")
    wait_until_sharp(page)
    page.locator("#canvas").press("n")
    press(page, "Fewer like this")
    expect(status).to_contain_text("8 results")
    wait_until_sharp(page)
    look()
    page.get_by_label("Remove “fewer like”").click()
    expect(status).to_contain_text("12 images")


def test_siglip_answers_a_first_query_and_makes_an_axis_from_a_phrase(siglip, pictures, page, look):
    page.goto("/search?collection=test&show=grid")
    page.get_by_label("Search for").fill("a cat or a drink -coffee")
    page.keyboard.press("Enter")
    expect(page.locator("#remarks")).to_contain_text("The first pictures are being read.")
    assert "Nothing matches" not in page.content()
    expect(page.locator("#canvas-status")).to_contain_text("4 results"), expect(page.locator("#remarks")).to_be_empty()
    paper = re.compile("search=a.cat.*features=prosemantic-56&basis=training")
    expect(page.get_by_role("link", name="As in the paper")).to_have_attribute("href", paper)

    page.goto("/plots?collection=test&view=histogram")
    page.get_by_role("button", name="Use a phrase").first.click()
    page.get_by_label("High end").fill("<b>furry")
    page.get_by_label("Low end").fill("space travel")
    look()
    press(page, "Use as the axis")
    expect(page.locator(".guides")).to_contain_text("space travel → b furry (a model's opinion)")
    for end, kind in enumerate("20"):
        expect(page.locator(".column-end").nth(end).locator(f"img[alt^='{kind}']")).to_have_count(3)
    wait_until_sharp(page)
    look()


def test_a_group_is_renamed_for_good(pictures, page, look):
    page.goto("/entourage?collection=test&features=colour&groups=3")
    page.get_by_label("Select a group").select_option("1")
    expect(page.get_by_label("Group name")).not_to_have_value("")
    page.get_by_label("Group name").fill("<i>Mine")
    press(page, "Rename")
    expect(page.locator(".guides")).to_contain_text("<i>Mine")
    look()
    page.reload()
    expect(page.locator(".guides")).to_contain_text("<i>Mine")


def test_the_owner_switches_from_the_earlier_network(pictures, page, look):
    earlier_graph().parent.mkdir(parents=True)
    page.goto("/collections")
    page.get_by_role("button", name="Features").click()
    page.get_by_text("This library uses an older embedding network").click()
    look()
    assert uses_earlier_network()
    press(page, "Switch the whole library")
    expect(page.locator("#network-offer")).to_contain_text("uses the new network now")
    assert not uses_earlier_network()
