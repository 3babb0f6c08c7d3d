"""Read a table that a test has written, without a library."""

import csv
import io

import pandas as pd

from compute.tables.metadata.grids import TableOptions
from compute.tables.metadata.joining import join_metadata
from compute.tables.metadata.parsing import parse_metadata

FILES = ["a/one.jpg", "a/two.jpg", "b/Trés.jpg"]


def read(content, files=FILES, **options):
    content = content.encode() if isinstance(content, str) else content
    return join_metadata(parse_metadata(content, files, TableOptions(**options)), files, taken={"width"})


def column(*values, name="value", delimiter=",", **options):
    """The kind, values and notes of a table with one column."""
    files, text = [f"{n}.jpg" for n in range(len(values))], io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("file", name), *zip(files, values, strict=True)])
    rows, columns, report = read(text.getvalue(), files, **options)
    return columns[name].kind, cells(rows[name]), report.notes


def cells(series):
    return [None if pd.isna(value) else value for value in series]
