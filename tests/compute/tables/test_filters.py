import numpy as np
import pandas as pd
import pytest

from compute.errors import InputError
from compute.tables.columns import Column
from compute.tables.filters import Clause, parse_filter, passing_rows, write_filter
from compute.tables.table import Table

TABLE = Table.with_date_parts(
    Table.of(
        pd.DataFrame(
            {
                "hue": [0.05, 0.5, 0.95, np.nan],
                "depth": [-2.0, 0, 3, 10],
                "place": ["Sea", "sea", "Côte; a|b", None],
                "tags": ["dog, cat", "cat", None, "bird"],
                "taken": pd.to_datetime(["2020-03-31 23:30", "2020-04-01 08:00", "1650-01-01 00:00", None]),
            }
        ),
        {
            column.name: column
            for column in (
                Column("hue", "Hue", unit="hue"),
                Column("depth", "Depth"),
                Column("place", "Place", "category"),
                Column("tags", "Tags", "tags", separator=","),
                Column("taken", "Taken", "date"),
            )
        },
    )
)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("", [0, 1, 2, 3]),
        ("depth>0", [2, 3]),
        (" Depth >= 0 ; depth<10 ", [1, 2]),
        ("depth=-2..0|10", [0, 1, 3]),
        ("depth=..0", [0, 1]),
        ("hue=0.9..0.1", [0, 2]),
        ("hue=", [3]),
        ("hue!=", [0, 1, 2]),
        ("place=sea", [1]),
        ("place=SEA", [0, 1]),
        ("place!=sea|", [0, 2]),
        ("place~co\u0302te", [2]),
        ("place!~se", [2, 3]),
        (r"place=Côte\; a\|b", [2]),
        ("tags=cat", [0, 1]),
        ("tags=cat;tags=dog", [0]),
        ("taken=2020-03", [0]),
        ("taken<=2020-03-31", [0, 2]),
        ("taken>2020-03", [1]),
        ("taken=1600..1700", [2]),
        ("taken (weekday)=Tue|sat", [0, 2]),
        ("taken (hour)=22..6", [0, 2]),
    ],
)
def test_filters_pass_the_right_rows(text, rows):
    assert np.flatnonzero(passing_rows(TABLE, parse_filter(text))).tolist() == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("depth", "not understood"),
        ("size=1", "no column “size”"),
        ("depth>deep", "a number"),
        ("depth>", "a number"),
        ("depth=5..1", "backwards"),
        ("depth~1", "no text"),
        ("place>a", "holds text"),
        ("taken=03/04/2020", "a date such as"),
        ("taken=2020-13", "a date such as"),
    ],
)
def test_a_mistake_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        passing_rows(TABLE, parse_filter(text))


def test_any_name_and_value_survive_being_written():
    rng = np.random.default_rng(0)

    def word():
        return "".join(rng.choice(list("ab\\;|=<>!~"), rng.integers(1, 6)))

    for _ in range(300):
        clauses = [Clause(word(), str(rng.choice(["=", "!=", "~", "<"])), (word(), word())) for _ in range(2)]
        assert parse_filter(write_filter(clauses)) == clauses
