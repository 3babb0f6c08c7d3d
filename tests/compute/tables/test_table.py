"""The table against pandas, and its file against the catalogue."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from compute.analyses.naturalness import NATURALNESS
from compute.analyses.runner import want_analyses
from compute.annotations.kept_columns import set_tag
from compute.collection import _load, open_collection
from compute.layouts.scales.ordering import stable_order
from compute.store.database import connection
from compute.tables import snapshots
from compute.tables.columns import Column
from compute.tables.filters import Clause, _texts_meet, each_tag, each_value, passing_rows
from compute.tables.table import Table

COLUMNS = [Column("n", "N"), Column("d", "D", "date"), Column("t", "T", "tags", separator=";")]


@pytest.mark.parametrize("seed", range(8))
def test_any_part_of_a_table_is_that_of_its_frame(seed):
    rng = np.random.default_rng(seed)
    texts = [None, "", "b; a", "a", "A", "é\0", "\udce9", "a; a", *(f"img{n}" for n in range(seed * 20))]
    whole = pd.DataFrame(
        {
            "n": rng.choice([np.nan, 1, 2.5], 300),
            "d": pd.Series(rng.choice(["2020-01-02", "1500-03-04", None], 300)).astype("datetime64[s]"),
            "t": pd.Series([texts[n] for n in rng.integers(len(texts), size=300)], dtype="str"),
        }
    )
    first, second = rng.permutation(300)[:200], rng.integers(200, size=rng.choice([0, 3, 150]))
    table = Table.of(whole, {column.name: column for column in COLUMNS}).take(first).take(second)
    part = whole.take(first[second]).reset_index(drop=True)
    pd.testing.assert_frame_equal(table.frame(), part)
    for name, values in part.items():
        assert table.distinct_count(name) == len(set(values.dropna()))
        assert table.missing_count(name) == values.isna().sum()
        assert table.has_any(name) == values.notna().any()
        assert all(pd.isna(table.cell(name, n)) or table.cell(name, n) == value for n, value in enumerate(values))
    rows, codes, names = each_value(table, COLUMNS[2])
    assert list(zip(rows, names[codes], strict=True)) == list(each_tag(part["t"], COLUMNS[2]).items())


@pytest.fixture
def collection(paint, index, folder, run):
    for name in ("b/img10.png", "b/img2.png", "é.png"):
        paint(name)
    (folder / "m.csv").write_text("file,when,who\nimg2.png,2020-03-25,Ada\nimg10.png,1999-12-31,\nlost.png,,Bo\n")
    run("index", folder, "--name", "test", "--metadata", folder / "m.csv")
    return open_collection("test")


def loaded_anew(collection):
    """As another process would."""
    snapshots.open_catalogued.cache_clear()
    return _load(collection.entry.id)


def test_indexing_leaves_a_file_from_which_the_catalogue_is_not_read_even_after_a_tag(collection, monkeypatch):
    direct = snapshots.read_catalogued(collection.entry, set())
    monkeypatch.setattr(snapshots, "read_catalogued", Mock(side_effect=AssertionError))
    set_tag(collection.entry, "seen", collection.ids[1:2])
    mapped = loaded_anew(collection)
    assert mapped.table["tagged"].fillna("").tolist() == ["", "seen", ""]
    pd.testing.assert_frame_equal(mapped.table.frame(direct.table.columns), direct.table.frame())
    reports = [replace(report, unmatched_rows=list(report.unmatched_rows)) for report in mapped.metadata_reports]
    assert list(mapped.paths) == list(direct.paths) and reports == direct.metadata_reports()
    assert len(mapped.metadata_reports[0].unmatched_rows) == 1


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE images SET brightness = 0.125",
        "DELETE FROM images WHERE id = (SELECT min(id) FROM images WHERE width)",
        "DELETE FROM metadata_tables",
        """INSERT INTO sidecars SELECT id, collection, 'x', 0, 0, '{"rating": 3}' FROM images""",
        "INSERT INTO results SELECT id, 'scores.naturalness', '1', stamp, zeroblob(48), NULL, 0 FROM images",
    ],
)
def test_any_change_to_the_catalogue_shows_and_leaves_one_file(collection, change):
    want_analyses(collection.entry, [NATURALNESS])
    before = loaded_anew(collection).table.frame()
    connection().execute(change)
    assert not _load(collection.entry.id).table.frame().equals(before)
    assert len(list(collection.entry.derived.glob("columns-*"))) == 1


def test_a_restored_catalogue_does_not_meet_the_file_of_a_later_one(collection, tmp_path):
    with closing(sqlite3.connect(tmp_path / "backup")) as backup:
        connection().backup(backup)
        connection().execute("UPDATE images SET brightness = 0.25")
        loaded_anew(collection)
        backup.backup(connection())
    connection().execute("UPDATE images SET brightness = 0.5")
    assert set(loaded_anew(collection).table["brightness"]) == {0.5}


@pytest.mark.parametrize("kept_share", [0, 0.2, 0.99])
def test_a_file_that_is_cut_short_is_made_again(collection, kept_share):
    (path,), before = collection.entry.derived.glob("columns-*"), collection.table.frame()
    content = path.read_bytes()
    path.unlink(), path.write_bytes(content[: int(kept_share * len(content))])
    assert loaded_anew(collection).table.frame().equals(before) and path.stat().st_size == len(content)


def test_a_full_disk_costs_only_the_file(collection, monkeypatch):
    monkeypatch.setattr(snapshots, "atomic_write", Mock(side_effect=OSError(28, "No space left on device")))
    connection().execute("UPDATE images SET brightness = 0.25")
    assert loaded_anew(collection).table["brightness"].tolist() == [0.25] * 3


@pytest.mark.parametrize("seed", range(5))
def test_searching_the_bytes_filters_as_reading_every_text_does(seed):
    rng, column = np.random.default_rng(seed), Column("t", "T", "text")

    def text(longest):
        return "".join(rng.choice(list("aAbsSß éK\u212a"), rng.integers(longest + 1)))

    values = pd.Series([text(4) if rng.random() < 0.9 else None for _ in range(200)], dtype="str", name="t")
    table = Table.of(values.to_frame(), {"t": column})
    for test in ["=", "~"] * 15:
        clause = Clause("t", test, (text(2), text(3)))
        assert np.array_equal(passing_rows(table, [clause]), _texts_meet(values, column, clause)), clause


@pytest.mark.parametrize("count", [0, 1, 5000])
def test_the_quick_sort_is_stable(count):
    keys = np.random.default_rng(0).choice([np.inf, -1.5, 0.0, -0.0, 3], count)
    assert np.array_equal(stable_order(keys), np.argsort(keys, kind="stable"))
