"""Read Parquet files with arro3, which is a twentieth of the size of pyarrow."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ....errors import InputError
from ..grids import Grid, check_size
from .records import grid_of

_MOST_BYTES = 2 * 2**30


def read_parquet(data: bytes) -> Grid:
    unread: set[str] = set()
    try:
        grid = grid_of(_records(data, unread))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a Rust panic is not an Exception subclass
        raise InputError(f"It is not a readable Parquet file ({error}). Write it again.") from error
    notes = [f"The column “{name}” is of a type that is not read." for name in sorted(unread)]
    return replace(grid, notes=grid.notes + notes)


def _records(data: bytes, unread: set[str]) -> Iterator[dict[str, Any]]:
    from arro3.io import read_parquet as read_batches

    rows = size = 0
    for batch in read_batches(io.BytesIO(data)):
        rows, size = rows + batch.num_rows, size + batch.nbytes
        check_size(rows, batch.num_columns)
        if size > _MOST_BYTES:
            raise InputError("It unpacks to over 2 GB. Leave out the columns that are not needed.")
        columns = {}
        for name, column in zip(batch.column_names, batch.columns, strict=True):
            try:
                columns["" if name == "__index_level_0__" else name] = _as_list(column)
            except Exception:  # arro3's errors share no base class
                unread.add(name)
        yield from (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _as_list(column: Any) -> list[Any]:
    from arro3.core import DataType

    if DataType.is_float32(column.type):  # so that 0.1 does not become 0.10000000149
        return [None if text is None else float(text) for text in column.cast(DataType.string()).to_pylist()]
    return list(column.to_pylist())
