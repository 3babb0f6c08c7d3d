"""Functions that build the HTTP responses that several routes share."""

import re
from collections.abc import Iterable
from urllib.parse import quote

import pandas as pd
from flask import Response

from compute.tables.spreadsheet import to_csv


def download(name: str, pieces: Iterable[bytes], media_type: str) -> Response:
    """Stream `pieces` as a file to save, under a name that is made safe for the header."""
    name = re.sub(r"[^\w.() -]+", "-", name)
    plain = re.sub(r"[^\x20-\x7e]", "_", name)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
    return Response(pieces, mimetype=media_type, headers={"Content-Disposition": disposition})


def csv_download(name: str, table: pd.DataFrame) -> Response:
    """Send a table as CSV, with a byte-order mark, without which Excel garbles accents."""
    return download(f"{name}.csv", [to_csv(table).encode("utf-8-sig")], "text/csv")


def picture(data: bytes, media_type: str = "image/jpeg") -> Response:
    """Send a picture that the browser may cache. Its address must change whenever its content does."""
    return Response(data, mimetype=media_type, headers={"Cache-Control": "private, max-age=600"})
