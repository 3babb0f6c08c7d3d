"""Write tables as CSV in which text stays text when a spreadsheet opens it."""

import re

import pandas as pd

_FORMULA_START = re.compile(r"[=+\-@\t\r]")


def to_csv(table: pd.DataFrame) -> str:
    """Return a table as CSV that is safe to open in a spreadsheet.

    Text that would be run as a formula gets a leading apostrophe. A path gets "./" instead, so that it still opens.
    """
    columns = {}
    for name, values in table.items():
        if pd.api.types.is_float_dtype(values):
            known = values.dropna()
            if ((known % 1 == 0) & (known.abs() < 2**53)).all():
                values = values.astype("Int64")
        elif pd.api.types.is_string_dtype(values.dtype):
            prefix = "./" if name in ("file", "folder") else "'"
            values = values.map(lambda text, prefix=prefix: _as_text(text, prefix), na_action="ignore")
        columns[_as_text(str(name), "'")] = values
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\r\n")


def _as_text(text: str, prefix: str) -> str:
    return prefix + text if _FORMULA_START.match(text) else text
