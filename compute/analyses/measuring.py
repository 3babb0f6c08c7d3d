"""What a worker does to compute an image's features. It imports little, so that workers start quickly."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TypeGuard
from uuid import UUID, uuid4

import numpy as np

from ..errors import InputError
from ..features.networks.network import NetworkPass
from ..images.resize import shrink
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
    """A function from a batch of thumbnails' slots to the vectors of each, for a worker to call.

    The worker reads the thumbnails itself, so that no pixels pass through the job's own process.
    `measures` pairs each feature's name with its function; equal functions run once.
    """

    packs: Packs
    side: int
    measures: tuple[tuple[str, Measure], ...]

    @property
    def is_on_gpu(self) -> bool:
        return any(_is_on_gpu(measure) for _, measure in self.measures)

    def __call__(self, slots: np.ndarray) -> list[list[np.ndarray]]:
        pictures = [self.packs.read(slot, self.side) for slot in slots.tolist()]
        results = {
            measure: measure.together(pictures) if _is_on_gpu(measure) else list(map(measure, pictures))
            for measure in {measure for _, measure in self.measures}
        }
        by_feature = (
            [own[name] if isinstance(own, dict) else own for own in results[measure]] for name, measure in self.measures
        )
        return [list(vectors) for vectors in zip(*by_feature, strict=True)]


def _is_on_gpu(measure: Measure) -> TypeGuard[NetworkPass]:
    return isinstance(measure, NetworkPass) and measure.is_on_gpu


@lru_cache(maxsize=2)
def _opened(packs: Packs) -> Thumbnails:
    return Thumbnails(packs.folder, packs.slots, in_passing=True)
