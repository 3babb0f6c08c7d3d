"""Compare pairs of a library's pictures in worker processes, which start quickly because few imports are needed."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache, partial
from typing import NoReturn

import numpy as np

from ..analyses.workers import Packs
from ..audits.matching import Compared, Match, compare
from ..errors import InputError
from ..images.display import Display
from ..images.limits import ImageError
from ..images.pages import other_pages
from ..parallel import in_workers
from ..progress import Progress
from ..sources.items import Item, read_in_worker

Pair = tuple[int, int]
"""The indices of two files."""

_SMALLEST_BATCH, _LARGEST_BATCH = 24, 200
_OFTEN_PAGED = (".pdf", ".tif", ".tiff", ".gif")


@dataclass(frozen=True)
class StoredPicture:
    """A picklable reference to an image's thumbnails and original. `side` is the original's longer side."""

    packs: Packs
    slot: int
    item: Item
    display: Display
    side: int

    def opened(self) -> Compared:
        return Compared(cache(partial(self.packs.read, self.slot)), cache(self._original), self.side, self._pages)

    def _original(self, side: int) -> np.ndarray | None:
        try:
            return read_in_worker(self.item, self.display, side).pixels
        except ImageError:
            return None

    def _pages(self) -> Hashable | None:
        if self.item.part:
            return ()
        if self.item.is_online:
            return other_pages(self.item.file)
        return None if self.item.file.lower().endswith(_OFTEN_PAGED) else ()


Batch = list[tuple[Pair, StoredPicture, StoredPicture]]


def compare_pairs(
    pairs: np.ndarray,
    pictures: tuple[Callable[[int], StoredPicture], Callable[[int], StoredPicture]],
    progress: Progress,
    is_settled: Callable[[int, int], bool] = lambda _first, _second: False,
) -> Iterator[tuple[Pair, Match]]:
    """Compare (m, 2) pairs of files, and yield those that are related.

    `pictures` finds the first and the second picture of a pair. A pair for which `is_settled` is true when its turn
    comes is skipped.
    """
    pairs = pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])]
    size, (first, second) = int(np.clip(len(pairs) // 500, _SMALLEST_BATCH, _LARGEST_BATCH)), pictures

    def batches() -> Iterator[Batch]:
        for start in range(0, len(pairs), size):
            progress("Comparing similar images", start, len(pairs))
            unsettled = [
                (one, other) for one, other in pairs[start : start + size].tolist() if not is_settled(one, other)
            ]
            if unsettled:
                yield [((one, other), first(one), second(other)) for one, other in unsettled]

    is_short = len(pairs) <= 2 * size  # starting the workers would take longer than the work
    with (
        nullcontext(map(_compare_batch, batches()))
        if is_short
        else in_workers(_compare_batch, batches(), len(pairs) // size, _crashed)
    ) as results:
        for matches in results:
            yield from matches


def _compare_batch(batch: Batch) -> list[tuple[Pair, Match]]:
    matches = ((pair, compare(first.opened(), second.opened())) for pair, first, second in batch)
    return [(pair, match) for pair, match in matches if match]


def _crashed(_batch: Batch) -> NoReturn:
    raise InputError("The audit crashed or ran out of memory. Check the free memory and try again.")
