"""Cache a collection's catalogued columns in one file, which every process maps instead of reading the catalogue.

The file is in the safetensors format: a JSON header followed by plain arrays. Its name is derived from the collection's
`columns_token`, which the catalogue's triggers change whenever a row that goes into the file changes.
"""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xxhash
from filelock import FileLock
from pydantic import TypeAdapter
from safetensors import SafetensorError
from safetensors.numpy import save

from ..caches import memoized
from ..store.catalogue import Entry
from ..store.home import atomic_write, library_folder
from ..store.memory_maps import map_array
from ..version import VERSION
from .catalogued import Catalogued, read_catalogued
from .columns import Column
from .metadata.assigning import UnmatchedRow
from .metadata.joining import MatchReport
from .table import Table
from .values import ByteStrings, Numbers, Texts, Values

COLUMNS_VERSION = 4
_KINDS = {"F64": np.float64, "I64": np.int64, "I32": np.int32, "U8": np.uint8}
_RESULTS = "results of "
_PARALLEL = ("ids", "stamps", "slots")


@memoized(key=lambda entry, taken: (_path(entry, taken),))
def open_catalogued(entry: Entry, taken: set[str]) -> Catalogued:
    """Return the result of `read_catalogued`, mapped from the cache file, which is created if it is missing."""
    path = _path(entry, taken)
    if mapped := _mapped(path):
        return mapped
    with FileLock(library_folder("locks") / f"columns-{entry.id}"):  # one process reads, and the others wait for it
        if mapped := _mapped(path):
            return mapped
        catalogued = read_catalogued(entry, taken)
        with suppress(OSError, SafetensorError):  # a full disk costs only time and memory
            _write(path, catalogued)
    return _mapped(path) or catalogued


def _path(entry: Entry, taken: set[str]) -> Path:
    sources = [COLUMNS_VERSION, VERSION, entry.columns_token, sorted(taken)]
    return entry.derived / f"columns-{xxhash.xxh3_64_hexdigest(json.dumps(sources).encode())}.safetensors"


def _write(path: Path, catalogued: Catalogued) -> None:
    arrays = {name: getattr(catalogued, name) for name in _PARALLEL} | _string_arrays("paths", catalogued.paths)
    arrays |= {_RESULTS + key: values for key, values in catalogued.results.items()}
    described = []
    for number, (name, column) in enumerate(catalogued.table.columns.items()):
        values = catalogued.table.values[name]
        if isinstance(values, Texts):
            arrays |= {f"{number}": values.codes} | _string_arrays(f"{number}", values.dictionary)
        elif values.distinct_count:
            arrays[f"{number}"] = values.array.view(np.int64) if column.kind == "date" else values.array
        kind = "text" if isinstance(values, Texts) else values.array.dtype.name
        described.append([asdict(column), kind, values.distinct_count])
    reports = catalogued.metadata_reports()
    for number, report in enumerate(reports):
        rows = [json.dumps([row.line, row.key, row.reason]).encode() for row in report.unmatched_rows]
        arrays |= _string_arrays(f"unmatched {number}", ByteStrings.of(rows))
    text = json.dumps([replace(report, unmatched_rows=[]) for report in reports], default=vars)
    arrays["reports"] = np.frombuffer(text.encode(), np.uint8)
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(path) as file:
        file.write(save({n: np.ascontiguousarray(a) for n, a in arrays.items()}, {"columns": json.dumps(described)}))
    for other in path.parent.glob("columns-*"):
        if other != path:
            with suppress(OSError):  # on Windows, if a server has it mapped; retried next time
                other.unlink()


def _string_arrays(name: str, strings: ByteStrings) -> dict[str, np.ndarray]:
    return {f"{name}.content": strings.content, f"{name}.edges": strings.edges}


def _mapped(path: Path) -> Catalogued | None:
    """Map a file, or return None if it is missing or damaged."""
    try:
        arrays, described = _arrays(path)
        count = len(arrays["ids"])
        columns = {column["name"]: Column(**column) for column, *_ in described}
        values = {
            column["name"]: _values(arrays, f"{number}", kind, distinct, count)
            for number, (column, kind, distinct) in enumerate(described)
        }
        reports = partial(_parsed_reports, arrays)
        ids, stamps, slots = (arrays[name] for name in _PARALLEL)
        results = {name.removeprefix(_RESULTS): array for name, array in arrays.items() if name.startswith(_RESULTS)}
        return Catalogued(
            Table(columns, values, count), ids, stamps, slots, _strings(arrays, "paths"), results, reports
        )
    except (OSError, ValueError, KeyError):
        return None


def _arrays(path: Path) -> tuple[dict[str, np.ndarray], list[Any]]:
    """Map the arrays and parse the columns' description. The safetensors library would copy each array."""
    with path.open("rb") as file:
        content = map_array(file, np.uint8, os.fstat(file.fileno()).st_size)
    start = 8 + int.from_bytes(content[:8].tobytes(), "little")
    header = json.loads(content[8:start].tobytes())
    described, body = json.loads(header.pop("__metadata__")["columns"]), content[start:]
    arrays = {
        name: body[slice(*item["data_offsets"])].view(_KINDS[item["dtype"]]).reshape(item["shape"])
        for name, item in header.items()
    }
    return arrays, described


def _values(arrays: dict[str, np.ndarray], name: str, kind: str, distinct: int, count: int) -> Values:
    if kind == "text":
        return Texts(arrays[name], _strings(arrays, name))
    return Numbers(arrays[name].view(kind) if distinct else np.broadcast_to(np.array(None, kind), count), distinct)


def _strings(arrays: dict[str, np.ndarray], name: str) -> ByteStrings:
    return ByteStrings.from_edges(arrays[f"{name}.content"], arrays[f"{name}.edges"])


def _parsed_reports(arrays: dict[str, np.ndarray]) -> list[MatchReport]:
    reports = TypeAdapter(list[MatchReport]).validate_python(json.loads(arrays["reports"].tobytes()))
    return [
        replace(report, unmatched_rows=_StoredRows(_strings(arrays, f"unmatched {number}")))
        for number, report in enumerate(reports)
    ]


class _StoredRows(Sequence[UnmatchedRow]):
    """The table rows that match no image, parsed lazily because a museum's catalogue can have a million."""

    def __init__(self, rows: ByteStrings) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, position: Any) -> Any:
        index = range(len(self))[position]
        return [self[n] for n in index] if isinstance(index, range) else UnmatchedRow(*json.loads(self._rows[index]))
