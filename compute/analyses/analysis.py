"""What an analysis is, and the two forms in which results are stored: columns and vectors."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..caches import memoized
from ..images.limits import Failure
from ..progress import Progress
from ..sources.images import Images
from ..store.catalogue import Entry, Skipped, touch
from ..store.database import connection, transaction
from ..store.results import failed_files, forget_results, save_results
from ..store.vector_files import VectorFile
from ..tables.columns import Column
from ..tables.values import Numbers, Values
from ..tasks.queue import Task
from .inputs import AnalysisInput
from .workers import Compute

Outcomes = list[tuple[int, int, Any]]
"""Each image's id, its stamp, and its numbers or a Failure."""


class Analysis:
    """Numbers for each image, one for each of its `columns`. They are kept in the catalogue.

    A subclass gives `name`, `version`, `input`, `columns` and `compute`, and is listed in `registry.py`. The name of a
    built-in one holds a dot, which that of a user's feature cannot. Raise the version when the numbers change.
    """

    name: str
    label: str
    version: str

    stage: ClassVar[str] = "Measuring the images"
    order: ClassVar[int] = 0
    """Within a job, a lower one goes first."""

    is_offered: ClassVar[bool] = True
    """Whether its columns are there while they are blank, and are computed when they are first used."""

    keeps_names: ClassVar[bool] = False
    """Whether a user's column gives way to one of these of the same name. No new analysis may ask for that."""

    may_have_gaps: ClassVar[bool] = False
    """Whether a whole table is exported without first completing it."""

    @property
    def input(self) -> AnalysisInput:
        raise NotImplementedError

    @property
    def columns(self) -> tuple[Column, ...]:
        return ()

    @property
    def model(self) -> str:
        """Analyses of one input share its reading unless they run different models, which take far longer than that."""
        return ""

    def compute(self, batch: list[Any]) -> Sequence[Any]:
        """Return the numbers of each input. Raise ImageError for a picture that has none. It runs in a worker."""
        raise NotImplementedError

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        """Return the function for the workers. An analysis that needs a model fetches it here."""
        return self.compute

    def batch_limits(self) -> tuple[int, int] | None:
        """Return the size of a batch and the most workers, if the usual ones do not suit it."""
        return None

    def is_shown(self, entry: Entry, wanted: Mapping[str, Task]) -> bool:
        """Say whether a collection with these tasks has its columns."""
        return self.is_offered or self.name in wanted

    def column_values(self, images: Images) -> Mapping[Column, Values | pd.Series]:
        """Return the columns of a whole collection."""
        stored, blank = self.stored_results(images)[1:], Numbers(np.broadcast_to(np.nan, len(images.ids)), 0)
        return {column: Numbers(stored[n]) if n < len(stored) else blank for n, column in enumerate(self.columns)}

    def stored_results(self, images: Images) -> np.ndarray:
        """Return what `read_results` does for the whole collection."""
        untried = np.broadcast_to(np.nan, (1, len(images.catalogued.ids)))
        return images.catalogued.results.get(f"{self.name} {self.version}", untried)

    def untried(self, images: Images) -> np.ndarray:
        """Say of each row whether it has neither a result nor a failure."""
        return ~np.isin(images.ids, images.catalogued.ids[~np.isnan(self.stored_results(images)[0])])

    def is_ready(self, images: Images) -> bool:
        return not self.untried(images).any()

    def begin(self, images: Images, progress: Progress) -> np.ndarray:
        """Get ready to save, and say of each row of a whole collection whether it is due."""
        return np.asarray(self.stored_results(images)[0] != 0)

    def save(self, images: Images, outcomes: Outcomes) -> None:
        with transaction():
            save_results(self.name, self.version, outcomes)
            touch(images.entry)

    def failures(self, entry: Entry) -> list[Skipped]:
        return failed_files(entry, self.name, self.version)


class VectorAnalysis(Analysis):
    """A vector for each image, kept in a file under derived/. Any `columns` show its first numbers."""

    dimensions: int
    stage, is_offered = "Computing features", False

    def vector_file(self, entry: Entry) -> VectorFile:
        return VectorFile(vectors_path(entry, self.name, self.version), self.dimensions)

    def look_up(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        """Return the stored vectors, and for each row its place among them, or -1 if it has none."""
        return self.vector_file(images.entry).look_up(*self.input.keys(images))

    def as_column(self, numbers: np.ndarray) -> np.ndarray:
        """Widen float32 without adding digits, so that 0.1 stays 0.1."""
        return numbers.astype(str).astype(float)

    def column_values(self, images: Images) -> Mapping[Column, Values | pd.Series]:
        file = self.vector_file(images.entry)
        return _column_values(self, file.count(), images) if file.count() else super().column_values(images)

    def untried(self, images: Images) -> np.ndarray:
        return self.untried_among(images, self.look_up(images))

    def untried_among(self, images: Images, found: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        """Do the same with what `look_up` gave. An analysis that has failed on every image counts as not tried."""
        has_failures = len(found[0]) and f"{self.name} {self.version}" in images.catalogued.results
        return (found[1] < 0) & (super().untried(images) if has_failures else True)

    def begin(self, images: Images, progress: Progress) -> np.ndarray:
        (file := self.vector_file(images.entry)).create()
        if file.count() > 2 * len(self.input.keys(images)[0]):
            query = "SELECT id, stamp FROM images WHERE collection = ? AND stamp IS NOT NULL"  # missing ones too
            known = np.fromiter(map(tuple, connection().execute(query, [images.entry.id])), np.dtype((np.int64, 2)))
            places = np.union1d(file.look_up(*known.T)[1], self.look_up(images)[1])
            file.keep_only(places[places >= 0])
        return self.look_up(images)[1] < 0

    def save(self, images: Images, outcomes: Outcomes) -> None:
        if found := [outcome for outcome in outcomes if not isinstance(outcome[2], Failure)]:
            self.vector_file(images.entry).append(*map(np.array, zip(*found, strict=True)))
        if len(found) < len(outcomes) or f"{self.name} {self.version}" in images.catalogued.results:
            forget_results(self.name, (image for image, *_ in found))
            save_results(self.name, self.version, (own for own in outcomes if isinstance(own[2], Failure)))


def vectors_path(entry: Entry, name: str, version: str) -> Path:
    return entry.derived / "vectors" / f"{name}-{version}"


@memoized(key=lambda analysis, records, images: (analysis, records, images.catalogued))
def _column_values(analysis: VectorAnalysis, _records: int, images: Images) -> dict[Column, Numbers]:
    stored, places = analysis.look_up(images)
    return {
        column: Numbers(np.where(places >= 0, analysis.as_column(numbers[places]), np.nan))
        for column, numbers in zip(analysis.columns, stored.T, strict=False)
    }
