"""Try to parse a column as numbers or dates, under both conventions (decimal point or comma; day or month first)."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, get_args

from ..columns import ColumnKind
from .dates import parse_date
from .grids import Cell, DateOrder, DecimalMark, cell_text
from .numbers import Quantities, parse_number

_MISSING = {"", "-", "–", "—", "?", "na", "n/a", "n.a.", "nan", "nat", "null", "none", "n.d.", "unknown"}
_MISSING |= {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
_CODE = re.compile(r"\+?\d+")
_MOST, _SAMPLED = 0.8, 60


@dataclass(frozen=True)
class ValueType:
    """A type of value (number or date), with its parser and the two conventions in which it can be written."""

    kind: ColumnKind
    native: type
    parse: Callable[[str, Any], Any]
    conventions: tuple[str, ...]
    remedy: str


NUMBERS = ValueType("number", float, parse_number, get_args(DecimalMark), "the decimal mark (--decimal)")
DATES = ValueType("date", datetime, parse_date, get_args(DateOrder), "the date order (--dates)")


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING


class Attempt:
    """A column's distinct cells, parsed under each convention. `best` lists the conventions that parse most rows."""

    def __init__(
        self, type_: ValueType, counts: Counter[Cell], quantities: Quantities | None = None, *, insist: bool = False
    ) -> None:
        self.type, self.counts, self.quantities, self._insist = type_, counts, quantities, insist
        cells = list(counts)
        sample = cells[:: max(len(cells) // _SAMPLED, 1)] + [cell for cell, _ in counts.most_common(5)]
        self.parsed: dict[str, dict[Cell, Any]] = {}
        for convention in type_.conventions:
            values = self._parse(sample, convention)
            is_worth_it = insist or 4 * len(values) >= len(set(sample))
            self.parsed[convention] = self._parse(cells, convention) if is_worth_it else values
        rows = {convention: sum(counts[cell] for cell in values) for convention, values in self.parsed.items()}
        self.rows_read = max(rows.values())
        self.best = [convention for convention in rows if rows[convention] == self.rows_read]

    @property
    def is_complete(self) -> bool:
        return 0 < self.rows_read == self.counts.total()

    def odd_cells(self, convention: str) -> list[Cell]:
        """Return the distinct cells that cannot be parsed under a convention, such as day-first dates."""
        return [cell for cell in self.counts if cell not in self.parsed[convention]]

    def fits_but_for_strays(self, used: Sequence[Cell]) -> bool:
        """Return whether 80% of the filled cells, or all but one, parse: among all rows or among those `used`."""
        read, total = self.parsed[self.best[0]], self.counts.total()
        if self.type is NUMBERS and any(_CODE.fullmatch(cell_text(cell)) for cell in self.odd_cells(self.best[0])):
            return False  # 007 among 100 and 250 suggests codes, not a typo
        filled = [cell for cell in used if cell in self.counts]
        is_most_used = 2 * self.rows_read >= total and _is_most(sum(cell in read for cell in filled), len(filled))
        return _is_most(self.rows_read, total) or is_most_used

    def has_both_conventions(self) -> bool:
        """Return whether some cells parse only under the first convention and others only under the second."""
        first, second = self.parsed.values()
        return bool(first.keys() - second.keys() and second.keys() - first.keys())

    def clash(self) -> tuple[Cell, Cell] | None:
        """If the column mixes two conventions, such as day-first and month-first, return a cell of each."""
        first, second = self.parsed.values()
        is_split = _is_most(sum(self.counts[cell] for cell in first | second), self.counts.total())
        if not is_split or not self.has_both_conventions() or self.fits_but_for_strays(()):
            return None
        return next(cell for cell in first if cell not in second), next(cell for cell in second if cell not in first)

    def two_ways(self) -> Cell | None:
        """Return an ambiguous cell, whose value depends on the convention, unless the other cells settle it."""
        if len(self.best) < 2 and (self.is_complete or not self.has_both_conventions()):
            return None
        first, second = self.parsed.values()
        return next((cell for cell in first if cell in second and first[cell] != second[cell]), None)

    def _parse(self, cells: Sequence[Cell], convention: str) -> dict[Cell, Any]:
        return {cell: value for cell in cells if (value := self._value(cell, convention)) is not None}

    def _value(self, cell: Cell, convention: str) -> Any:
        if isinstance(cell, self.type.native):
            return cell
        if self.quantities and cell in self.quantities.parts:
            text, factor = self.quantities.parts[cell]
            number = self.type.parse(text, convention)
            return None if number is None else float(f"{number * factor:.15g}")
        if self._insist and self.type is NUMBERS:
            return self.type.parse(re.sub(r"^0+(?=\d)", "", cell_text(cell)), convention)
        return self.type.parse(cell_text(cell), convention) if isinstance(cell, str) or self._insist else None


def _is_most(part: int, whole: int) -> bool:
    return part >= 2 and (part >= _MOST * whole or part == whole - 1)
