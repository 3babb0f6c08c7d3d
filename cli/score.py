import argparse
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from compute.library.paths import readable, stored
from compute.library.scan import is_document, scan_folder
from compute.naturalness.batch import as_record, score_files
from compute.naturalness.methods import METHODS

from .output import progress_display

_MEASURES = ("slope", "distance", "deviation")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE_OR_FOLDER", help="sub-folders are included")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(options: argparse.Namespace) -> int:
    wanted = [item for path in options.paths for item in _expand(path)]
    outcomes = score_files([path for path, problem in wanted if not problem])
    records: list[dict[str, Any]] = []
    with progress_display() as display:
        for path, problem in wanted:
            records.append(as_record(readable(stored(path)), problem or next(outcomes)))
            display("Scoring", len(records), len(wanted))
    print(json.dumps(records) if options.json else _as_table(records))
    return int(any("error" in record for record in records))


def _expand(path: str) -> Iterator[tuple[str, str | None]]:
    """The files that an argument stands for, each with its problem if one is known already."""
    if not os.path.isdir(path):
        yield path, None
        return
    listing = scan_folder(Path(path))
    files = sorted([*(file for file in listing.files if not is_document(file)), *listing.unreadable])
    for file in files:
        yield os.path.join(path, file), listing.unreadable.get(file)
    if not files:
        yield path, "The folder holds no image."


def _as_table(records: list[dict[str, Any]]) -> str:
    lines = [
        "".join(f"{f' {method} ':-^28}  " for method in METHODS).rstrip(),
        "{:>7}{:>10}{:>11}  ".format(*_MEASURES) * len(METHODS) + "file",
    ]
    for record in records:
        if "error" in record:
            lines.append(f"{'not scored':<60}{record['file']}: {record['error']}")
        else:
            numbers = ([record[method][name] for name in _MEASURES] for method in METHODS)
            lines.append("".join("{:7.2f}{:10.2f}{:11.3f}  ".format(*row) for row in numbers) + record["file"])
    return "\n".join(lines)
