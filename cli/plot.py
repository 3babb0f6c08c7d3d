import argparse
import re
import sys
from functools import partial
from pathlib import Path
from typing import Literal, get_args, get_origin

from compute.errors import InputError
from compute.layouts.plots import VIEWS, make_plot, parse_view
from compute.layouts.view import View
from compute.library.collection import Table
from compute.library.columns import NATURALNESS
from compute.library.concepts import CONCEPTS, PREFIX
from compute.library.features import get_feature
from compute.library.spreadsheet import to_csv
from compute.options import as_text
from compute.render import poster
from compute.search.local import keep_example

from .output import progress_display, write_result
from .preparing import holding_images, prepare

_PLACEHOLDERS = {"any": "COLUMN", "groups": "COLUMN", "features": "A,B", "collections": "A,B", "weights": "A=1,B=0.5"}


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
        elif option.source == "filter":
            parser.add_argument(flag, action="append", help=f"{option.help}; may be repeated")
        else:
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else None
            default = "" if field.default in (None, ()) else f" (default: {as_text(field.default)})"
            metavar = _PLACEHOLDERS.get(option.source or "")
            flags = [flag, "--query"] if name == "search" else [flag]
            parser.add_argument(*flags, choices=choices, metavar=metavar, help=option.help + default)


def run(options: argparse.Namespace) -> int:
    view = parse_view(vars(options) | {"filter": ";".join(options.filter or [])} | _example(options))
    out = options.out
    if out is None and options.layout is None:
        out = Path(re.sub(r"[^\w-]+", "-", f"{view.collection}-{view.kind}") + ".png")
    if out and out.suffix.lower() not in (".png", ""):
        raise InputError(f"The picture is a PNG. Name it {out.with_suffix('.png')}.")
    with progress_display() as display:
        view.fetch(wait=True, watcher=display)
    for collection in map(holding_images, (*view.collections(), *view.other_sources())):
        entry, lacks_scores = collection.entry, _lacks_scores(view, collection.table)
        concepts = [get_feature(entry, CONCEPTS)] * any(name.startswith(PREFIX) for name in view.named_columns())
        prepare(
            entry,
            view.needed_features(entry) + concepts,
            thumbnails=bool(out) or view.reads_pixels,
            scores=lacks_scores,
        )
    plot = make_plot(view)
    if not len(plot.placement):
        filtered_out = f"None of the {plot.hidden:,} images passes the filter. Loosen it."
        raise InputError(" ".join(plot.placement.remarks.notes) or filtered_out)
    if out:
        with progress_display() as display:
            picture = poster.poster_png(plot, options.size, theme=options.theme, on_band=partial(display, "Drawing"))
            write_result(out, picture)
    if options.layout:
        write_result(options.layout, [to_csv(plot.layout_table()).encode()])
    print(plot.placement.caption, *plot.placement.remarks.notes, sep="\n", file=sys.stderr)
    print(*filter(None, [out, options.layout]), sep="\n")
    return 0


def _example(options: argparse.Namespace) -> dict[str, str]:
    """A file on disk can be an example here, and not in a link, which must not read the server's files."""
    path = Path(getattr(options, "example", None) or "")
    return {"example": keep_example(path.read_bytes())} if path.is_file() else {}


def _lacks_scores(view: View, table: Table) -> bool:
    """Whether the view names a naturalness column that the collection does not have yet."""
    unknown = [name for name in view.named_columns() if not any(c.is_called(name) for c in table.columns.values())]
    return any(column.is_called(name) for name in unknown for column in NATURALNESS)
