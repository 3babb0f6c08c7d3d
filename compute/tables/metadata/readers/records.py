"""Flatten nested records, as found in JSON and Parquet, into a grid."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from ..grids import Cell, Grid, cell_at, check_size

MOST_COLUMNS = 5000
"""The column limit for JSON and Parquet.

One way of reading JSON treats its keys as columns, and must give up quickly if the keys are really file names.
"""

_LARGEST_EXACT = 10**15


def grid_of(records: Iterable[Mapping[Any, Any]], lines: Iterable[int] | None = None) -> Grid:
    """Return a grid with a column for each non-empty field, with nested fields named like "artist.name".

    With more than MOST_COLUMNS fields, the grid is empty. Without `lines`, the records' numbers are used as line
    numbers.
    """
    positions: dict[str, int] = {}
    rows: list[list[Cell]] = []
    for record in records:
        cells = {positions.setdefault(name, len(positions)): to_cell(value) for name, value in _flat(record).items()}
        if len(positions) > MOST_COLUMNS:
            return Grid([], [], notes=[f"It has over {MOST_COLUMNS:,} fields, which is the limit. Leave some out."])
        check_size(len(rows) + 2, len(positions))
        rows.append([cells.get(position, "") for position in range(len(positions))])
    filled = [position for position in positions.values() if any(cell_at(row, position) != "" for row in rows)]
    rows.insert(0, list(positions))
    if len(filled) < len(positions):
        rows = [[cell_at(row, position) for position in filled] for row in rows]
    return Grid(rows, [0, *(lines or range(1, len(rows)))], has_header=True)


def to_cell(value: Any) -> Cell:
    """Convert a value to a cell. A list is written as JSON, as it would appear in a CSV file."""
    if isinstance(value, str):
        return value.strip().encode(errors="replace").decode()  # JSON may hold half a surrogate pair
    if value is None or isinstance(value, bytes):
        return ""
    if isinstance(value, bool) or (isinstance(value, int) and abs(value) >= _LARGEST_EXACT):
        return str(value)
    if isinstance(value, int | float | Decimal):
        return float(value) if math.isfinite(value) else ""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day)
    if isinstance(value, list | tuple | dict):
        return to_cell(json.dumps(value, ensure_ascii=False, default=str)) if value else ""
    return str(value)


def _flat(record: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Flatten a record. A list of records becomes a list for each of their fields."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{name}.")
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            lists = defaultdict(list)
            for item in value:
                for inner, inner_value in _flat(item, f"{prefix}{name}.").items():
                    lists[inner].append(inner_value)
            flat |= lists
        else:
            flat[str(to_cell(f"{prefix}{name}"))] = value
    return flat
