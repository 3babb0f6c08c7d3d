"""The `plot` command, which draws a view of a collection to a file."""

import argparse
import re
import sys
from functools import partial
from pathlib import Path

from compute.analyses.language_model import is_at_hand, is_turned_off, obstacle
from compute.layouts.entourage.view import EntourageView
from compute.layouts.hexmap.view import HexmapView
from compute.layouts.image_plots.similarity_map import MapView
from compute.layouts.view import View
from compute.preparing import ready_plot
from compute.render import poster
from compute.render.paper import Paper, format_of
from compute.tables.spreadsheet import to_csv

from .output import progress_display, write_result
from .views import named_view, view_parsers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for command in view_parsers(parser.add_subparsers(dest="view", required=True)):
        command.add_argument(
            "--out", type=Path, metavar="X.png", help="or X.pdf or X.svg; default: COLLECTION-VIEW.png"
        )
        command.add_argument("--layout", type=Path, metavar="X.csv", help="write where each image is")
        detail = command.add_mutually_exclusive_group()
        detail.add_argument(
            "--size",
            type=int,
            help=f"pixels on the longer side, up to {poster.MAX_SIDE} (default: {poster.DEFAULT_SIDE})",
        )
        detail.add_argument("--dpi", type=float, help=f"the resolution of a figure's pictures (default: {Paper.dpi})")
        command.add_argument("--width", type=float, metavar="MM", help=f"a figure's width (default: {Paper.width})")
        command.add_argument(
            "--paper", action="store_true", help="use a white background, and text sized for a figure 180 mm wide"
        )


def run(options: argparse.Namespace) -> int:
    view, out, warning = named_view(options), options.out, ""
    if out is None and options.layout is None:
        out = Path(re.sub(r"[^\w-]+", "-", f"{view.collection}-{view.kind}") + ".png")
    kind = format_of(str(out or ""))
    size = _size(options, kind)
    with progress_display() as display:
        ready = ready_plot(view, options.selection, progress=display, will_draw=bool(out))
        if out:
            picture = ready.poster(size, options.theme, options.paper)
            write_result(out, picture.file(kind, partial(display, "Drawing")))
            warning = picture.warning
    if options.layout:
        write_result(options.layout, [to_csv(ready.plot.layout_table()).encode()])
    print(*filter(None, [ready.caption, warning, _advice(view)]), sep="\n", file=sys.stderr)
    print(*filter(None, [out, options.layout]), sep="\n")
    return 0


def _advice(view: View) -> str:
    """Say so if the plot would be better with the language-image model, which is not here."""
    if is_turned_off() or is_at_hand():
        return ""
    if isinstance(view, HexmapView) and view.search and not view.is_on_web and (reason := obstacle()):
        return f"Only everyday scenes and objects are recognised. {reason}"
    has_names = isinstance(view, EntourageView | MapView) and view.names and not getattr(view, "group_by", None)
    return "To name the groups by what they show, run “imagescape models fetch” once." if has_names else ""


def _size(options: argparse.Namespace, kind: str) -> int | Paper:
    """Return the output's size: pixels for a PNG, or a Paper for a PDF, an SVG, or a PNG with --width or --dpi."""
    if kind == "png" and options.width is None and options.dpi is None:
        return poster.DEFAULT_SIDE if options.size is None else int(options.size)
    paper = Paper(**{name: value for name in ("width", "dpi") if (value := getattr(options, name)) is not None})
    return paper if options.size is None else Paper(paper.width, options.size / paper.inches)
