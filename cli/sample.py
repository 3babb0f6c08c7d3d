"""The `sample` command, which adds one of the built-in sample collections."""

import argparse

from compute.indexing.indexing import index_collection
from compute.sources.registry import source_of
from compute.sources.samples import SAMPLES, sample_entry
from compute.tasks.jobs import running_job

from .output import progress_display


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("which", choices=SAMPLES)


def run(options: argparse.Namespace) -> int:
    entry = sample_entry(options.which)
    with progress_display() as display, running_job(entry, display) as progress:
        source_of(entry).gather(progress)
        index_collection(entry, progress)
    print(entry.name)
    return 0
