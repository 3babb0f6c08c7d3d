import shutil

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.dashboard import wait_until_sharp
from tests.browser.conftest import MARKUP

reads_only = pytest.mark.usefixtures("shared_library")


def drag(page, *points):
    page.mouse.move(*points[0])
    page.mouse.down()
    for point in points[1:]:
        page.mouse.move(*point, steps=5)


@reads_only
def test_what_is_drawn_is_what_hover_and_click_name(canvas, screen, colour_at):
    point = screen(1, -2)
    assert colour_at(point) == pytest.approx((180, 90, 200), abs=6)
    canvas.mouse.move(*point)
    expect(canvas.locator(".canvas-tip")).to_contain_text(f"rest/09{MARKUP}.png")
    canvas.mouse.click(*point)
    expect(canvas.locator("#inspector-title")).to_have_text(f"09{MARKUP}.png")


@reads_only
def test_zoom_pan_and_reset(canvas, screen, ranges, colour_at):
    home, point = ranges(), screen(2, -1)
    canvas.mouse.move(*point)
    for _ in range(4):
        canvas.mouse.wheel(0, -120)
    canvas.wait_for_function(
        "w => { const [a, b] = document.querySelector('#canvas .plot').layout.xaxis.range; return b - a < w / 3 }",
        arg=np.ptp(home[0]),
    )
    wait_until_sharp(canvas)
    assert screen(2, -1) == pytest.approx(point, abs=4)

    # In the middle of a pan, the overview fills what the sharp frame does not cover.
    x, y = screen(1, -1)
    assert x < 256
    drag(canvas, (400, y), (1200, y))
    assert colour_at((x + 800, y)) == pytest.approx((100, 90, 200), abs=6)
    canvas.mouse.up()
    canvas.get_by_label("Show everything").click()
    wait_until_sharp(canvas)
    assert np.array(ranges()) == pytest.approx(np.array(home))


@reads_only
def test_box_and_lasso_select_and_the_zoom_survives(canvas, download, screen, ranges, colour_at):
    canvas.get_by_label("Zoom out").click()
    canvas.get_by_label("Select with a box").click()
    wait_until_sharp(canvas)
    zoomed = ranges()
    drag(canvas, screen(-0.3, 0.3), screen(1.3, -1.3))
    canvas.mouse.up()
    expect(canvas.locator("#canvas-status")).to_contain_text("12 images, 4 selected")
    canvas.get_by_label("Select with a lasso").click()
    canvas.keyboard.down("Shift")
    drag(canvas, screen(2.5, -2.4), screen(3.5, -2.4), screen(3, -1.4))
    canvas.mouse.up()
    canvas.keyboard.up("Shift")
    expect(canvas.locator("#canvas-status")).to_contain_text("5 selected")
    wait_until_sharp(canvas)
    assert ranges() == zoomed
    assert colour_at(screen(2, 0))[2] < 70 < colour_at(screen(1, 0))[2]

    canvas.get_by_role("button", name="Selection", exact=True).click()
    expect(canvas.locator("#selection-title")).to_have_text("5 images selected")
    chosen = pd.read_csv(download(canvas.get_by_role("link", name="CSV")))
    assert [int(file.split("/")[1][:2]) for file in chosen["file"]] == [0, 1, 4, 5, 11]
    canvas.get_by_role("button", name="Export").click()
    assert max(Image.open(download(canvas.get_by_text("Picture, 2,000 px"))).size) == 2000


@reads_only
def test_the_address_holds_the_view_and_labels_stay_text(canvas):
    canvas.get_by_label("Split by").select_option("folder")
    canvas.get_by_text("Circle").click()
    canvas.wait_for_url("**shape=circle*")
    canvas.reload()
    expect(canvas.get_by_label("Circle")).to_be_checked()
    expect(canvas.locator("#canvas .guides text")).to_have_text(["<b>low (6)", "rest (6)"])


@reads_only
def test_a_stale_link_falls_back_and_says_so(page):
    page.goto("/plots?collection=test&sort=gone")
    expect(page.get_by_role("alert")).to_contain_text("no column “gone”")
    expect(page.locator("#canvas-status")).to_contain_text("12 images")


def test_pictures_show_with_the_originals_offline(folder, canvas, screen, colour_at):
    shutil.rmtree(folder)
    canvas.mouse.dblclick(*screen(3, 0))
    expect(canvas.locator("#inspector")).to_contain_text("The original file is unavailable")
    canvas.wait_for_function("document.querySelector('.outline.inspected').offsetHeight > 500")
    wait_until_sharp(canvas)
    assert colour_at((600, 350)) == pytest.approx((60, 90, 200), abs=6)


@reads_only
def test_the_light_theme_reaches_the_canvas_and_is_remembered(canvas, colour_at):
    corner = (260, 52)
    assert colour_at(corner) == (20, 20, 20)
    canvas.get_by_label("Switch between dark and light").click()
    for _ in range(2):
        wait_until_sharp(canvas)
        assert colour_at(corner) == (255, 255, 255)
        canvas.reload()


def test_every_address_follows_a_url_prefix(browser, serve, squares):
    squares()
    with serve(IMAGESCAPE_PREFIX="/lab/") as site, browser.new_page() as page:
        strays = []

        def strip_prefix(route):
            if not route.request.url.startswith(f"{site}/lab/"):
                strays.append(route.request.url)
            route.continue_(url=route.request.url.replace("/lab/", "/", 1))

        page.route("**/*", strip_prefix)
        page.goto(f"{site}/lab/collections")
        page.get_by_role("link", name="Open", exact=True).click()
        wait_until_sharp(page)
        page.locator("#canvas").press("n")
        expect(page.locator(".portrait img")).to_have_js_property("naturalWidth", 300)
        assert strays == []
