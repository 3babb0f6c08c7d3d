"""Studies: tables of ranks, ratings or task times for a set of screenshots."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..naturalness.lab import Runs
from ..store.database import connection
from ..store.trash import replace_rows
from ..tables.metadata.grids import DecimalMark, TableOptions
from ..tables.metadata.matching import FileMatcher
from ..tables.metadata.parsing import Metadata, parse_metadata
from .sets import Screenshot, list_screenshots

MAX_LEVELS = 12
_USUAL_OUTCOME = re.compile(r"rank|rating|place|prize|award|time|seconds|duration|score", re.IGNORECASE)
_USUAL_SPLIT = re.compile(r"question|task", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Study:
    """A set's screenshots, joined to its table of ranks, ratings or times.

    `rows` are the table's rows that name a screenshot, indexed by its position in `screenshots`.
    """

    name: str
    screenshots: list[Screenshot]
    rows: pd.DataFrame
    unmatched_rows: list[str]
    notes: list[str]

    @property
    def unmatched_screenshots(self) -> list[str]:
        return [shot.name for position, shot in enumerate(self.screenshots) if position not in self.rows.index]

    @property
    def outcomes(self) -> list[str]:
        """The columns that are numeric or have a few values such as "first prize", likeliest outcome first."""
        numeric = {str(name): _is_numeric(v) for name, v in self.rows.items() if _is_numeric(v) or _has_levels(v)}
        return sorted(numeric, key=lambda name: (not _USUAL_OUTCOME.search(name), not numeric[name]))

    @property
    def splits(self) -> list[str]:
        """The columns that could say which question of the study a row answers, if a screenshot has several rows."""
        several = self.rows.index.has_duplicates
        return [str(name) for name, values in self.rows.items() if several and 1 < values.nunique() <= 2 * MAX_LEVELS]

    @property
    def usual_split(self) -> str | None:
        return next(filter(_USUAL_SPLIT.search, self.splits), None)

    def measure(self, method: str, name: str) -> np.ndarray:
        return Runs([shot.score for shot in self.screenshots]).values(method, name)

    def per_screenshot(self, column: str) -> pd.Series:
        """Return each screenshot's mean in a numeric column, or first value in a text column; NaN without a row."""
        grouped = self.rows[column].groupby(level=0)
        values = grouped.mean() if _is_numeric(self.rows[column]) else grouped.first()
        return values.reindex(range(len(self.screenshots)))

    def questions(self, outcome: str, split: str | None) -> dict[str, np.ndarray]:
        """Return the study's results by question, each as an array with one value for every screenshot.

        If `split` names a column, each of its values is a question, and the results come from the column `outcome`.
        Otherwise each numeric column is a question.
        """
        if split and _is_numeric(self.rows[outcome]):
            means = self.rows[outcome].groupby([self.rows[split].to_numpy(), self.rows.index]).mean()
            table = means.unstack(0).reindex(range(len(self.screenshots)))
            return {f"{split} {_label(level)}": values.to_numpy() for level, values in table.items()}
        numeric = (str(name) for name, values in self.rows.items() if _is_numeric(values))
        return {name: self.per_screenshot(name).to_numpy() for name in numeric}

    def ranks(self, outcome: str) -> dict[str, np.ndarray]:
        """Return the positions of the screenshots at each rank. An outcome with many values is cut into quartiles."""
        values = self.per_screenshot(outcome).dropna()
        keys = pd.qcut(values, 4, duplicates="drop") if values.nunique() > MAX_LEVELS else values
        return {
            " to ".join(map(_label, sorted({group.min(), group.max()}))): group.index.to_numpy()
            for _, group in values.groupby(keys, observed=True)
        }


def attach_study(set_name: str, name: str, content: bytes, user: str | None = None) -> None:
    """Store a set's study table, and move the previous one to the trash. An unusable table changes nothing."""
    if not _join(name, content, list_screenshots(set_name), None).outcomes:
        raise InputError("It has no column of ranks, ratings or times. Check that its numbers are plain numbers.")
    replace_rows("study", set_name, None, [{"set_name": set_name, "name": name, "content": content}], user)


def open_study(set_name: str, decimal: DecimalMark | None = None) -> Study | None:
    """Join a set to its study table, if it has one.

    The table is matched anew each time, so screenshots can be added after it.
    """
    row = connection().execute("SELECT name, content FROM study_tables WHERE set_name = ?", [set_name]).fetchone()
    return _join(row["name"], row["content"], list_screenshots(set_name), decimal) if row else None


def _join(name: str, content: bytes, screenshots: list[Screenshot], decimal: DecimalMark | None) -> Study:
    if not screenshots:
        raise InputError("This set has no screenshots yet. Add them first.")
    names = [shot.name for shot in screenshots]
    table: Metadata = parse_metadata(content, names, TableOptions(decimal=decimal), may_ask=False)
    matcher = FileMatcher(names)
    matches = [matcher.find(key)[0] for key in table.keys]
    rows = pd.DataFrame(
        {c.name: pd.Series(c.values, dtype="float64" if c.kind == "number" else "str") for c in table.columns},
        index=range(len(matches)),
    )
    matched = [row for row, positions in enumerate(matches) if len(positions) == 1]
    rows = rows.iloc[matched].set_axis([matches[row][0] for row in matched])
    unmatched = [
        key + (" (fits several)" if positions else "")
        for key, positions in zip(table.keys, matches, strict=True)
        if len(positions) != 1
    ]
    return Study(name, screenshots, rows, list(dict.fromkeys(unmatched)), table.notes)


def _is_numeric(values: pd.Series) -> bool:
    return pd.api.types.is_float_dtype(values) and bool(values.notna().any())


def _has_levels(values: pd.Series) -> bool:
    return 1 < values.nunique() <= MAX_LEVELS


def _label(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
