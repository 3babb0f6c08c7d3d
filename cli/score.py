"""The `score` command, which prints the naturalness scores of screenshots."""

import argparse
import json
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from compute.errors import InputError
from compute.images.limits import Failure
from compute.naturalness.batch import as_record, for_each_file, try_to_score
from compute.naturalness.methods import MEASURES, METHODS, flat_numbers
from compute.naturalness.verdict import NATURAL_BAND
from compute.store.listing import is_document, scan_folder
from compute.store.paths import readable, stored

from .output import progress_display, write_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE_OR_FOLDER", help="sub-folders are included")
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print the result as JSON")
    formats.add_argument("--csv", action="store_true", help="print the result as CSV")
    parser.add_argument(
        "--max-distance", type=float, metavar="D", help="exit with 1 if a standard slope is further than this from -2"
    )


def run(options: argparse.Namespace) -> int:
    limit = math.inf if options.max_distance is None else options.max_distance
    if not limit >= 0:
        raise InputError(f"--max-distance must be zero or more, such as {NATURAL_BAND}.")
    wanted = [item for path in options.paths for item in expand(path)]
    outcomes = for_each_file(try_to_score, [path for path, problem in wanted if not problem])
    records: list[dict[str, Any]] = []
    notes = []
    with progress_display() as display:
        for path, problem in wanted:
            file, outcome = readable(stored(path)), Failure(problem) if problem else next(outcomes)
            records.append(as_record(file, outcome))
            if not isinstance(outcome, Failure) and outcome.notes:
                notes.append(f"{file}: {' '.join(outcome.notes)}")
            display("Scoring", len(records), len(wanted))
    for note in notes:
        print(note, file=sys.stderr)
    if options.csv:
        write_result(None, [_as_csv(records).encode()])
    else:
        print(json.dumps(records) if options.json else _as_table(records))
    too_far = [record for record in records if "error" not in record and record["standard"]["distance"] > limit]
    for record in too_far:
        print(f"{record['file']}: distance {record['standard']['distance']:.3f} is over {limit:g}", file=sys.stderr)
    return int(bool(too_far) or any("error" in record for record in records))


def _as_csv(records: list[dict[str, Any]]) -> str:
    import pandas as pd

    from compute.tables.spreadsheet import to_csv

    rows = [record if "error" in record else record | flat_numbers(record) for record in records]
    numbers = [f"{method}_{name}" for method in METHODS for name in MEASURES]
    return to_csv(pd.DataFrame(rows, columns=["file", *numbers, "error"]))


def _as_table(records: list[dict[str, Any]]) -> str:
    lines = [
        "".join(f"{f' {method} ':-^28}  " for method in METHODS).rstrip(),
        "{:>7}{:>10}{:>11}  ".format(*MEASURES) * len(METHODS) + "file",
    ]
    for record in records:
        if "error" in record:
            lines.append(f"{'not scored':<60}{record['file']}: {record['error']}")
        else:
            numbers = ([record[method][name] for name in MEASURES] for method in METHODS)
            lines.append("".join("{:7.2f}{:10.2f}{:11.3f}  ".format(*row) for row in numbers) + record["file"])
    return "\n".join(lines)


def expand(path: str) -> Iterator[tuple[str, str | None]]:
    """Yield (file, problem) for a file, or for each image in a folder. The problem is None unless one is known."""
    if not os.path.isdir(path):
        yield path, None
        return
    listing = scan_folder(Path(path))
    files = sorted([*(file for file in listing.files if not is_document(file)), *listing.unreadable])
    for file in files:
        yield os.path.join(path, file), listing.unreadable.get(file)
    if not files:
        yield path, "The folder holds no image."
