"""Pages share controls and callbacks, so a change to one can break another."""

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import wait_until_sharp
from compute.errors import InputError
from compute.layouts.plots import VIEWS, make_plot, parse_view

VALUE_OF = "(name) => dash_component_api.getLayout({ control: 'plot', name }).props.value"
PAGES = [
    "plots?view=montage",
    "plots?view=histogram",
    "plots?view=polar",
    "plots?view=map",
    "slices?",
    "entourage?",
    "space?",
    "words?",
    "search?",
]


@pytest.mark.parametrize("address", PAGES)
def test_every_control_can_be_used_with_the_inspector_open(shared_library, page, address):
    page.goto(f"/{address}&collection=noise")
    if address == "space?":
        page.locator("#speed").fill("5")
    wait_until_sharp(page)
    page.locator("#canvas").press("n")
    expect(page.locator("#similar button").first).to_be_visible()
    page.get_by_text("More", exact=True).click()
    sidebar = page.locator(".sidebar")
    for choice in sidebar.locator(
        "fieldset:not(:has(#plot-kind)) .segmented .form-check:last-child label, .form-switch input"
    ).all():
        choice.click()
    for number in sidebar.locator("input[type=number]:enabled").all():
        number.fill("3" if number.get_attribute("inputmode") == "numeric" else "0.2")
    for choice in sidebar.locator("select[id*=control]").all():
        choice.select_option(index=choice.locator("option").count() - 1)
    page.wait_for_timeout(700)  # the numbers' pause for typing
    expect(page.locator("#laying-out")).to_be_hidden()
    expect(page.get_by_text("Something went wrong")).to_be_hidden()

    scene = page.evaluate("dash_component_api.getLayout('scene').props.data")
    model, before = VIEWS[scene["view"]], parse_view({"view": scene["view"], "collection": "noise"})
    chosen = {name: page.evaluate(VALUE_OF, name) for name in model.options()}
    try:
        wanted = model.parse(chosen | {"collection": "noise"})
        make_plot(wanted)
    except InputError as error:
        expect(page.locator("#remarks")).to_contain_text(str(error))
        return
    drawn = parse_view(scene["query"] | {"view": scene["view"]})
    assert wanted != before and wanted == parse_view(scene["link"] | {"view": scene["view"]})
    assert scene["layout"] == make_plot(drawn).signature and scene["caption"] == make_plot(drawn).placement.caption
