"""What a page writes lands on the images that its user saw, whichever server process answers."""

import numpy as np
import pytest

from compute import collection as opening
from compute.annotations.kept_columns import set_tag
from compute.annotations.marks import load_marks
from compute.annotations.selections import load_selection, store_selection
from compute.layouts.plots import make_plot, parse_view, shown_images
from compute.layouts.words.layout import AnchoredMap
from server import create_server

MAP = {"view": "anchored", "collection": "test", "words": 3}
TABLE = {"view": "table", "collection": "test"}
EVERYWHERE = [[-999, -999], [999, -999], [999, 999], [-999, 999]]


@pytest.fixture
def client(paint, index):
    for number in range(8):
        paint(f"b/{number}.png", np.random.default_rng(number).integers(0, 256, (8, 8, 3), np.uint8))
    index()
    return create_server().test_client()


def shown(options):
    """What a page knows of its plot."""
    plot = make_plot(parse_view(options))
    return plot, options | {"revision": plot.collection.entry.revision, "layout": plot.signature}


def files(ids):
    collection = opening.open_collection("test")
    return collection.table["file"][np.isin(collection.ids, list(ids))].tolist()


def go_to_another_process():
    opening._opened.clear()


def test_after_the_collection_grew_ids_still_land_and_places_are_refused(client, paint, index):
    (plot, on_map), (_, in_table) = shown(MAP), shown(TABLE)
    first, _, third = plot.collection.ids[:3].tolist()
    paint("a/new.png"), index(), go_to_another_process()
    client.post("/canvas/mark", query_string=on_map | {"image": first, "class": "in"})
    assert files(load_selection(client.post("/canvas/tick", query_string=in_table | {"image": third}).json)) == [
        "b/2.png"
    ]
    for named in ({}, {"layout": ""}):
        refused = [
            client.post("/canvas/mark", query_string=on_map | named | {"class": "out"}, json=EVERYWHERE),
            client.post("/canvas/select", query_string=on_map | named, json=EVERYWHERE),
            client.get("/canvas/pick", query_string=on_map | named | {"at_x": 0, "at_y": 0}),
            client.post("/canvas/tick", query_string=in_table | named | {"image": first, "through": third}),
        ]
        assert [answer.status_code for answer in refused] == [409] * 4 and "changed" in refused[0].json["error"]
    assert load_marks(plot.collection.entry, "class") == {first: "in"} and files([first]) == ["b/0.png"]


def test_a_change_that_moves_nothing_refuses_nothing(client):
    plot, in_table = shown(TABLE)
    ids = plot.collection.ids
    set_tag(plot.collection.entry, "new", ids[:1]), go_to_another_process()
    ticked = client.post("/canvas/tick", query_string=in_table | {"image": ids[3], "through": ids[1]}).json
    assert files(load_selection(ticked)) == ["b/1.png", "b/2.png", "b/3.png"]


@pytest.mark.parametrize("way", ["click", "lasso", "selection"])
def test_a_mark_on_a_group_is_one_example(client, way):
    plot, on_map = shown(MAP | {"level": 0.25})
    leaders = plot.collection.ids[plot.placement.rows].tolist()
    assert len(leaders) == 2
    targets = {
        "click": [{"image": leader} for leader in leaders],
        "lasso": [{}],
        "selection": [{"selection": store_selection(plot.collection.ids)}],
    }
    for target in targets[way]:
        client.post("/canvas/mark", query_string=on_map | target | {"class": "in"}, json=EVERYWHERE)
    assert load_marks(plot.collection.entry, "class") == dict.fromkeys(leaders, "in")
    client.post("/canvas/mark", query_string=on_map | {"image": leaders[0], "class": "out"})
    words = AnchoredMap(shown_images(plot.view), plot.view)
    assert words.predictions()["marked"].sum() == 2 and words.classifier.cross_validated_accuracy() is None
