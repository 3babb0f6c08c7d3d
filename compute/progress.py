"""How long work reports on itself, is stopped, and saves as it goes."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from .errors import InputError

Item = TypeVar("Item")

Progress = Callable[[str, int, int], None]
"""Called often with (stage, done, total), where a total of 0 is unknown. It may raise CancelledError to stop."""

_SECONDS_PER_BATCH = 1.0
_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


class CancelledError(InputError):
    """The user has asked for the work to stop, or nobody waits for it any more."""


@contextmanager
def reporting_to(progress: Progress) -> Iterator[None]:
    """Send a block's checkpoints to `progress`. Jobs and work in the background do this."""
    token = _current.set(progress)
    try:
        yield
    finally:
        _current.reset(token)


def current_progress() -> Progress | None:
    return _current.get()


def checkpoint(stage: str, done: int = 0, total: int = 0) -> None:
    """Report to whoever waits for this thread. It is the `Progress` of pure functions, which are handed none."""
    if progress := _current.get():
        progress(stage, done, total)


def in_batches(items: Iterable[Item], stage: str, total: int, progress: Progress) -> Iterator[list[Item]]:
    """Yield a second's worth of items at a time, which is the most that is lost if the work is cut off."""
    progress(stage, 0, total)
    batch, started = [], time.monotonic()
    for done, item in enumerate(items, start=1):
        batch.append(item)
        if done == total or time.monotonic() - started > _SECONDS_PER_BATCH:
            yield batch
            batch, started = [], time.monotonic()
        progress(stage, done, total)
