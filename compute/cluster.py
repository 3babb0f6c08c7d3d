"""Run `map_parallel` on a Dask cluster. Its workers must have Imagescape installed and see the same files."""

import importlib.util
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from .errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_BATCH = 16
_SECONDS_TO_CONNECT, _SECONDS_WITHOUT_WORKERS = 10, 60
_GONE = "The Dask scheduler has gone. Start it and try again; the results so far are saved."


def require_dask() -> None:
    if importlib.util.find_spec("distributed") is None:
        raise InputError(
            "A scheduler needs Dask. Install Imagescape with its extra “dask”, as in: pip install '.[dask]'"
        )


def map_on_cluster(
    function: Callable[[Item], Result], items: Iterable[Item], on_crash: Callable[[Item], Result], address: str
) -> Iterator[Result]:
    """Yield `function(item)` for each item in order, computed by the workers of a Dask cluster.

    Dask reassigns the tasks of a lost worker. A batch that keeps killing workers is retried one item at a time.
    """
    require_dask()
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"The Dask scheduler at {address} cannot be reached. Check that it is running.") from None
    remaining, task = iter(items), _portable_task()

    def submit(batch: list[Item]) -> tuple[list[Item], Any]:
        return batch, client.submit(task, pickle.dumps((function, batch)), pure=False)

    def collect(batch: list[Item], future: Any) -> list[Result]:
        try:
            results, fault = pickle.loads(_wait(client, future))
        except KilledWorker:
            return [on_crash(*batch)] if len(batch) == 1 else [r for item in batch for r in collect(*submit([item]))]
        if fault:
            raise fault
        return list(results)

    with client:
        pending: deque[tuple[list[Item], Any]] = deque()
        while True:
            room = 4 * max(_threads(client), 1) - len(pending)  # workers may join at any time
            batches = iter(lambda: list(islice(remaining, _BATCH)), [])
            pending.extend(map(submit, islice(batches, max(room, 0))))
            if not pending:
                return
            for _ in range(max(len(pending) // 4, 1)):
                yield from collect(*pending.popleft())


def _threads(client: Any) -> int:
    try:
        return int(sum(client.nthreads().values()))
    except (OSError, RuntimeError, AttributeError):
        raise InputError(_GONE) from None


def _wait(client: Any, future: Any) -> bytes:
    last_had_workers = time.monotonic()
    while time.monotonic() - last_had_workers < _SECONDS_WITHOUT_WORKERS:
        try:
            with suppress(TimeoutError):
                return bytes(future.result(timeout=2))
        except CancelledError:
            raise InputError(_GONE) from None
        except ImportError as error:
            raise InputError(f"A Dask worker lacks a module ({error}). Install this Imagescape there.") from None
        if _threads(client):
            last_had_workers = time.monotonic()
    raise InputError("The Dask cluster has no workers. Start some and try again; the results so far are saved.")


def _portable_task() -> Callable[[bytes], bytes]:
    """Return the function that a Dask worker runs on a batch.

    An inner function is pickled by value, so the scheduler does not need Imagescape, and the worker can locate the
    package before it unpickles the batch. The command imports this package as "compute", whereas an installed copy has
    it inside "imagescape".
    """
    here = str(Path(__file__).parent.parent)

    def run_batch(work: bytes) -> bytes:
        import importlib.util
        import os
        import pickle
        import sys

        installed = getattr(importlib.util.find_spec("imagescape"), "submodule_search_locations", None) or []
        folder = next((path for path in (here, *installed) if os.path.isdir(os.path.join(path, "compute"))), here)
        if folder not in sys.path:
            sys.path.insert(0, folder)
        function, batch = pickle.loads(work)
        try:
            return pickle.dumps(([function(item) for item in batch], None))
        except Exception as error:
            return pickle.dumps(([], error))

    return run_batch
