"""An audit's list as a download."""

from flask import Blueprint, Response, request

from compute.auditing.findings import Question
from compute.auditing.report import report
from compute.collection import open_collection

from .responses import csv_download

routes = Blueprint("audits", __name__)


@routes.get("/audit.csv")
def audit_list() -> Response:
    collection = open_collection(request.args["collection"])
    label, across, against = (request.args.get(name, "") for name in ("label", "across", "against"))
    return csv_download(f"{collection.entry.name} audit", report(collection, Question(label, across, against)))
