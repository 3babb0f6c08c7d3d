"""The `review` command, which prints the predicted ratings and the findings for screenshots."""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from typing import Any

from compute.analyses.models import review_model_or_none
from compute.errors import InputError
from compute.images.limits import Failure
from compute.naturalness.batch import for_each_file
from compute.naturalness.verdict import judge
from compute.reviews.batch import Outcome, Reviewer, as_record, check_viewing_width
from compute.reviews.checks.finding import KINDS
from compute.reviews.evidence import PLAIN_ONLY, UNLIKE, interval, standing
from compute.store.paths import readable, stored

from .output import progress_display
from .score import expand


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE_OR_FOLDER", help="sub-folders are included")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--viewing-width", type=int, metavar="PX", help="judge text at this width (default: the picture's, up to 1920)"
    )
    parser.add_argument(
        "--max-complexity", type=float, metavar="C", help="exit with 1 if a predicted complexity, 0-100, is above this"
    )
    parser.add_argument(
        "--fail-on",
        action="append",
        default=[],
        choices=[*KINDS, "any"],
        metavar="KIND",
        help=f"exit with 1 on a finding of this kind: {', '.join(KINDS)} or any; can be repeated",
    )


def run(options: argparse.Namespace) -> int:
    limit = math.inf if options.max_complexity is None else options.max_complexity
    if not limit >= 0:
        raise InputError("--max-complexity must be zero or more, such as 60.")
    check_viewing_width(options.viewing_width)
    wanted = [item for path in options.paths for item in expand(path)]
    results: list[tuple[str, Outcome]] = []
    with progress_display() as display:
        reviewer = Reviewer(review_model_or_none(display), options.viewing_width)
        outcomes = for_each_file(reviewer, [path for path, problem in wanted if not problem])
        for path, problem in wanted:
            results.append((readable(stored(path)), Failure(problem) if problem else next(outcomes)))
            display("Reviewing", len(results), len(wanted))
    records = [as_record(*result) for result in results]
    notes = [
        f"{file}: {' '.join(outcome[0].notes)}"
        for file, outcome in results
        if isinstance(outcome, tuple) and outcome[0].notes
    ]
    failures = [line for record in records for line in _failures(record, limit, options.fail_on)]
    print(json.dumps(records) if options.json else "\n".join(line for result in results for line in _lines(*result)))
    for line in [*([] if reviewer.network else [PLAIN_ONLY]), *notes, *failures]:
        print(line, file=sys.stderr)
    return int(bool(failures) or any("error" in record for record in records))


def _failures(record: dict[str, Any], limit: float, kinds: list[str]) -> Iterator[str]:
    """Yield a line for each way in which a review breaks --max-complexity or --fail-on."""
    if "error" not in record and record["complexity"]["value"] > limit:
        yield f"{record['file']}: complexity {record['complexity']['value']:.1f} is over {limit:g}"
    for finding in record.get("findings", ()):
        if {finding["kind"], "any"} & set(kinds):
            yield f"{record['file']}: {finding['kind']}: {finding['message']}"


def _lines(file: str, outcome: Outcome) -> Iterator[str]:
    if isinstance(outcome, Failure):
        yield f"{file}: not reviewed. {outcome.reason}"
        return
    score, review = outcome
    yield file
    yield f"  {judge(score).headline} (slope {score.standard.slope:.2f})"
    for name, prediction in review.predictions.items():
        caveat = f" {UNLIKE}" if prediction.unlike_training else ""
        yield f"  {name.capitalize()} {interval(name, prediction)}. {standing(name, prediction)}.{caveat}"
    for finding in review.findings:
        yield f"  {finding.kind} at {', '.join(map(str, finding.box))}: {finding.message}"
