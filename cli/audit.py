"""The `audit` command, which writes a collection's duplicates, outliers, faults and doubtful labels as CSV."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path

from compute.annotations.decisions import COPIES
from compute.auditing.audit import open_audit
from compute.auditing.categories import reliability
from compute.auditing.findings import list_findings
from compute.auditing.question import GROUPED, TITLES, Question
from compute.auditing.report import report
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
    parser.add_argument("--prefer-folder", default="", metavar="FOLDER", help="among copies, keep one in this folder")
    parser.add_argument(
        "--prefer-format", default="", metavar="EXTENSION", help="among copies, keep one of this format"
    )
    parser.add_argument("--quick", action="store_true", help="find only identical files, plain copies and faults")
    add_scheduler(parser)


def run(options: argparse.Namespace) -> int:
    question = Question(**{field.name: getattr(options, field.name) for field in fields(Question)})
    with progress_display() as display:
        collection = ready_audit(options.collection, question, progress=display)
    table = report(collection, question)
    write_result(options.out, [to_csv(table).encode()])
    audit, counts = open_audit(collection), []
    for check in question.checks(collection):
        if count := sum(finding.state != "dismissed" for finding in list_findings(collection, check)):
            counts.append(f"{TITLES[check.kind]}: {counted(count, 'group' if check.kind in GROUPED else 'image')}.")
    conflicts = sum(
        bool(group.evidence) for group in list_findings(collection, COPIES, question) if group.state == "open"
    )
    scattered = (collection.table["folder"].groupby(table["duplicate_group"]).nunique() > 1).sum()
    hint = (
        f"In {counted(scattered, 'group')}, copies lie in different folders. If those are labels, add --label folder."
    )
    notes = [
        " ".join(counts) or "Nothing was found.",
        f"Files to keep: {table['keep'].sum():,} of {len(table):,}.",
        conflicts and f"In {counted(conflicts, 'group')} of copies, the labels or tags differ, so one of each is kept.",
        scattered and not question.label and hint,
        question.label and not audit.is_quick and reliability(audit, question.label),
        audit.caveat,
    ]
    print(*filter(None, notes), sep="\n", file=sys.stderr)
    return 0
