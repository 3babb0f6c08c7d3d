"""Run a layout's long step in another process, where it cannot hold up requests and can be stopped at any moment.

The server sends a pickled call. The process answers with its progress ten times a second, and at last with the result
or the exception. It then waits for the next call, because importing the libraries takes longer than many steps do.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from ..errors import InputError
from ..waiting import LOW_PRIORITY, Wait, checkpoint, working_for
from .jobs import launch

Result = TypeVar("Result")

SECONDS_IDLE = 600.0
"""A process that gets no call for so long is ended, which frees its memory."""

_SECONDS_BETWEEN_REPORTS = 0.1

_idle: dict[subprocess.Popen[bytes], threading.Timer] = {}
_lock = threading.Lock()


def run_apart(stage: str, call: Callable[[], Result]) -> Result:
    """Return `call()`, which must be picklable. Its checkpoints become this thread's, and one that raises ends it."""
    process = _idle_process() or launch("tasks.step_process", streams=subprocess.PIPE)
    try:
        _send((stage, call), cast(IO[bytes], process.stdin))
        while (answer := pickle.load(cast(IO[bytes], process.stdout)))[0] == "progress":
            checkpoint(*answer[1:])
    except BaseException as error:
        _end(process)
        if isinstance(error, OSError | EOFError | pickle.UnpicklingError):
            raise InputError(
                f"“{stage}” was stopped by the system, most likely for want of memory. Try fewer images."
            ) from None
        raise
    _keep_idle(process)
    if answer[0] == "error":
        raise answer[1]
    return cast(Result, answer[1])


def _idle_process() -> subprocess.Popen[bytes] | None:
    with _lock:
        while _idle:
            process, timer = _idle.popitem()
            timer.cancel()
            if process.poll() is None:
                return process
            _end(process)
    return None


def _keep_idle(process: subprocess.Popen[bytes]) -> None:
    def end_if_idle() -> None:
        with _lock:
            if _idle.get(process) is timer:
                _end(process)
                del _idle[process]

    timer = threading.Timer(SECONDS_IDLE, end_if_idle)
    timer.daemon = True
    with _lock:
        _idle[process] = timer
    timer.start()


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:  # leaving it closes the pipes, in which half a call may be stuck
        process.kill()
    process.wait()


def _send(message: tuple[Any, ...], pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, protocol=5)
    pipe.flush()


def _answer(stage: str, call: Callable[[], object], pipe: IO[bytes], thread: ThreadPoolExecutor) -> None:
    waiting = Wait()
    waiting.stage, waiting.is_wanted_elsewhere = stage, lambda: True  # the server decides that

    def work() -> tuple[str, object]:
        try:
            with working_for(waiting):
                return "result", call()
        except Exception as error:
            error.add_note(traceback.format_exc())  # a traceback is not pickled
            return "error", error

    outcome = thread.submit(work)
    while not wait([outcome], _SECONDS_BETWEEN_REPORTS).done:
        _send(("progress", waiting.stage, waiting.share), pipe)
    _send(outcome.result(), pipe)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(os, "nice"):
        os.nice(max(LOW_PRIORITY - os.nice(0), 0))
    # NumPy is not imported yet. Threads that wait for work should sleep, and not spin on the cores of other steps.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    answers, thread = os.fdopen(os.dup(1), "wb"), ThreadPoolExecutor(1)
    os.dup2(2, 1)  # what a library prints must not get among the answers
    with suppress(EOFError, OSError, pickle.UnpicklingError):  # the server has gone
        while True:
            stage, call = pickle.load(sys.stdin.buffer)
            _answer(stage, call, answers, thread)
            del call  # with its arrays
    os._exit(0)  # without waiting for a step that is under way


if __name__ == "__main__":
    _serve()
