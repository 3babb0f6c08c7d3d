"""A table as a grid of cells, with no view yet on what they mean, and what a user can say about how to read it."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from ...errors import InputError
from ..columns import ColumnKind

Cell = str | float | datetime
"""Numbers and dates keep their type where the format has types. An empty cell is ""."""

TABLE_FORMATS = "CSV, TSV, xlsx, JSON or Parquet"
MAX_TABLE_BYTES = 500 * 2**20
MAX_ROWS, MAX_COLUMNS, MAX_CELLS, MAX_CELL_LENGTH = 10_000_000, 20_000, 100_000_000, 1_000_000
DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, with their line numbers in the file.

    `has_header` is true where the format itself makes the first row the header. `sheet` names one of several.
    """

    rows: list[list[Cell]]
    lines: list[int]
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    has_header: bool = False
    sheet: str = ""


def check_size(rows: int, columns: int) -> None:
    """Refuse a table that is beyond the limits. Readers call it as they go, before the table can fill the memory."""
    if rows > MAX_ROWS + 1:  # with its header
        raise InputError(f"It has over {MAX_ROWS:,} rows, which is the limit. Leave out those that name no image.")
    if columns > MAX_COLUMNS:
        raise InputError(f"It has over {MAX_COLUMNS:,} columns, which is the limit. Leave out those not needed.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"It has over {MAX_CELLS:,} cells, which is the limit. Leave out some columns or rows.")


def cell_at(row: list[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def cell_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat(" ").removesuffix(" 00:00:00") if isinstance(cell, datetime) else cell


@dataclass(frozen=True)
class TableOptions:
    """How to read a table. None leaves a choice to the evidence in the file. `types` are by column name."""

    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    file_column: str | None = None
    types: dict[str, ColumnKind] = field(default_factory=dict)
