"""The `trash` command, which lists removed items or restores one."""

import argparse
import time

from compute.errors import InputError
from compute.store.catalogue import list_entries
from compute.store.trash import KIND_NAMES, describe_restored, list_trash, restore
from compute.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--restore", type=int, metavar="NUMBER", help="bring back the item with this number")


def run(options: argparse.Namespace) -> int:
    removals = {removal.id: removal for removal in list_trash()}
    if options.restore is not None:
        if (removal := removals.get(options.restore)) is None:
            raise InputError(f"The trash has no item {options.restore}. Run “imagescape trash” to list its items.")
        print(describe_restored(removal, restore(removal)))
        return 0
    collections = {entry.id: f" in {entry.name}" for entry in list_entries()}
    for number, removal in removals.items():
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(removal.removed))
        print(
            f"{number}: {KIND_NAMES[removal.kind]} “{removal.name}”{collections.get(removal.collection or 0, '')}: "
            f"{removal.summary}. Removed {when}; {counted(removal.days_left, 'day')} left."
        )
    if not removals:
        print("The trash is empty.")
    return 0
