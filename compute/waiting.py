"""Let long work that a page waits for say how far it is, and stop once nobody waits."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

SECONDS_UNASKED = 5.0
"""Work whose page has not asked for it this long is given up."""

LOW_PRIORITY = 10
"""The niceness of work that must not hold up requests. It equals that of a job's workers, so neither starves."""


class AbandonedError(Exception):
    """Nobody waits for this work any more."""


class Wait:
    """Joins the requests that ask for a result to the thread that works on it."""

    def __init__(self) -> None:
        self.stage, self.share = "", 0.0
        self.is_wanted_elsewhere: Callable[[], bool] = lambda: False
        self.ask()

    def ask(self) -> None:
        self._asked = time.monotonic()

    @property
    def is_wanted(self) -> bool:
        return time.monotonic() - self._asked < SECONDS_UNASKED


_wait: ContextVar[Wait | None] = ContextVar("wait", default=None)


def current_wait() -> Wait | None:
    return _wait.get()


@contextmanager
def working_for(wait: Wait) -> Iterator[None]:
    token = _wait.set(wait)
    try:
        yield
    finally:
        _wait.reset(token)


def checkpoint(stage: str, share: float = 0.0) -> None:
    """Say how far a stage has come, or raise AbandonedError. It does nothing in work that no page waits for."""
    if wait := _wait.get():
        if not (wait.is_wanted or wait.is_wanted_elsewhere()):
            raise AbandonedError
        wait.stage, wait.share = stage, share


def give_way(thread: threading.Thread | None = None) -> None:
    """Lower a thread's priority for good, by default this one's, and that of threads it starts.

    Only Linux has a priority for each thread.
    """
    if sys.platform == "linux":
        with suppress(PermissionError, ProcessLookupError):  # it is lower already, or has ended
            os.setpriority(os.PRIO_PROCESS, (thread or threading.current_thread()).native_id or 0, LOW_PRIORITY)
