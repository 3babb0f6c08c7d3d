"""Parse lists of numbers that are typed in, or taken from a table that is not about images."""

import re
from collections import Counter

import numpy as np

from ...errors import InputError
from .grids import Cell, TableOptions, cell_text
from .kinds import type_columns
from .numbers import parse_number
from .readers import read_grids

_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?", re.IGNORECASE)


def typed_numbers(text: str) -> np.ndarray:
    """Parse numbers that are separated by line breaks, spaces, semicolons or commas."""
    if "\n" not in text.strip() and not re.search(r"[\s;]", text.strip()):
        text = text.replace(",", " ")  # 3,1,4 on one line is a list; a single number would be of no use
    words = [word for word in re.split(r",?[\s;]+|,$", text.strip()) if word]
    cells: list[Cell] = list(words)
    (column,), _ = type_columns(
        {"values": cells}, list(range(1, len(cells) + 1)), ",", TableOptions(types={"values": "number"})
    )
    if (column.kind == "number" and not column.set_aside) or not words:
        return np.array(column.values, float)
    if wrong := [word for word in words if parse_number(word, "point") is None and parse_number(word, "comma") is None]:
        raise InputError(f"“{wrong[0][:30]}” is not a number. Give one number on each line.")
    raise InputError("The commas could be decimal marks or not. Write the numbers like 1234.5.")


def number_columns(content: bytes) -> dict[str, list[float]]:
    """Return the numeric columns of a table, by name. A last row of totals is left out."""
    notes = []
    for grid in read_grids(content, None, lambda _: 0):
        width = max(map(len, grid.rows), default=0)
        rows = [row + [""] * (width - len(row)) for row in grid.rows]
        start = next((n for n, row in enumerate(rows) if any(map(_is_number, row))), len(rows))
        header = max(rows[:start], key=lambda row: sum(cell != "" for cell in row), default=[""] * width)
        names = list(map(cell_text, header))
        uses = Counter(names)
        if rows and any(_TOTAL.fullmatch(cell_text(cell)) for cell in rows[-1]):
            rows.pop()
        columns = {
            name if name and uses[name] == 1 else f"{name or 'column'} {n + 1}": [row[n] for row in rows[start:]]
            for n, name in enumerate(names)
        }
        typed, type_notes = type_columns(columns, grid.lines[start:], grid.delimiter, TableOptions())
        notes += type_notes
        if whole := [column for column in typed if column.kind == "number" and not column.set_aside]:
            return {column.name: [value for value in column.values if value is not None] for column in whole}
    raise InputError(" ".join(["It has no column of numbers.", *notes[:1]]))


def _is_number(cell: Cell) -> bool:
    return any(parse_number(cell_text(cell), mark) is not None for mark in ("point", "comma"))
