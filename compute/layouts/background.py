"""Lay views out on threads of their own, so that a page can show progress and leave."""

import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from pathlib import Path

from ..store.home import library_home
from ..waiting import AbandonedError, Wait, working_for
from .plots import Plot, make_plot
from .view import View


@dataclass
class _Task:
    wait: Wait = field(default_factory=Wait)
    result: Future[Plot] | None = None


_tasks: dict[tuple[Path, View, str | None], _Task] = {}
_lock = threading.Lock()


def plot_or_progress(view: View, *, run: str | None, seconds: float, is_new: bool) -> Plot | Wait:
    """Return a view's plot if it is ready within so many seconds, or else how far it is. Asking again keeps it going.

    A request that `is_new` gets the collection as it is now. A repeated one joins the work that is under way, so that
    it ends also while a job keeps changing the collection.
    """
    key = library_home(), view, run
    with _lock:
        for other in [other for other, task in _tasks.items() if _is_forgotten(task)]:
            del _tasks[other]
        task = _tasks.setdefault(key, _Task())
        task.wait.ask()
        if is_new or task.result is None:
            task.result = Future()
            threading.Thread(target=_lay_out, args=(view, run, task.wait, task.result), daemon=True).start()
        result = task.result
    wait([result], seconds)
    task.wait.ask()
    if not result.done():
        return task.wait
    with _lock:
        if task.result is result:
            _tasks.pop(key, None)
    return task.wait if isinstance(result.exception(), AbandonedError) else result.result()


def _is_forgotten(task: _Task) -> bool:
    return task.result is not None and task.result.done() and not task.wait.is_wanted


def _lay_out(view: View, run: str | None, waiting: Wait, result: Future[Plot]) -> None:
    try:
        with working_for(waiting):
            result.set_result(make_plot(view, run=run))
    except AbandonedError:
        result.set_exception(AbandonedError())  # without the traceback, whose frames hold the work's arrays
    except Exception as error:
        result.set_exception(error)
