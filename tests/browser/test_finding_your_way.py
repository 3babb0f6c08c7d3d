"""The first visit, the room that the controls need, phones, and what a page shows while it waits or refuses."""

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import open_page, wait_until_sharp
from tests.browser.looking import faults_of

pytestmark = pytest.mark.usefixtures("shared_library")


def test_the_welcome_card_shows_until_it_is_used(page, look):
    page.context.clear_cookies()
    page.goto("/")
    card = page.get_by_label("Introduction", exact=True)
    expect(card.locator("strong")).to_have_text(["Add my images", "Score a screenshot", "Look around the samples"])
    wait_until_sharp(page)
    look()
    card.get_by_role("link", name="Add my images").click()
    page.get_by_role("heading", name="Add from this computer").wait_for()
    page.get_by_role("link", name="Imagescape").click()
    wait_until_sharp(page)
    expect(card).to_have_count(0)


def test_the_main_controls_of_each_plot_fit_into_a_small_window(page):
    page.goto("/plots?collection=noise")
    wait_until_sharp(page)
    for name in ("Image plots", "Slices", "Entourage", "Feature space", "Visual words", "Search map"):
        open_page(page, name)
        expect(page.locator("#canvas-status")).to_contain_text("6 images")
        expect(page.locator("._dash-loading-callback, .dash-graph--pending")).to_have_count(0)
        expect(page.get_by_text("More", exact=True)).to_be_in_viewport(ratio=1)


def test_a_phone_shows_the_plot_of_a_link_and_keeps_the_panels_in_drawers(browser, site):
    with browser.new_context(viewport={"width": 390, "height": 760}, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        page.goto(f"{site}/plots?collection=test&view=histogram")
        wait_until_sharp(page)
        canvas = page.locator("#canvas").bounding_box()
        assert canvas["width"] == 390 and canvas["height"] > 550 and faults_of(page) == []
        expect(page.get_by_label("X axis")).to_be_hidden()

        page.get_by_label("Show or hide the controls").tap()
        page.get_by_label("X axis").select_option("hue")
        expect(page.locator("#canvas-status")).to_contain_text("By hue")
        page.touchscreen.tap(20, 400)
        expect(page.get_by_label("X axis")).to_be_hidden()

        page.locator("#canvas").press("n")
        expect(page.locator("#portrait img")).to_be_in_viewport()
        assert page.locator("#canvas").bounding_box() == canvas

        page.get_by_label("Show or hide the list of pages").tap()
        page.get_by_role("link", name="Collections").tap()
        expect(page.locator(".collection-card").first).to_be_in_viewport()
        expect(page.get_by_role("navigation", name="Pages")).to_be_hidden()


def test_a_pending_layout_dims_the_plot_and_a_bad_number_is_explained(canvas):
    held = []
    canvas.get_by_text("More", exact=True).click()
    canvas.route("**/_dash-update-component*", lambda route: held.append(route))
    canvas.get_by_label("Images per row").fill("2.5")
    expect(canvas.locator("#canvas")).to_have_css("opacity", "0.35")
    stage, note = (canvas.locator(part).bounding_box() for part in (".stage", "#laying-out"))
    assert note["y"] + note["height"] / 2 == pytest.approx(stage["y"] + stage["height"] / 2, abs=2)
    for route in held:
        route.continue_()
    canvas.unroute("**/_dash-update-component*")
    expect(canvas.locator("#remarks")).to_contain_text(
        "“Images per row” (columns) must be a whole number from 1 to 100,000"
    )
    expect(canvas.locator("#canvas")).to_have_css("opacity", "1")
    expect(canvas.get_by_label("Images per row")).to_have_value("2.5")


def test_ticking_a_range_selects_no_text(page):
    page.goto("/table?collection=test")
    for row, keys in ((1, []), (5, ["Shift"])):
        page.locator(f"[row-index='{row}'] [col-id='@ticked']").click(modifiers=keys)
    expect(page.locator("#canvas-status")).to_contain_text("5 selected")
    assert page.evaluate("getSelection().isCollapsed")
