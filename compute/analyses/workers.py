"""What a worker does with a batch of images. It imports little, so that workers start quickly."""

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
"""Gives the numbers of each input of a batch, or a dictionary with those of several analyses by name. It is pickled."""

Reader = Callable[[], Any]
"""Reads one input. The worker calls it, so that no pixels pass through the job's own process."""

Batch = list[tuple[Reader, tuple[str, ...]]]
"""The inputs, each with the names of the analyses that it is due for."""


@dataclass(frozen=True)
class Packs:
    """A collection's thumbnails in a form that can be sent to a worker, which opens them once.

    `run` keeps a worker that outlives the job from using these packs after they have been rebuilt.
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
    """Turns a function of one input into a `Compute`."""

    function: Callable[[Any], Any]

    def __call__(self, batch: list[Any]) -> list[Any]:
        return list(map(self.function, batch))


def compute_batch(computes: dict[str, Compute], batch: Batch) -> list[dict[str, Any]]:
    """Return each input's numbers or Failure, by analysis. Each input is read once, and equal functions run once."""
    inputs = [_read(reader) for reader, _ in batch]
    outcomes = [dict.fromkeys(due, own) for own, (_, due) in zip(inputs, batch, strict=True)]
    for compute in dict.fromkeys(computes.values()):
        names = {name for name, other in computes.items() if other == compute}
        rows = [row for row, own in enumerate(inputs) if not isinstance(own, Failure) and names & outcomes[row].keys()]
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
    """Compute a batch. If that fails, its inputs are tried one by one, so that a bad one costs only its own result."""
    try:
        return compute(inputs) if inputs else []
    except Exception as error:
        failure = Failure.of(error)
    return [failure] if len(inputs) == 1 else [result for own in inputs for result in _attempt(compute, [own])]


@lru_cache(maxsize=2)
def _opened(packs: Packs) -> Thumbnails:
    return Thumbnails(packs.folder, packs.slots, in_passing=True)
