"""From nested records, as JSON and Parquet hold them, to a flat grid."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from ..grids import Cell, Grid, cell_at, check_size

MOST_COLUMNS = 5000
"""For JSON and Parquet. One way to read a file takes its keys for columns, and must give up soon on file names."""

_LARGEST_EXACT = 10**15


def grid_of(records: Iterable[Mapping[Any, Any]], lines: Iterable[int] | None = None) -> Grid:
    """Give each field that holds anything a column, such as "artist.name".

    With over MOST_COLUMNS of them, the grid is empty. Without `lines`, a record's number stands for its line.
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
    """Convert a value. A list is written as JSON, as a CSV file would hold it."""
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
                for inner, own in _flat(item, f"{prefix}{name}.").items():
                    lists[inner].append(own)
            flat |= lists
        else:
            flat[str(to_cell(f"{prefix}{name}"))] = value
    return flat
