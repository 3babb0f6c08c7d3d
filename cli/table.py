"""The `table` command, which writes a collection's columns as CSV."""

import argparse
from pathlib import Path

from compute.collection import open_collection
from compute.errors import InputError
from compute.options import listed_names
from compute.preparing import complete_columns
from compute.store.catalogue import get_entry
from compute.tables.spreadsheet import to_csv

from .output import print_failures, progress_display, write_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("collection")
    parser.add_argument(
        "--columns", type=listed_names, metavar="A,B", help="only these, computing any that are missing"
    )
    parser.add_argument("--out", type=Path, metavar="X.csv", help="default: standard output")


def run(options: argparse.Namespace) -> int:
    """Write the table. If some of its columns cannot be computed, the rest are written, and the exit code is 1."""
    entry = get_entry(options.collection)
    with progress_display() as display:
        problem = complete_columns(entry, display, options.columns or None)
    table = open_collection(entry.id).table
    rows = table.exported(options.columns or ())
    write_result(options.out, [to_csv(rows).encode()])
    print_failures(entry, [table.columns[name].computed_by for name in rows.columns])
    if problem:
        raise InputError(problem)
    return 0
