"""The `stats` command, which answers a statistical question about a collection."""

import argparse
import json
import sys
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import pandas as pd

from compute.layouts.statistics.view import StatsView
from compute.preparing import ready_answer
from compute.render.paper import Paper, format_of
from compute.statistics.report import as_rows, as_table
from compute.tables.spreadsheet import to_csv

from .flags import add_scheduler
from .output import progress_display, write_result
from .views import add_view_flags, named_view


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(view=StatsView.kind)
    parser.add_argument("collection")
    parser.add_argument("--json", action="store_true", help="print all the numbers as JSON")
    parser.add_argument("--out", type=Path, metavar="X.csv", help="write all the numbers as a table")
    parser.add_argument("--figure", type=Path, metavar="X.pdf", help="or X.svg or X.png: draw the answer")
    parser.add_argument("--width", type=float, default=Paper.width, metavar="MM", help="the figure's width")
    add_scheduler(parser)
    add_view_flags(parser, StatsView)


def run(options: argparse.Namespace) -> int:
    kind, paper, warning = format_of(str(options.figure or "")), Paper(options.width), ""
    with progress_display() as display:
        ready, answer = ready_answer(named_view(options), progress=display, will_draw=bool(options.figure))
        if options.figure:
            picture = ready.poster(paper, paper=True)
            write_result(options.figure, picture.file(kind))
            warning = picture.warning
    if options.out:
        write_result(options.out, [to_csv(as_table(answer)).encode()])
    if options.json:
        print(json.dumps(answer, indent=2))
    else:
        parts = (pd.DataFrame(rows).drop(columns="row") for _, rows in groupby(as_rows(answer), itemgetter("row")))
        texts = (
            part.dropna(axis=1, how="all").to_string(index=False, na_rep="", float_format="{:.4g}".format)
            for part in parts
        )
        print(answer["sentence"], *texts, f"Methods: {answer['methods']}", sep="\n\n")
    for message in filter(None, [*answer["warnings"], warning]):
        print(message, file=sys.stderr)
    return 0
