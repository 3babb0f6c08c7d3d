"""Saved views and links show the same images after files and folders have been renamed."""

import pytest

from compute.annotations.saved_views import save_view, saved_views
from compute.layouts.plots import make_plot, parse_view
from compute.store.catalogue import get_entry
from tests.compute.indexing.test_following import noise


@pytest.fixture
def trips(paint, index):
    for number in range(30):
        paint(f"{['coast', 'hills/north', 'town'][number % 3]}/{number}.png", noise(number))
    index()


def plot_of(query):
    return make_plot(parse_view({"view": "montage", "collection": "test"} | query))


def names(plot):
    return sorted(file.rpartition("/")[2] for file in plot.collection.table["file"])


@pytest.mark.parametrize(
    "text", ["folder=coast", "folder=Coast|town", "folder!=coast", "file=coast/3.png", "file~coast/", "folder~hills"]
)
def test_a_saved_filter_follows_renamed_folders(trips, folder, index, text):
    save_view(get_entry("test"), "mine", "/plots", {"filter": text})
    before = names(plot_of({"filter": text}))
    for old, new in [("coast", "2020 sea"), ("hills", "mountains"), ("2020 sea", "water")]:
        (folder / old).rename(folder / new), index()
    after = plot_of(saved_views(get_entry("test"))["mine"].query)
    assert 0 < len(before) < 30 and names(after) == before and not after.placement.remarks.notes


def test_a_link_follows_a_renamed_folder_and_says_so(trips, folder, index):
    before = names(plot_of({"filter": "folder=coast"}))
    (folder / "coast").rename(folder / "sea"), index()
    after = plot_of({"filter": "folder=coast"})
    assert names(after) == before and "“coast” is now “sea”" in after.placement.remarks.notes[0]


def test_a_folder_that_gives_up_some_images_is_still_itself(trips, folder, index):
    save_view(get_entry("test"), "mine", "/plots", {"filter": "folder=coast"})
    (folder / "coast/3.png").rename(folder / "town/3.png"), index()
    assert saved_views(get_entry("test"))["mine"].query == {"filter": "folder=coast"}


def test_a_map_stays_as_it_was_when_a_renamed_folder_sorts_elsewhere(trips, folder, index):
    def places():
        plot = plot_of({"view": "map", "features": "colour-layout"})
        ids = plot.collection.ids[plot.placement.rows].tolist()
        return dict(zip(ids, zip(plot.placement.x.round(3), plot.placement.y.round(3), strict=True), strict=True))

    before = places()
    (folder / "coast").rename(folder / "water"), index()
    assert places() == before
