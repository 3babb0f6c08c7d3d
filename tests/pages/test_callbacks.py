"""What the controls of a plot do, checked on the callbacks themselves."""

import shutil

import numpy as np
import pytest
from dash import no_update
from dash._utils import stringify_id

from components import filters, saved_views
from components.canvas import CONTROLS
from components.navigation import registered_pages
from components.plot_page import show_plot
from components.selection import keeping
from compute.analyses import registry
from compute.analyses.measures import MEASURES
from compute.analyses.runner import run_analyses
from compute.annotations.selections import store_selection
from compute.collection import open_collection
from compute.layouts.plots import VIEWS, make_plot
from compute.publishing.choices import publishable_views
from compute.store.catalogue import get_entry, touch
from compute.tasks.queue import list_tasks
from tests.compute.analyses.sample_analyses import Red
from tests.pages.conftest import components_in, text_of

FILTER = stringify_id(CONTROLS.identity("filter"))
FORM = {"values": [], "words": "", "low": "", "high": "", "other": "", "missing": False, "inverse": False}


@pytest.fixture
def entry(paint, collection):
    for number in range(8):
        pixels = np.random.default_rng(number).integers(0, 30 * (number + 1), (12, 16 + number, 3), np.uint8)
        paint(f"{'dark' if number < 4 else 'light'}/{number}.png", pixels)
    return collection().entry


@pytest.fixture
def show(call, entry, monkeypatch):
    """Answer the controls of a plot. Returns the scene, or the fault that is shown in its place."""
    monkeypatch.setattr("components.plot_page._SECONDS_TO_ANSWER", 60)
    monkeypatch.setattr("compute.analyses.runner.start_job", lambda _: None)

    def scene_for(kind, **values):
        options = {"controls": list(map(CONTROLS.identity, values)), "values": list(values.values())}
        page = {"view": kind, "named": True, "run": None}
        scene, _, fault = call(show_plot, options, None, None, entry.id, page, "").result
        return fault or scene

    return scene_for


def choices_of(control):
    if isinstance(control.value, bool):
        return [not control.value]
    offered = [option["value"] for option in getattr(control, "options", [])]
    offered = [value for value in offered if value not in ("", control.value)]
    chosen = offered if len(offered) < 5 else [offered[0], offered[-1]]
    return [[value] for value in chosen] if isinstance(control.value, list) else chosen


@pytest.mark.parametrize(
    ("path", "kind"),
    [
        *(("/plots", kind) for kind in ("montage", "histogram", "scatter", "polar", "map")),
        ("/slices", "slices"),
        ("/entourage", "entourage"),
        ("/table", "table"),
    ],
)
def test_each_choice_that_a_page_offers_gives_the_plot_of_that_option(dashboard, show, path, kind):
    layout = registered_pages()[path].layout(collection="test", view=kind)
    controls = {
        own.id["name"]: own
        for own in components_in(layout)
        if isinstance(getattr(own, "id", None), dict) and "control" in own.id
    }
    assert controls.keys() == VIEWS[kind].options().keys()
    usual, layouts = {name: control.value for name, control in controls.items()} | {"proportions": 1.5}, set()
    for name, value in ((name, value) for name, control in controls.items() for value in choices_of(control)):
        plot = make_plot(VIEWS[kind].parse(usual | {name: value, "collection": "test"}))
        scene = show(kind, **usual | {name: value})
        assert (scene["layout"], scene["link"]) == (plot.signature, plot.view.query() | {"view": kind}), (name, value)
        layouts.add(scene["layout"])
    assert len(layouts) > 1


def test_an_option_that_cannot_be_met_is_explained(show):
    assert "no column “gone”" in show("montage", sort="gone")


def test_a_filter_is_added_described_and_removed(call, entry):
    def add(text, **form):
        return call(filters.add_filter, None, FORM | form, text, entry.id, by="filter-add")

    editor = call(filters.show_editor, "folder", entry.id).result
    assert [option["label"] for option in editor["options"]] == ["dark (4)", "light (4)"]
    text = add("", column="folder", values=["dark"], inverse=True).props[FILTER]["value"]
    text = add(text, column="width", low="22").props[FILTER]["value"]
    assert text == "folder!=dark;width=22.."
    assert text_of(add(text, column="width", high="5").result) == "No images match this filter."
    chips = call(filters.show_chips, text, entry.id).result
    assert list(map(text_of, chips)) == ["Folder is not dark", "Width: from 22"]
    assert call(filters.remove_filter, [1, None], [chip.id for chip in chips], text).props[FILTER] == {
        "value": "width=22.."
    }


def test_a_column_that_is_computed_on_demand_can_be_chosen_before_it_has_values(call, entry, show, monkeypatch):
    monkeypatch.setattr(registry, "ANALYSES", [*registry.ANALYSES, Red()])
    touch(entry)
    assert {"label": "Red", "value": "red"} in call(filters.open_dialog, 1, entry.id).result[1]
    assert call(filters.show_editor, "red", entry.id).result["ends"] == ["", ""]
    added = call(filters.add_filter, None, FORM | {"column": "red", "low": "0"}, "", entry.id, by="filter-add")
    assert show("scatter", filter=added.props[FILTER]["value"])["awaited"] == ["test.red"]
    assert list(list_tasks(entry.id, "analysis")) == ["test.red"]


def test_a_tag_is_refused_while_the_selection_is_changing(call, entry):
    token = store_selection(open_collection("test").ids[:3])
    for is_selecting, tagged in ((True, 0), (False, 3)):
        call(keeping.keep, "best", token, {"collection": entry.id}, is_selecting, by="tag-selection")
        assert open_collection("test").table["tagged"].count() == tagged


@pytest.mark.parametrize(
    ("path", "kind"), [("/", "montage"), ("/words", "anchored"), ("/search", "hexmap"), ("/table", None)]
)
def test_a_saved_view_knows_its_kind_and_so_can_be_published(call, entry, path, kind):
    asked = {"name": "Mine", "path": path, "query": "collection=test", "is_current": True}
    _, listing, problem, name = call(saved_views.change_views, 0, asked, [], entry.id, by="view-to-save").result
    assert "Mine" in text_of(listing) and (problem, name) == (None, "")
    assert [named.view.kind for named in publishable_views(entry).values()] == ([kind] if kind else [])
    other = asked | {"query": "filter=width>20"}
    _, _, problem, name = call(saved_views.change_views, 0, other, [], entry.id, by="view-to-save").result
    assert "already a view “Mine”" in text_of(problem) and name is no_update


@pytest.mark.parametrize("kind", ["one image", "two identical images", "grey images", "a folder that has gone"])
def test_every_view_draws_an_odd_collection(models, dashboard, call, paint, index, folder, monkeypatch, kind):
    monkeypatch.setattr("components.plot_page._SECONDS_TO_ANSWER", 60)
    seeds = {"one image": [0], "two identical images": [0, 0]}.get(kind, range(6))
    for number, seed in enumerate(seeds):
        pixels = np.random.default_rng(seed).integers(0, 256, (9, 12, 1 if "grey" in kind else 3), np.uint8)
        paint(f"{number}.png", pixels.repeat(8, 0).repeat(8, 1).squeeze())
    index()
    if "gone" in kind:
        shutil.rmtree(folder)
    entry = get_entry("test")
    needed = [own for view in VIEWS.values() for own in view(collection="test").needed_features(entry)]
    run_analyses(entry, [*needed, *MEASURES], lambda *_: None)
    for name in VIEWS:
        page = {"view": name, "named": True, "run": None}
        scene, _, fault = call(show_plot, {"controls": [], "values": []}, None, None, entry.id, page, "").result
        assert fault is None and (scene["images"], scene["awaited"]) == (len(seeds), []), name
        window = scene["query"] | scene["bounds"] | {"view": name, "width": 200, "height": 200, "sharp": 1}
        assert dashboard.server.test_client().get("/canvas/frame", query_string=window).mimetype == "image/jpeg", name
