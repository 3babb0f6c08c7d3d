"""Routes that download a collection's table, its problem files, and its audit, as CSV."""

import pandas as pd
from flask import Blueprint, Response, request

from compute.auditing.findings import Question
from compute.auditing.findings import report as audit_table
from compute.collection import open_collection
from compute.collection.lacking import require_all_columns
from compute.indexing.import_report import file_problems, treated_files

from .responses import csv_download

routes = Blueprint("reports", __name__)


@routes.get("/reports/table.csv")
def table() -> Response:
    collection = open_collection(request.args["collection"])
    require_all_columns(collection)
    return csv_download(collection.entry.name, collection.table.exported())


@routes.get("/reports/problems.csv")
def problems() -> Response:
    """Return a CSV of the files with a problem or a display adjustment, and of all unmatched metadata."""
    collection = open_collection(request.args["collection"])
    rows = [
        (problem.file, problem.reason) for of_kind in file_problems(collection.entry).values() for problem in of_kind
    ]
    rows += [(treated.file, treated.reason) for treated in treated_files(collection.entry)]
    for report in collection.metadata_reports:
        table = report.table if len(collection.metadata_reports) > 1 else ""
        rows += [(row.key, f"{table or 'Metadata'} line {row.line}: {row.reason}.") for row in report.unmatched_rows]
        rows += [(file, f"No row in {table}." if table else "No metadata row.") for file in report.unmatched_images]
    return csv_download(f"{collection.entry.name} problems", pd.DataFrame(rows, columns=["file", "problem"]))


@routes.get("/audit.csv")
def audit_list() -> Response:
    collection = open_collection(request.args["collection"])
    label, across, against = (request.args.get(name, "") for name in ("label", "across", "against"))
    return csv_download(f"{collection.entry.name} audit", audit_table(collection, Question(label, across, against)))
