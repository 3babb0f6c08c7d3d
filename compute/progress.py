"""Progress reporting, cancellation and periodic saving for long-running work."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from .errors import InputError

Item = TypeVar("Item")

Progress = Callable[[str, int, int], None]
"""A callback for (stage, done, total), where a total of 0 means unknown. It may raise CancelledError."""

_SECONDS_PER_BATCH = 1.0
_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


class CancelledError(InputError):
    """The user has cancelled the work, or nobody is waiting for its result any more."""


@contextmanager
def reporting_to(progress: Progress) -> Iterator[None]:
    """Send the `checkpoint` calls inside the block to `progress`. Jobs and background work use this."""
    token = _current.set(progress)
    try:
        yield
    finally:
        _current.reset(token)


def current_progress() -> Progress | None:
    return _current.get()


def checkpoint(stage: str, done: int = 0, total: int = 0) -> None:
    """Report progress to this thread's callback, if any. Pure functions use this, as they take no `Progress`."""
    if progress := _current.get():
        progress(stage, done, total)


def in_batches(items: Iterable[Item], stage: str, total: int, progress: Progress) -> Iterator[list[Item]]:
    """Yield the items in batches of about one second's work, so that an interruption loses no more than that."""
    progress(stage, 0, total)
    batch, started = [], time.monotonic()
    for done, item in enumerate(items, start=1):
        batch.append(item)
        if done == total or time.monotonic() - started > _SECONDS_PER_BATCH:
            yield batch
            batch, started = [], time.monotonic()
        progress(stage, done, total)
