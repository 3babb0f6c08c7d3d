"""What a worker does to compute an image's features. It imports little, so that workers start quickly."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from uuid import UUID, uuid4

import numpy as np

from ...errors import InputError
from ...images.resize import shrink
from ..store.thumbnails import Thumbnails

Measure = Callable[[np.ndarray], np.ndarray | dict[str, np.ndarray]]
"""Takes (h, w, 3) uint8 sRGB pixels to a vector, or to those of several features by name. It is pickled for workers."""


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
class ThumbnailMeasurer:
    """A function from a thumbnail's slot to its vectors, for a worker to call.

    The worker reads the thumbnail itself, so that no pixels pass through the job's own process.
    `measures` pairs each feature's name with its function; equal functions run once.
    """

    packs: Packs
    side: int
    measures: tuple[tuple[str, Measure], ...]

    def __call__(self, slot: int) -> list[np.ndarray]:
        pixels = self.packs.read(slot, self.side)
        results = {measure: measure(pixels) for measure in {measure for _, measure in self.measures}}
        return [own[name] if isinstance(own := results[measure], dict) else own for name, measure in self.measures]


@lru_cache(maxsize=2)
def _opened(packs: Packs) -> Thumbnails:
    return Thumbnails(packs.folder, packs.slots, in_passing=True)
