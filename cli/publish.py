"""The `publish` command, which writes a view as a static website."""

import argparse
import sys
from pathlib import Path

from compute.preparing import ready_plot
from compute.publishing.choices import SiteOptions, saved_view
from compute.publishing.site import Chapter, Site
from compute.publishing.writing import check_target, write_folder
from compute.store.catalogue import get_entry

from .output import progress_display
from .views import named_view, view_parsers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for command in view_parsers(parser.add_subparsers(dest="view", required=True), taken=["columns"]):
        command.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="new, empty, or an earlier site")
        command.add_argument(
            "--columns",
            dest="published",
            nargs="+",
            action="extend",
            metavar="A,B",
            help="the columns to show and search; default: none",
        )
        command.add_argument("--title", help="default: the collection's name")
        command.add_argument("--credit", help="a line at the foot of the page")
        command.add_argument("--saved", action="append", metavar="NAME", help="add this saved view; may be repeated")
        command.add_argument(
            "--picture-size", type=int, metavar="PIXELS", help="the size of the enlarged pictures (default: 1024)"
        )
        command.add_argument(
            "--originals", action="store_true", help="include the original files, with their EXIF and GPS data"
        )
        command.add_argument("--dry-run", action="store_true", help="only say how large it will be")


def run(options: argparse.Namespace) -> int:
    view, chosen = (
        named_view(options),
        SiteOptions.parse(vars(options) | {"columns": ",".join(options.published or [])}),
    )
    saved = [saved_view(get_entry(view.collection), name) for name in options.saved or []]
    check_target(options.out)
    wanted = [(view.kind.capitalize(), view, options.selection)]
    wanted += [(named.name, named.view, named.query.get("selection", "")) for named in saved]
    with progress_display() as display:
        chapters = []
        for name, chapter_view, selection in wanted:
            ready = ready_plot(chapter_view, selection, progress=display)
            print(ready.caption, file=sys.stderr)
            chapters.append(Chapter(name, ready.plot, ready.selected))
        site = Site(chapters, chosen)
        print(site.statement(), file=sys.stdout if options.dry_run else sys.stderr)
        if not options.dry_run:
            write_folder(site.files(display), options.out, display)
    if not options.dry_run:
        print(options.out / "index.html")
    return 0
