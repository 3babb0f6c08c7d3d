"""Tables to download from the Collections page."""

import pandas as pd
from flask import Blueprint, Response, request

from compute.collection import open_collection
from compute.collection.lacking import require_all_columns
from compute.indexing.import_report import file_problems, treated_files

from .responses import csv_download

routes = Blueprint("reports", __name__, url_prefix="/reports")


@routes.get("/table.csv")
def table() -> Response:
    collection = open_collection(request.args["collection"])
    require_all_columns(collection)
    return csv_download(collection.entry.name, collection.table.exported())


@routes.get("/problems.csv")
def problems() -> Response:
    """Return every file with a problem or a treatment, and every row or image that the metadata did not match."""
    collection = open_collection(request.args["collection"])
    rows = [(problem.file, problem.reason) for own in file_problems(collection.entry).values() for problem in own]
    rows += [(treated.file, treated.reason) for treated in treated_files(collection.entry)]
    for report in collection.metadata_reports:
        table = report.table if len(collection.metadata_reports) > 1 else ""
        rows += [(row.key, f"{table or 'Metadata'} line {row.line}: {row.reason}.") for row in report.unmatched_rows]
        rows += [(file, f"No row in {table}." if table else "No metadata row.") for file in report.unmatched_images]
    return csv_download(f"{collection.entry.name} problems", pd.DataFrame(rows, columns=["file", "problem"]))
