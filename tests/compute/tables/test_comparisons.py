"""Filters that compare two columns, and the warnings of filters that may not mean what their author meant."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.annotations.kept_columns import set_tag
from compute.collection import open_collection
from compute.errors import InputError
from compute.layouts.plots import make_plot, parse_view
from compute.tables.columns import Column
from compute.tables.filters import parse_filter, passing_rows
from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.store import attach_metadata
from compute.tables.table import Table

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def rows_of(pairs, kinds, text):
    frame = pd.DataFrame(pairs, columns=["pred", "label"], dtype=object)
    frame = frame.astype({name: float for name, kind in zip(frame, kinds, strict=True) if kind == "number"})
    columns = {name: Column(name, name, kind, "metadata") for name, kind in zip(frame, kinds, strict=True)}
    return passing_rows(Table.of(frame, columns), parse_filter(text)).tolist()


@seeded
@given(st.lists(st.tuples(*[st.sampled_from(["cat", "Cat", "dog", "owl", None])] * 2), min_size=1))
def test_comparing_text_agrees_with_brute_force(pairs):
    kinds = ("category", "category")
    assert rows_of(pairs, kinds, "pred=label") == [bool(a and b and a.lower() == b.lower()) for a, b in pairs]
    assert rows_of(pairs, kinds, "pred!=label") == [bool(a and b and a.lower() != b.lower()) for a, b in pairs]


@seeded
@given(st.lists(st.tuples(*[st.none() | st.integers(0, 3)] * 2), min_size=1), st.sampled_from(["<", ">=", "==", "!="]))
def test_comparing_numbers_agrees_with_pandas(pairs, test):
    frame = pd.DataFrame(pairs, columns=["pred", "label"], dtype=float)
    expected = frame.eval(f"pred {test} label") & frame.notna().all(axis=1)
    assert rows_of(pairs, ("number", "number"), f"pred{test}label") == expected.tolist()


def test_class_numbers_compare_with_text_but_have_no_order():
    pairs, kinds = [(3, "3"), (3, "7"), (10, "10")], ("number", "category")
    assert rows_of(pairs, kinds, "pred!=label") == [False, True, False]
    with pytest.raises(InputError, match="not both numbers or dates"):
        rows_of(pairs, kinds, "pred<label")


@pytest.fixture
def shown(paint, collection, tmp_path):
    """Return the files that a filter shows, and what the page says about it."""
    for number in range(4):
        paint(f"{number}.png", (number, 0, 0))
    rows = ["file,label,pred,kind", "0.png,cat,cat,label", "1.png,dog,cat,dog", "2.png,dog,,box", "3.png,cat,cat,box"]
    (tmp_path / "table.csv").write_text("\n".join(rows))
    attach_metadata(collection().entry, tmp_path / "table.csv", TableOptions())

    def show(text):
        plot = make_plot(parse_view({"view": "montage", "collection": "test", "filter": text}))
        return [int(file[0]) for file in plot.collection.table["file"]], " ".join(plot.placement.remarks.notes)

    return show


@pytest.mark.parametrize(
    ("text", "files", "warning"),
    [
        ("pred!=label", [1], "leaves out 1 image with a missing value"),
        ("pred!=lable", [0, 1, 2, 3], "No image has “lable” in “pred”, so this filter hides nothing."),
        ("label=cat|cta", [0, 3], "No image has “cta” in “label”."),
        ("kind=label", [0], "write kind=[label]"),
        ("kind=[label]", [1], ""),
        ("label=cat", [0, 3], ""),
    ],
)
def test_a_doubtful_filter_gets_a_warning(shown, text, files, warning):
    passing, said = shown(text)
    assert passing == files and warning.casefold() in said.casefold() and bool(said) == bool(warning)


@pytest.mark.parametrize("tag", ["keep", "contrast"])
def test_a_filter_on_the_last_tag_shows_nothing_once_that_is_removed(shown, tag):
    collection = open_collection("test")
    set_tag(collection.entry, tag, np.array(collection.ids[:1]))
    assert shown(f"tagged={tag}") == ([0], "")
    set_tag(collection.entry, tag, np.array(collection.ids[:1]), present=False)
    assert shown(f"tagged={tag}") == ([], f"No image has “{tag}” in “Tagged”.")
    assert "tagged" not in open_collection("test").table.exported()
