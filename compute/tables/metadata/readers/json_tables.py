"""Read JSON and JSON Lines, in the shapes that pandas, web services and labelling tools write."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from ....errors import InputError
from ..grids import Grid, cell_at
from .records import MOST_COLUMNS, grid_of, to_cell

_BETWEEN_VALUES = re.compile(r"(?:[\s,\x1e]|(?://|#|```)[^\n]*+|/\*.*?\*/)*+", re.DOTALL)  # also comments and fences
_START = re.compile(_BETWEEN_VALUES.pattern + r"""(\{\s*["'}]|\[\s*[\[{"\]])""", re.DOTALL)
_TIME_HEADING = re.compile(r"date|time|_at$|^(modified|created|taken)$", re.IGNORECASE)
_MOST_PARTS, _DEEPEST = 50, 2


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def read_json(text: str, notes: list[str]) -> list[Grid]:
    """Return a grid for every way of reading the text as a table. The caller picks the one that names the images."""
    try:
        values, lines = _values(text)
        grids = list(_readings(values[0], 0)) if len(values) == 1 else [_list_grid(values, lines)]
    except json.JSONDecodeError as error:
        raise InputError(f"It is not valid JSON: on line {error.lineno}, {error.msg.lower()}. Correct it.") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("It is nested too deeply, or holds a number of thousands of digits.") from None
    return [replace(grid, notes=notes + grid.notes + _convert_timestamps(grid)) for grid in grids]


def _values(text: str) -> tuple[list[Any], list[int]]:
    """Parse values that follow one another, as in JSON Lines. Returns them with their line numbers."""
    decoder, values, lines, line, previous, end = json.JSONDecoder(strict=False), [], [], 1, 0, 0
    while (gap := _BETWEEN_VALUES.match(text, end)) and (start := gap.end()) < len(text):
        line, previous = line + text.count("\n", previous, start), start
        value, end = decoder.raw_decode(text, start)
        values.append(value)
        lines.append(line)
    return values, lines


def _readings(value: Any, depth: int) -> Iterator[Grid]:
    if isinstance(value, list):
        yield _list_grid(value)
    elif not isinstance(value, dict):
        return
    elif _is_coco(value):
        yield grid_of(_coco_records(value))
    elif _are_all(list, value.get("data")) and isinstance(value.get("columns"), list):  # pandas' "split"
        names, index = list(map(str, value["columns"])), value.get("index", [])
        records = [dict(zip(names, row, strict=False)) for row in value["data"]]
        yield _keyed_grid(dict(zip(index, records, strict=True))) if _is_index(index, records) else grid_of(records)
    else:
        yield from _readings_of_object(value, depth)


def _readings_of_object(value: dict[str, Any], depth: int) -> Iterator[Grid]:
    """Read an object as records by key, as columns by heading, as one record, and as the wrapper of a table."""
    yield _keyed_grid(value)
    parts = list(value.values())
    if len(parts) <= MOST_COLUMNS and _are_all(dict, parts):
        records: dict[str, dict[str, Any]] = defaultdict(dict)
        for heading, column in value.items():
            for key, cell in column.items():
                records[key][heading] = cell
        yield _keyed_grid(records)
    elif len(parts) <= MOST_COLUMNS and _are_all(list, parts) and len(set(map(len, parts))) == 1:
        yield grid_of(dict(zip(value, row, strict=True)) for row in zip(*parts, strict=True))
    if len(parts) <= _MOST_PARTS and depth < _DEEPEST:
        tables = {name: part for name, part in value.items() if _are_all(dict, part)}
        if len(tables) > 1 and len({frozenset(part[0]) for part in tables.values()}) == 1:  # one for each split
            yield grid_of({"part": name} | record for name, part in tables.items() for record in part)
        for name, part in value.items():
            yield from (replace(grid, sheet=grid.sheet or name) for grid in _readings(part, depth + 1))
    if not depth and not _are_all(dict, parts):
        yield grid_of([value])


def _list_grid(items: list[Any], lines: list[int] | None = None) -> Grid:
    if _are_all(list, items):
        return Grid([list(map(to_cell, item)) for item in items], lines or list(range(1, len(items) + 1)))
    return grid_of((item if isinstance(item, dict) else {"value": item} for item in items), lines)


def _keyed_grid(records: dict[Any, Any]) -> Grid:
    """Make a row for each key. Keys that just count up from 0 get no heading, like a pandas index."""
    is_counter = all(str(key) == str(number) for number, key in enumerate(records))
    rows = ((key, record if isinstance(record, dict) else {"value": record}) for key, record in records.items())
    return grid_of({"" if is_counter else "(key)": key} | record for key, record in rows)


def _are_all(kind: type, items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(item, kind) for item in items)


def _is_index(index: Any, records: list[Any]) -> bool:
    return _are_all(str, index) and len(set(index)) == len(index) == len(records)


def _is_coco(value: dict[str, Any]) -> bool:
    has_images = _are_all(dict, value.get("images")) and all("id" in image for image in value["images"])
    return has_images and any(isinstance(value.get(part), list) for part in ("annotations", "categories"))


def _coco_records(coco: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield each image with its categories, captions and annotation count. See cocodataset.org/#format-data."""

    def listed(holder: dict[str, Any], part: str) -> list[dict[str, Any]]:
        return holder[part] if _are_all(dict, holder.get(part)) else []

    categories = {str(category.get("id")): category for category in listed(coco, "categories")}
    licences = {str(licence.get("id")): licence.get("name") for licence in listed(coco, "licenses")}
    annotations: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for annotation in listed(coco, "annotations"):
        annotations[str(annotation.get("image_id"))] += listed(annotation, "segments_info") or [annotation]
    for image in coco["images"]:
        of_image = annotations.get(str(image["id"]), [])
        ids = dict.fromkeys(str(item["category_id"]) for item in of_image if "category_id" in item)
        named = [categories.get(number, {}) | {"id": number} for number in ids]
        yield image | {
            "license": licences.get(str(image.get("license")), image.get("license")),
            "categories": [str(category.get("name", category["id"])) for category in named],
            "supercategories": [str(name) for c in named if (name := c.get("supercategory")) not in (None, "", "none")],
            "caption": " / ".join(str(item["caption"]).strip() for item in of_image if "caption" in item) or None,
            "annotations": len(of_image) if annotations else None,
        }


def _convert_timestamps(grid: Grid) -> list[str]:
    """Turn milliseconds since 1970, which is how pandas writes dates, into dates. Returns a note for each column."""
    notes = []
    for column, heading in enumerate(grid.rows[0] if grid.has_header else ()):
        rows = (
            [row for row in grid.rows[1:] if cell_at(row, column) != ""] if _TIME_HEADING.search(str(heading)) else []
        )
        values = [value for row in rows if isinstance(value := row[column], float) and abs(value) < 1e13]
        if values and len(values) == len(rows) and max(map(abs, values)) > 1e11:
            for row, value in zip(rows, values, strict=True):
                row[column] = datetime(1970, 1, 1) + timedelta(milliseconds=value)
            notes.append(f"The numbers of “{heading}” were read as dates, in milliseconds since 1970.")
    return notes
