"""The `audit` command, which writes a collection's duplicates, outliers, faults and doubtful labels as CSV."""

import argparse
import sys
from pathlib import Path

from compute.auditing.audit import open_audit
from compute.auditing.categories import reliability
from compute.auditing.findings import GROUPED, TITLES, Question, list_findings, report
from compute.preparing import ready_audit
from compute.tables.spreadsheet import to_csv
from compute.wording import counted

from .flags import add_scheduler
from .output import progress_display, write_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("collection")
    parser.add_argument("--out", type=Path, metavar="X.csv", help="default: standard output")
    parser.add_argument("--label", default="", metavar="COLUMN", help="look for wrong labels in this column")
    parser.add_argument("--across", default="", metavar="COLUMN", help="look for copies that leak between its values")
    parser.add_argument("--against", default="", metavar="COLLECTION", help="look for copies in another collection")
    parser.add_argument("--sample", type=int, metavar="N", help="mark a varied sample of N images")
    parser.add_argument("--selection", default="", metavar="NAME", help="take the sample from a saved selection")
    add_scheduler(parser)


def run(options: argparse.Namespace) -> int:
    question = Question(options.label, options.across, options.against, options.sample, options.selection)
    with progress_display() as display:
        collection = ready_audit(options.collection, question, progress=display)
    write_result(options.out, [to_csv(report(collection, question)).encode()])
    audit, counts = open_audit(collection), []
    for check in question.checks(collection):
        if count := sum(finding.state != "dismissed" for finding in list_findings(collection, check)):
            counts.append(f"{TITLES[check.kind]}: {counted(count, 'group' if check.kind in GROUPED else 'image')}.")
    notes = [
        " ".join(counts) or "Nothing was found.",
        question.label and reliability(audit, question.label),
        audit.caveat,
    ]
    print(*filter(None, notes), sep="\n", file=sys.stderr)
    return 0
