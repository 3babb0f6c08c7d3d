import io
import operator
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from compute.annotations.kept_columns import drop_column, keep_column, set_tag
from compute.annotations.saved_views import save_view, saved_views
from compute.annotations.selections import (
    combine,
    find_selection,
    load_selection,
    name_selection,
    store_selection,
)
from compute.collection import open_collection
from compute.collection.filtering import filtered
from compute.collection.zip_export import zip_of_originals
from compute.errors import InputError
from compute.tables.columns import Column
from compute.tables.differences import differences
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata
from compute.tables.table import Table


@pytest.fixture
def four(paint, collection):
    [paint(name, (number, 0, 0)) for number, name in enumerate(("=1+1.png", "a/x.png", "b/x.png", "é.png"))]
    return collection()


@pytest.mark.parametrize("seed", range(10))
def test_selections_combine_as_sets_do(seed):
    rng = np.random.default_rng(seed)
    first, second = (rng.integers(1, 12, rng.integers(0, 9)) * 2**33 for _ in range(2))
    for name, operation in {"add": operator.or_, "intersect": operator.and_, "subtract": operator.sub}.items():
        token = combine(store_selection(first), name, store_selection(second))
        assert load_selection(token).tolist() == sorted(operation(set(first), set(second)))


def test_a_selection_filters_and_a_name_is_never_written_over(four):
    token = store_selection(four.ids[:2])
    assert filtered(four, f"@selection={token}; folder=a").ids.tolist() == [four.ids[1]]
    assert filtered(four, f"@selection!={token}").ids.tolist() == four.ids[2:].tolist()
    name_selection(four.entry, "mine", token), save_view(four.entry, "mine", "/plots", {"sort": "hue"})
    for attempt in (
        lambda: filtered(four, "@selection=0123"),
        lambda: name_selection(four.entry, " mine ", store_selection(four.ids)),
        lambda: save_view(four.entry, "mine", "/plots", {}),
    ):
        with pytest.raises(InputError, match=r"no selection|already"):
            attempt()
    assert len(find_selection(four.entry, "mine")) == 2 and saved_views(four.entry)["mine"].query == {"sort": "hue"}


def test_tags_and_kept_groups_are_columns_that_metadata_cannot_hide(four, tmp_path):
    assert [set_tag(four.entry, tag, four.ids[rows]) for tag, rows in (("a", [0, 1]), ("b", [1, 2]), ("a", [1]))] == [
        2,
        2,
        0,
    ]
    set_tag(four.entry, "a", four.ids[:1], present=False)
    keep_column(four.entry, "cluster", four.ids[[3, 0]], ["p", "q"], [])
    with pytest.raises(InputError, match="already"):
        keep_column(four.entry, "cluster", four.ids[:1], ["r"], [])
    (tmp_path / "m.csv").write_text("file,cluster\na/x.png,z\n")
    attach_metadata(four.entry, tmp_path / "m.csv", TableOptions())
    rows = open_collection("test").table.frame()[["tagged", "cluster (kept)"]].fillna("")
    assert rows.to_numpy().tolist() == [["", "q"], ["a, b", ""], ["b", ""], ["", "p"]]
    assert len(filtered(open_collection("test"), "tagged=b").ids) == 2
    drop_column(four.entry, "cluster")
    assert "cluster (kept)" not in open_collection("test").table.columns


def test_the_zip_holds_the_originals_and_names_what_is_missing(four, folder):
    (folder / "b/x.png").unlink()
    bundle = zipfile.ZipFile(io.BytesIO(b"".join(zip_of_originals(four))))
    for name in ("=1+1.png", "a/x.png", "é.png"):
        assert bundle.read(f"images/{name}") == (folder / name).read_bytes()
    assert bundle.read("missing.txt").startswith(b"b/x.png") and b"\n./=1+1.png," in bundle.read("table.csv")
    with pytest.raises(InputError, match="offline"):
        zip_of_originals(four.subset(np.array([2])))


@pytest.mark.parametrize("seed", range(5))
def test_a_difference_in_numbers_is_cliffs_delta(seed):
    rng = np.random.default_rng(seed)
    chosen = rng.random(60) < 0.3
    values = pd.Series(rng.integers(0, 6, 60) + chosen * 1.0).mask(rng.random(60) < 0.2)
    (found,) = differences(Table.of(values.to_frame("n"), {"n": Column("n", "N")}), chosen)
    inside, outside = values[chosen].dropna(), values[~chosen].dropna()
    assert found.effect == pytest.approx(2 * mannwhitneyu(inside, outside).statistic / len(inside) / len(outside) - 1)
    assert float(found.inside) == inside.median()


def test_hues_tags_and_dates_differ_in_their_own_ways():
    dates = pd.to_datetime(["2020-01-01", "2020-01-03", "2021-01-01", None])
    rows = pd.DataFrame({"hue": [0.99, 0.01, 0.6, np.nan], "t": ["a;b", "a", "b", None], "d": dates})
    columns = [Column("hue", "Hue", unit="hue"), Column("t", "T", "tags", separator=";"), Column("d", "D", "date")]
    found = differences(Table.of(rows, {column.name: column for column in columns}), np.arange(4) < 2)
    assert [(d.value, d.effect, d.inside) for d in found[:3]] == [
        ("red", 1, "100%"),
        ("a", 1, "100%"),
        (None, -1, "2020-01-02"),
    ]
