"""The code that a worker process runs on a batch of images. It has few imports, so that workers start quickly."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

import numpy as np

from ..errors import InputError
from ..images.limits import Failure
from ..images.resize import shrink
from ..store.thumbnails import Thumbnails

Compute = Callable[[list[Any]], Sequence[Any]]
"""A picklable function that returns the numbers for each input in a batch.

For each input it may instead return a dictionary of several analyses' numbers, keyed by analysis name.
"""

Reader = Callable[[], Any]
"""A function that reads one input. The worker calls it, so that no pixels pass through the job's process."""

Batch = list[tuple[Reader, tuple[str, ...]]]
"""A list of (reader, names of the analyses to compute for that input)."""


@dataclass(frozen=True)
class Packs:
    """A picklable reference to a collection's thumbnail files. Each worker opens them once.

    `run` is a unique id, which stops a worker that outlives the job from reusing files that have since been rebuilt.
    """

    folder: Path
    slots: int
    run: UUID = field(default_factory=uuid4)

    def read(self, slot: int, side: int) -> np.ndarray:
        thumbnails = _opened(self)
        if slot >= thumbnails.count:
            raise InputError(f"A worker cannot read {self.folder}. It must see the library under the same path.")
        return shrink(thumbnails.read(slot, side), side)


@dataclass(frozen=True)
class Each:
    """Wraps a function of one input as a `Compute`, which takes a batch."""

    function: Callable[[Any], Any]

    def __call__(self, batch: list[Any]) -> list[Any]:
        return list(map(self.function, batch))


def compute_batch(computes: dict[str, Compute], batch: Batch) -> list[dict[str, Any]]:
    """Return, for each input, a dictionary from analysis name to numbers or a Failure.

    Each input is read only once, and analyses with equal compute functions share one call.
    """
    inputs = [_read(reader) for reader, _ in batch]
    outcomes = [dict.fromkeys(due, value) for value, (_, due) in zip(inputs, batch, strict=True)]
    for compute in dict.fromkeys(computes.values()):
        names = {name for name, other in computes.items() if other == compute}
        rows = [
            row for row, value in enumerate(inputs) if not isinstance(value, Failure) and names & outcomes[row].keys()
        ]
        for row, result in zip(rows, _attempt(compute, [inputs[row] for row in rows]), strict=True):
            for name in names & outcomes[row].keys():
                outcomes[row][name] = result[name] if isinstance(result, dict) else result
    return outcomes


def _read(reader: Reader) -> Any:
    try:
        return reader()
    except Exception as error:
        return Failure(Failure.of(error).reason)  # a file that cannot be read now may be read later


def _attempt(compute: Compute, inputs: list[Any]) -> Sequence[Any]:
    """Compute a batch. If it fails, retry its inputs one by one, so that a bad input loses only its own result."""
    try:
        return compute(inputs) if inputs else []
    except Exception as error:
        failure = Failure.of(error)
    return [failure] if len(inputs) == 1 else [result for value in inputs for result in _attempt(compute, [value])]


@lru_cache(maxsize=2)
def _opened(packs: Packs) -> Thumbnails:
    return Thumbnails(packs.folder, packs.slots, in_passing=True)
