"""The `index` command, which adds a folder as a collection or refreshes an existing one."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import get_args

from compute.analyses.naturalness import NATURALNESS
from compute.analyses.review import REVIEW
from compute.analyses.runner import want_analyses
from compute.errors import InputError
from compute.images.display import Background, Scaling, Stack, parse_channels
from compute.images.formats import FORMAT_NAMES
from compute.indexing.adding import move_collection
from compute.indexing.display_rule import set_display
from compute.indexing.exclusions import set_exclusions, valid_patterns
from compute.indexing.indexing import index_collection
from compute.store import catalogue
from compute.store.catalogue import Entry
from compute.tables.metadata.attached import remove_table
from compute.tasks.jobs import running_job

from .flags import add_scheduler
from .index_result import UNDO, print_result
from .index_tables import add_table_arguments, tables_to_read, tables_to_remove
from .output import progress_display


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="sub-folders are included, and become a category")
    parser.add_argument("--name", help="the collection's name (default: the folder's)")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--moved", action="store_true", help="the collection's originals are now in this folder")
    parser.add_argument("--naturalness", action="store_true", help="also score each image, now and on every refresh")
    parser.add_argument("--review", action="store_true", help="also score and review each image as a screenshot")
    parser.add_argument(
        "--forget-missing", action="store_true", help="permanently delete the tags and marks of missing images"
    )
    parser.add_argument(
        "--exclude",
        action="append",
        metavar="PATTERN",
        help='leave out matching folders and files, now and on every refresh; can be repeated; "" clears the patterns',
    )
    add_scheduler(parser)
    add_table_arguments(parser)
    rule = parser.add_argument_group("display", "How to show scientific and transparent images. It is saved.")
    rule.add_argument(
        "--scaling", choices=get_args(Scaling), help="scale 16-bit and float images together, or each alone"
    )
    rule.add_argument("--channels", metavar="N,N,N", help='one channel as grey, up to three as RGB, or "automatic"')
    rule.add_argument("--stack", choices=get_args(Stack), help="how to flatten the slices or pages of a TIFF")
    rule.add_argument("--background", choices=get_args(Background), help="the background behind transparent pixels")


def run(options: argparse.Namespace) -> int:
    folder = catalogue.existing_folder(options.folder)
    name = folder.name if options.name is None else options.name
    known = _known_entry(name, folder, has_moved=options.moved)
    # Choices that cannot be used are reported before the long work, with nothing changed.
    rule, unwanted = _display_changes(options), tables_to_remove(options, known)
    patterns = None if options.exclude is None else valid_patterns(options.exclude, folder)
    tables = tables_to_read(options, folder, known)
    entry = known or catalogue.create_entry(name, folder)
    with progress_display() as display, running_job(entry, display) as progress:
        if entry.root != folder:
            move_collection(entry, folder)
        want_analyses(entry, [NATURALNESS, REVIEW] if options.review else [NATURALNESS] if options.naturalness else [])
        set_display(entry, **rule)
        if patterns is not None:
            set_exclusions(entry, patterns)
        for source in unwanted:
            print(remove_table(entry, source), UNDO, file=sys.stderr)
        report = index_collection(catalogue.get_entry(entry.id), progress, tables)
        if options.forget_missing:
            forgotten = catalogue.forget_missing(entry, catalogue.missing_files(entry))
            print(f"Missing images forgotten: {forgotten:,}", file=sys.stderr)
            report = replace(report, missing=0)

    print_result(catalogue.get_entry(entry.id), report, as_json=options.json)
    if report.indexed + report.unchanged == 0:
        if not known:
            catalogue.delete_entry(entry)
        if patterns:
            raise InputError(f"{folder} holds no readable image that --exclude lets in. Check the patterns.")
        raise InputError(f"{folder} holds no readable image. Give a folder of {FORMAT_NAMES} files.")
    return 0


def _known_entry(name: str, folder: Path, *, has_moved: bool) -> Entry | None:
    """Return the existing collection that this command refreshes, or None if it should create a new one."""
    known = catalogue.find_entry(name)
    if known is None or known.root == folder or has_moved:
        return known
    if known.name != catalogue.tidy_name(name):
        return None  # this is only a former name of that collection
    raise InputError(
        f"The collection “{known.name}” is for the folder {known.root}. Choose another --name, "
        "or add --moved if its images are now in this folder."
    )


def _display_changes(options: argparse.Namespace) -> dict[str, object]:
    changes = {part: value for part in ("scaling", "stack", "background") if (value := getattr(options, part))}
    return changes | ({} if options.channels is None else {"channels": parse_channels(options.channels)})
