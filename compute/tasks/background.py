"""Run work on the server's background threads, so that a request can return its progress without waiting.

Layouts, web searches, screenshot reviews, the download of the review's model, and reading ahead all run this way.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, wait
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import CancelledError, Progress, current_progress, reporting_to
from ..store.home import library_home

SECONDS_UNASKED = 5.0
"""Background work is cancelled if no request has asked for its result for this many seconds."""


logger = logging.getLogger(__name__)


class Work:
    """Connects the requests that want a result to the thread that computes it. It is also that thread's `Progress`."""

    def __init__(self, key: Hashable, *, needs_asking: bool) -> None:
        self.stage, self.done, self.total = "", 0, 0
        self.is_wanted_elsewhere: Callable[[], bool] = lambda: not needs_asking
        self._key, self._needs_asking = (library_home(), key), needs_asking
        self._result, self._wanted_until = Future[Any](), time.monotonic() + SECONDS_UNASKED

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() > self._wanted_until and not self.is_wanted_elsewhere():
            raise CancelledError("This work was cancelled, because nobody is waiting for it any more.")
        self.stage, self.done, self.total = stage, done, total

    def result(self, seconds: float) -> Any:
        """Wait up to `seconds`, and return the result or raise the work's error. Return None if it is still running.

        Each call keeps the work alive. Cancelled work also gives None, until `in_background` starts it again.
        """
        result, self._wanted_until = self._result, time.monotonic() + seconds + SECONDS_UNASKED
        if not wait([result], seconds).done:
            return None
        self._forget(result)
        return None if isinstance(result.exception(), CancelledError) else result.result()

    def _run(self, function: Callable[[Progress], object], result: Future[Any]) -> None:
        try:
            with reporting_to(self):
                result.set_result(function(self))
        except CancelledError as error:
            result.set_exception(error.with_traceback(None))  # the traceback would keep arrays alive
        except Exception as error:
            if not self._needs_asking and not isinstance(error, InputError):
                logger.exception("Work in the background failed")
            result.set_exception(error)

    def _forget(self, result: Future[Any]) -> None:
        with _lock:
            if _works.get(self._key) is self and self._result is result:
                del _works[self._key]

    @property
    def _is_over(self) -> bool:
        return self._result.done() and (not self._needs_asking or time.monotonic() > self._wanted_until)


_works: dict[tuple[Path, Hashable], Work] = {}
_lock = threading.Lock()


def in_background(
    key: Hashable, function: Callable[[Progress], object], *, anew: bool = False, needs_asking: bool = True
) -> Work:
    """Start a function on a thread, or join the existing work with this key. With `anew`, always start it.

    If `needs_asking` is true, the work stops at its next checkpoint once nobody asks for its result. Otherwise it runs
    to completion.
    """
    with _lock:
        for over in [other for other, work in _works.items() if work._is_over]:
            del _works[over]
        work = _works.setdefault((library_home(), key), new := Work(key, needs_asking=needs_asking))
        if anew or work is new:
            work._result, work._wanted_until = Future(), new._wanted_until
            threading.Thread(target=work._run, args=(function, work._result), daemon=True).start()
    return work


def running_work(key: Hashable) -> Work | None:
    work = _works.get((library_home(), key))
    return work if work and not work._result.done() else None


def current_work() -> Work | None:
    """Return the background work that this thread is running, or None."""
    return progress if isinstance(progress := current_progress(), Work) else None
