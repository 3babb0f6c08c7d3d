"""Work on threads of the server, so that a request can answer with its progress and leave.

Layouts, web searches, reviews of screenshots, the download of their model and reading ahead all run this way.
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
"""Work that no request has asked for in this long is given up."""


logger = logging.getLogger(__name__)


class Work:
    """Joins the requests that ask for a result to the thread that works on it. It is that thread's `Progress`."""

    def __init__(self, key: Hashable, *, needs_asking: bool) -> None:
        self.stage, self.done, self.total = "", 0, 0
        self.is_wanted_elsewhere: Callable[[], bool] = lambda: not needs_asking
        self._key, self._needs_asking = (library_home(), key), needs_asking
        self._result, self._wanted_until = Future[Any](), time.monotonic() + SECONDS_UNASKED

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() > self._wanted_until and not self.is_wanted_elsewhere():
            raise CancelledError("Nobody waits for this any more.")
        self.stage, self.done, self.total = stage, done, total

    def result(self, seconds: float) -> Any:
        """Return the result or raise the fault, if the work ends within so many seconds. Otherwise return None.

        Asking keeps the work going. Work that was given up gives None too, until `in_background` starts it again.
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
            result.set_exception(error.with_traceback(None))  # its frames would hold the work's arrays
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
    """Start a function on a thread, or join the work that has this key. With `anew`, it is started in any case.

    Work that `needs_asking` ends at its next checkpoint once nobody asks for its result. Other work runs to its end.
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
    """Return the work that this thread does, if a request waits for it."""
    return progress if isinstance(progress := current_progress(), Work) else None
