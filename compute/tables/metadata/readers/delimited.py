"""Read CSV and TSV files, with any of the usual delimiters."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from ....errors import InputError
from ..grids import Cell, Grid, check_size

_DELIMITERS = "\t;,|"
_ROWS_BETWEEN_CHECKS = 1000


def read_delimited(text: str, notes: list[str]) -> Grid:
    csv.field_size_limit(2**30)
    if stated := re.match(r'"?sep=(.)"?[^\r\n]*', text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text[:200_000], candidate))
    try:
        return Grid(*_split(text, delimiter, strict=True), delimiter, notes)
    except _QuoteError as error:
        # A quote inside a field is harmless. One that is never closed would swallow the rows after it.
        rows, lines = _split(text, delimiter, strict=False)
        if any("\n" in str(cell) for cell in rows[lines.index(error.line)]):
            raise InputError(f"Line {error.line} opens a quotation mark that is not closed. Close it.") from None
        return Grid(rows, lines, delimiter, notes)


class _QuoteError(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def _split(text: str, delimiter: str, *, strict: bool) -> tuple[list[list[Cell]], list[int]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=strict)
    rows: list[list[Cell]] = []
    lines, line, width = [], 1, 0
    try:
        for row in reader:
            if len(row) > width or not len(rows) % _ROWS_BETWEEN_CHECKS:
                check_size(len(rows) + 1, width := max(width, len(row)))
            cells: list[Cell] = [_plain(cell) for cell in row]
            if any(cells):
                rows.append(cells)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        raise _QuoteError(line) from None
    return rows, lines


def _plain(cell: str) -> str:
    """Undo the two ways in which CSV files protect text from spreadsheets: ="007" and '=1+1."""
    cell = cell.strip().strip("\u200b\ufeff")
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _regularity(text: str, delimiter: str) -> tuple[int, int]:
    """Score how well a delimiter cuts the lines into rows of one width, and leaves no stray quotes."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows = [row for row in islice(reader, 200) if len(row) > 1]
    widths = Counter(map(len, rows))
    return len(rows) + max(widths.values(), default=0), -sum('"' in cell for row in rows for cell in row)
