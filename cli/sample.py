import argparse

from compute.indexing.indexing import index_collection
from compute.sources.samples import SAMPLES, sample_entry, write_sample
from compute.tasks.jobs import running_job

from .output import progress_display


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("which", choices=SAMPLES)


def run(options: argparse.Namespace) -> int:
    entry = sample_entry(options.which)
    with progress_display() as display, running_job(entry, display) as progress:
        write_sample(entry, progress)
        index_collection(entry, progress)
    print(entry.name)
    return 0
