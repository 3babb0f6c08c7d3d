"""Read Excel's xlsx workbooks."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from datetime import datetime
from typing import Any

from ....errors import InputError
from ....wording import counted
from ..grids import Cell, Grid, cell_at, check_size

_MOST_UNPACKED_BYTES = 2 * 2**30
_STRICT = re.compile(rb"""((?:xmlns(?::\w+)?|Type)=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_LINE_BREAK = re.compile(r"(?:_x000D_)?(?:_x000A_|\n)|_x000D_")
# openpyxl reports merged cells and formulas only after loading the whole workbook twice, so search the XML instead.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_FORMULA = re.compile(rb'<c r="([A-Z]+\d+)"([^<>]*)>\s*<f\b[^<>]*?(?:/>|>[^<]*</f>)\s*(?:<v>([^<]*)</v>)?')


def read_workbook(data: bytes) -> list[Grid]:
    """Return a grid for each sheet."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise ValueError("it unpacks to over 2 GB")
            if "_rels/.rels" in archive.namelist() and _STRICT.search(archive.read("_rels/.rels")):
                return read_workbook(_transitional(archive))
            sheets: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            return [_grid(sheet, archive.read(sheet._worksheet_path), is_alone=len(sheets) == 1) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # zip, XML and workbook errors share no base class
        raise InputError(f"It is not a readable xlsx workbook ({error}). Save it as xlsx or CSV.") from error


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """Give a Strict Open XML workbook the namespaces of an ordinary one, as openpyxl knows no others."""
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            copy.writestr(name, _STRICT.sub(rb"\1http://schemas.openxmlformats.org/\2/2006/", archive.read(name)))
    return stream.getvalue()


def _grid(sheet: Any, xml: bytes, *, is_alone: bool) -> Grid:
    sheet.reset_dimensions()  # many writers state them wrongly
    filled, width = {}, 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        row = list(map(_workbook_cell, cells))
        while row and row[-1] == "":  # cells that are only formatted
            row.pop()
        if row:
            filled[line], width = row, max(width, len(row))
            check_size(len(filled), width)
    notes = _fill_merged(filled, xml) + _uncalculated(xml)
    return Grid(list(filled.values()), list(filled), notes=notes, sheet="" if is_alone else sheet.title)


def _fill_merged(rows: dict[int, list[Cell]], xml: bytes) -> list[str]:
    """Copy each merged cell's value down its rows. It is not copied across columns, where it is usually a title."""
    from openpyxl.utils import column_index_from_string

    lines, count, copied = list(rows), 0, 0
    for letters, top, bottom in _MERGED.findall(xml) if b"mergeCell " in xml else ():
        column = column_index_from_string(letters.decode()) - 1
        value = cell_at(rows.get(int(top), []), column)
        below = lines[bisect_left(lines, int(top) + 1) : bisect_right(lines, int(bottom))] if value != "" else []
        count, copied = count + bool(below), copied + len(below)
        check_size(copied // (column + 1), column + 1)  # overlapping ranges could refill the same cells endlessly
        for line in below:
            rows[line] += [""] * (column + 1 - len(rows[line]))
            rows[line][column] = value
    return (
        [f"The value of a merged cell was given to each of its rows: {counted(count, 'such cell')}."] if count else []
    )


def _uncalculated(xml: bytes) -> list[str]:
    """Return a note about formulas that were written by a script and never calculated. Some scripts store 0."""
    formulas = _FORMULA.findall(xml) if b"<f" in xml else []
    remedy = "Open the file in a spreadsheet program, recalculate it and save it."
    if empty := [place for place, attributes, value in formulas if not value and b't="str"' not in attributes]:
        return [
            f"Formulas with no stored value are read as empty: {len(empty):,}, first in {empty[0].decode()}. {remedy}"
        ]
    if len(formulas) > 1 and all(value == b"0" for _, _, value in formulas):
        return [f"All {len(formulas):,} formulas have the stored value 0, and may never have been calculated. {remedy}"]
    return []


def _workbook_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _LINE_BREAK.sub("\n", str(value)).strip()
    if value == int(value) and re.fullmatch("00+", cell.number_format or ""):
        return str(int(value)).zfill(len(cell.number_format))  # shown as 007
    return float(value)
