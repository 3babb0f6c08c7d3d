"""How long work reports on itself, and saves as it goes."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from .errors import InputError

Item = TypeVar("Item")

Progress = Callable[[str, int, int], None]
"""Called often with (stage, done, total). It stops the work by raising CancelledError."""

_SECONDS_PER_BATCH = 1.0


class CancelledError(InputError):
    """The user asked for the work to stop."""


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
