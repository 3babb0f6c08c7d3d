"""A table as a grid of cells, the user's options for reading it, and patterns that classify column headings.

A heading is only ever used to settle a choice that the values leave open.
"""

import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from ...errors import InputError
from ..columns import ColumnKind

Cell = str | float | datetime
"""One cell. Numbers and dates keep their type if the file format has types. An empty cell is ""."""

TABLE_FORMATS = "CSV, TSV, xlsx, JSON or Parquet"
MAX_TABLE_BYTES = 500 * 2**20
MAX_ROWS, MAX_COLUMNS, MAX_CELLS, MAX_CELL_LENGTH = 10_000_000, 20_000, 100_000_000, 1_000_000
DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]
_FILE = re.compile(
    r"(source|local|relative|rel|full|original)?(image|img|picture|photo|file|screenshot|datei|bild|fichier|archivo)*"
    r"(s|name|path|id|url)?"
)


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a table, with their line numbers in the file.

    `has_header` is true if the file format guarantees that the first row is the header. `sheet` names the sheet if the
    file has several.
    """

    rows: list[list[Cell]]
    lines: list[int]
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    has_header: bool = False
    sheet: str = ""


def check_size(rows: int, columns: int) -> None:
    """Raise InputError if a table exceeds the limits. Readers call this as they go, before memory runs out."""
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
    """Options for reading a table. None means "infer from the file". `types` is keyed by column name."""

    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    file_column: str | None = None
    types: dict[str, ColumnKind] = field(default_factory=dict)


def _words(*alternatives: str) -> re.Pattern[str]:
    """Match any of these as a word, also in snake_case and camelCase."""
    return re.compile(rf"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{'|'.join(alternatives)})(?![a-z])")


DATE = re.compile(r"date|datum|fecha|day|taken|created|time", re.IGNORECASE)
YEAR = _words(r"\w{0,40}dat(e|es|ed|ing|um|ierung|ation)|fecha|years?|jahr|année|año|made|created|period|century|when")
EVENT = _words("acquired|added|born|captured|collected|died|modified|observed|published|received|scanned|shot|updated")
TAGS = _words("tags?|keywords?|labels|subjects|topics|categories|genres")
LABEL = _words("tags?|keywords?|labels?|class(es)?|categor(y|ies)|subjects?|topics?|genres?|species")
PROSE = _words("title|name|captions?|descriptions?|text|notes?|comments?|url|link")
IDENTIFIER = _words(
    r"(object|record|item|u?u)?id|identifier|no|nr|number(?! of)|nummer|code|ref|accession|inv\w{0,40}|sku"
)
MEASURE = _words(
    "price|cost|amount|value|weight|mass|size|width|height|length|depth|diameter|area|volume|score|rating|mean|ratio",
    "time|duration|dose|temp(erature)?|concentration|lat(itude)?|lon(gitude)?|x|y|z|[cmk]m|[mk]?g|percent",
)


def is_file_heading(text: str) -> bool:
    letters = re.sub(r"[\W_]", "", text.casefold())
    return bool(letters and _FILE.fullmatch(letters))
