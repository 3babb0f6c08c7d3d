"""Read the bytes of a table file into grids of cells. The format is detected from the content."""

import re
from collections.abc import Callable

from ....errors import InputError
from ..encodings import decode_text
from ..grids import TABLE_FORMATS, Grid
from .delimited import read_delimited
from .json_tables import is_json, read_json
from .parquet import read_parquet
from .workbook import read_workbook


def read_grids(data: bytes, encoding: str | None, matches: Callable[[str], int]) -> list[Grid]:
    """Return a grid for each sheet, or for each way of reading a JSON file. See `decode_text` for `matches`."""
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data)
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:2000]):
        return [read_parquet(data)]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old or password-protected Excel file. Save it as xlsx or CSV.")
    if data.startswith(b"\x1f\x8b"):
        raise InputError("It is compressed with gzip. Unpack it first.")
    text, notes = decode_text(data, encoding, matches)
    if len(re.findall(r"[\x00-\x08]", text[:2000].rstrip("\0"))) > 3:
        raise InputError(f"It is not a table. Give a {TABLE_FORMATS} file.")
    text = text.replace("\0", "").rstrip("\x1a")
    return read_json(text, notes) if is_json(text) else [read_delimited(text, notes)]
