import argparse
import re
from pathlib import Path
from typing import Literal, get_args, get_origin

from compute.errors import InputError
from compute.layouts.plots import VIEWS, make_plot, parse_view
from compute.layouts.view import View
from compute.library.catalogue import enable_scores
from compute.library.collection import Table, open_collection
from compute.library.columns import NATURALNESS
from compute.library.indexing import index_collection
from compute.library.jobs import running_job
from compute.library.spreadsheet import to_csv
from compute.render import poster

from .output import progress_display, write_result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    views = parser.add_subparsers(dest="view", required=True)
    for kind, view in VIEWS.items():
        command = views.add_parser(kind, help=view.__doc__, description=view.__doc__, allow_abbrev=False)
        command.add_argument("collection")
        command.add_argument("--out", type=Path, metavar="X.png", help=f"default: COLLECTION-{kind}.png")
        command.add_argument("--layout", type=Path, metavar="X.csv", help="write where each image is")
        command.add_argument(
            "--size",
            type=int,
            default=poster.DEFAULT_SIDE,
            help=f"pixels on the longer side, up to {poster.MAX_SIDE} (default: %(default)s)",
        )
        command.add_argument("--theme", choices=poster.BACKGROUNDS, default="dark", help="the background")
        _add_view_flags(command, view)


def _add_view_flags(parser: argparse.ArgumentParser, view: type[View]) -> None:
    for name, option in view.options().items():
        field, flag = view.model_fields[name], "--" + name.replace("_", "-")
        if field.annotation is bool:
            parser.add_argument(flag, action=argparse.BooleanOptionalAction, help=option.help)
        else:
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else None
            default = "" if field.default is None else f" (default: {field.default})"
            metavar = "COLUMN" if option.columns else None
            parser.add_argument(flag, choices=choices, metavar=metavar, help=option.help + default)


def run(options: argparse.Namespace) -> int:
    view = parse_view(vars(options))
    out = options.out
    if out is None and options.layout is None:
        out = Path(re.sub(r"[^\w-]+", "-", f"{view.collection}-{view.kind}") + ".png")
    if out and out.suffix.lower() not in (".png", ""):
        raise InputError(f"The picture is a PNG. Name it {out.with_suffix('.png')}.")
    collection = open_collection(view.collection)
    if not len(collection.table):
        raise InputError(f"“{view.collection}” holds no image yet. Index it first.")
    with progress_display() as display:
        lacks_scores = _lacks_scores(view, collection.table)
        if lacks_scores:
            enable_scores(collection.entry)
        if lacks_scores or (out and collection.lacks_thumbnails):
            with running_job(collection.entry, display) as progress:
                index_collection(collection.entry, progress)
        plot = make_plot(view)
        if out:
            picture = poster.poster_png(
                plot,
                options.size,
                theme=options.theme,
                on_band=lambda done, total: display("Drawing", done, total),
            )
            write_result(out, picture)
    if options.layout:
        write_result(options.layout, [to_csv(plot.layout_table()).encode()])
    print(*filter(None, [out, options.layout]), sep="\n")
    return 0


def _lacks_scores(view: View, table: Table) -> bool:
    """Whether the view names a naturalness column that the collection does not have yet."""
    named = filter(None, (getattr(view, name) for name, option in view.options().items() if option.columns))
    unknown = [name for name in named if not any(column.is_called(name) for column in table.columns.values())]
    return any(column.is_called(name) for name in unknown for column in NATURALNESS)
