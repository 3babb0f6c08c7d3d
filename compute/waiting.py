"""Let long work that a page waits for say how far it is, give way to urgent work, and stop once nobody waits."""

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

_QUICK_SECONDS = 0.2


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
_working_since: dict[int, float] = {}
_urgent: set[int] = set()


def current_wait() -> Wait | None:
    return _wait.get()


@contextmanager
def working_for(wait: Wait) -> Iterator[None]:
    token, thread = _wait.set(wait), threading.get_native_id()
    _working_since[thread] = time.monotonic()
    try:
        yield
    finally:
        del _working_since[thread]
        _wait.reset(token)


def checkpoint(stage: str, share: float = 0.0) -> None:
    """Say how far a stage has come, or raise AbandonedError. It does nothing in work that no page waits for."""
    if wait := _wait.get():
        if not (wait.is_wanted or wait.is_wanted_elsewhere()):
            raise AbandonedError
        wait.stage, wait.share = stage, share


@contextmanager
def urgent() -> Iterator[None]:
    """Mark work that must be quick, such as a frame. Once two such overlap, the slow work of `working_for` gives way.

    It does not before that, because a lone user would then wait up to three times as long for a layout.
    """
    _urgent.add(thread := threading.get_native_id())
    try:
        for worker, since in _working_since.copy().items() if len(_urgent) > 1 else ():
            if time.monotonic() - since > _QUICK_SECONDS:
                give_way(worker)
        yield
    finally:
        _urgent.discard(thread)


def give_way(thread: int | None = None) -> None:
    """Lower a thread's priority for good, by default this one's. Only Linux has one for each thread."""
    if sys.platform == "linux":
        with suppress(PermissionError, ProcessLookupError):  # it is lower already, or has ended
            os.setpriority(os.PRIO_PROCESS, thread or threading.get_native_id(), LOW_PRIORITY)
