"""Show a command's progress on standard error, and write its results to files."""

import sys
import time
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from compute.errors import InputError
from compute.store.catalogue import Entry
from compute.store.home import atomic_write
from compute.wording import counted

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Show progress as a bar in a terminal, and as an occasional line in a log."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(stage: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
                last = time.monotonic()
                print(f"{stage}: {done:,} of {total:,}" if total else stage, file=sys.stderr)

        yield log
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total or None)


def write_result(path: Path | None, pieces: Iterable[bytes]) -> None:
    """Write a result to a file, or with no path to standard output."""
    if path is None:
        sys.stdout.buffer.writelines(pieces)
        sys.stdout.buffer.flush()
        return
    with result_file(path) as file:
        file.writelines(pieces)


@contextmanager
def result_file(path: Path) -> Iterator[BinaryIO]:
    """Open an output file for writing atomically, so that a failure never leaves a partial file."""
    try:
        is_device = path.exists() and not path.is_file()
        with path.open("wb") if is_device else atomic_write(path.resolve()) as file:
            yield file
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another place.") from error


def print_failures(entry: Entry, names: Container[str]) -> None:
    """Print which of the named analyses failed on some images, with one example for each."""
    from compute.analyses.registry import failing_analyses  # imported here, to keep the start-up of `score` quick

    for analysis in failing_analyses(entry):
        if analysis.name in names and (failed := analysis.failures(entry)):
            images = counted(len(failed), "image")
            print(f"“{analysis.label}” is blank for {images}. {failed[0].file}: {failed[0].reason}", file=sys.stderr)
