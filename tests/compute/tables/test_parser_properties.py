"""Seeded properties of the parsers for filters, dates, numbers and file names. test_archives.py has zip names."""

import unicodedata
from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compute.errors import InputError
from compute.tables.columns import Column
from compute.tables.filters import Clause, parse_filter, passing_rows, write_filter
from compute.tables.metadata.dates import parse_date
from compute.tables.metadata.matching import FileMatcher
from compute.tables.metadata.numbers import parse_number
from compute.tables.table import Table

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
AWKWARD = st.text("ab1 \\;|=<>!~.é", max_size=6).map(str.strip)
TESTS = st.sampled_from(["=", "!=", "~", "!~", "<", "<=", ">", ">="])
MOMENTS = st.datetimes(datetime(1000, 1, 1), datetime(2099, 12, 31)).map(lambda moment: moment.replace(microsecond=0))
NAMES = st.text("abcÉé1 ", min_size=1, max_size=3).map(lambda text: f"x{text}x")


@seeded
@given(st.lists(st.builds(Clause, AWKWARD.filter(bool), TESTS, st.lists(AWKWARD, min_size=1, max_size=3).map(tuple))))
def test_a_filter_reads_back_as_it_was_written(clauses):
    assert parse_filter(write_filter(clauses)) == clauses


@seeded
@given(st.lists(st.none() | st.integers(-5, 5), min_size=1), st.integers(-5, 5), st.integers(0, 5))
def test_a_range_and_its_negation_agree_with_brute_force(values, low, length):
    table = Table.of(pd.DataFrame({"n": pd.Series(values, dtype=float)}), {"n": Column("n", "N")})
    inside = np.array([value is not None and low <= value <= low + length for value in values])
    assert passing_rows(table, parse_filter(f"n={low}..{low + length}")).tolist() == inside.tolist()
    assert passing_rows(table, parse_filter(f"n!={low}..{low + length}")).tolist() == (~inside).tolist()


@seeded
@given(st.text(max_size=20) | st.text("0123456789-/.:, %()eTZmar=;|\\", max_size=20))
def test_no_text_makes_a_parser_fail_unexpectedly(text):
    assert isinstance(parse_date(text, "day-first"), datetime | None)
    assert (number := parse_number(text, "comma")) is None or np.isfinite(number)
    assert FileMatcher(["a/b.png"]).find(text)[0] in ([], [0])
    with suppress(InputError):
        parse_filter(text)


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("%Y-%m-%dT%H:%M:%S", "day-first"),
        ("%Y:%m:%d %H:%M:%S", "month-first"),
        ("%d.%m.%Y %H:%M:%S", "day-first"),
        ("%m/%d/%Y %I:%M:%S %p", "month-first"),
        ("%d %B %Y, %H:%M:%S", "month-first"),
        ("%b %d, %Y %H:%M:%S", "day-first"),
    ],
)
@seeded
@given(MOMENTS)
def test_a_date_reads_back_as_strftime_wrote_it(form, order, moment):
    assert parse_date(moment.strftime(form), order) == moment


@seeded
@given(st.integers(-(10**12), 10**12), st.integers(0, 3), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_a_number_reads_back_in_each_convention(digits, decimals, marks):
    value = digits / 10**decimals
    text = f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, "point" if marks[1] == "." else "comma") == value


@seeded
@given(st.lists(st.tuples(NAMES, NAMES), min_size=1, max_size=6, unique_by=lambda pair: "/".join(pair).casefold()))
def test_a_file_is_found_however_its_path_is_written(pairs):
    files = [f"{folder}/{name}.jpg" for folder, name in pairs]
    matcher = FileMatcher(files)
    for number, file in enumerate(files):
        spellings = [file.upper(), unicodedata.normalize("NFD", file), "C:\\old\\" + file.replace("/", "\\"), file[:-4]]
        assert [matcher.find(spelling)[0] for spelling in spellings] == [[number]] * 4
        name = pairs[number][1].casefold()
        assert matcher.find(f"{name}.jpg")[0] == [n for n, pair in enumerate(pairs) if pair[1].casefold() == name]
