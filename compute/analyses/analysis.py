"""The base classes of analyses, one for each way of storing results: as columns or as vectors."""

from collections.abc import Iterator, Mapping, Sequence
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
"""A list of (image id, content stamp, computed numbers or a Failure)."""


class Analysis:
    """Computes one number per column for each image. The results are stored in the SQLite catalogue.

    A subclass defines `name`, `version`, `input`, `columns` and `compute`, and is listed in `registry.py`. Names of
    built-in analyses contain a dot, which the name of a user's feature cannot, so the two never collide. Increase the
    version whenever the numbers change.
    """

    name: str
    label: str
    version: str

    stage: ClassVar[str] = "Measuring the images"
    order: ClassVar[int] = 0
    """Within a job, analyses with a lower order run first."""

    is_offered: ClassVar[bool] = True
    """If true, the columns are listed before they have values, and are computed when they are first used."""

    keeps_names: ClassVar[bool] = False
    """If true, a user's column with the same name as one of these is renamed. New analyses must leave it false."""

    may_have_gaps: ClassVar[bool] = False
    """If true, exporting a whole table does not first compute this analysis's missing values."""

    gives_way: ClassVar[bool] = False
    """If true, a job runs this analysis last, and breaks it off whenever it is given other work."""

    prerequisites: tuple["Analysis", ...] = ()
    """The analyses that are run along with this one, because its values come from theirs."""

    @property
    def input(self) -> AnalysisInput:
        raise NotImplementedError

    @property
    def columns(self) -> tuple[Column, ...]:
        return ()

    @property
    def model(self) -> str:
        """The name of the model that this analysis runs, or an empty string.

        Analyses with the same input share one read of each image, unless they run different models. A model takes far
        longer than the read, so the faster one should not wait for the slower.
        """
        return ""

    def obstacle(self) -> str:
        """Say why this analysis cannot run on this server for now, or return "". Nothing then waits for it."""
        return ""

    def compute(self, batch: list[Any]) -> Sequence[Any]:
        """Return the numbers for each input in a batch. This method runs in a worker process.

        Raise ImageError for a picture that cannot be measured.
        """
        raise NotImplementedError

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        """Return the function that the workers will call. An analysis that needs a model downloads it here."""
        return self.compute

    def batch_limits(self) -> tuple[int, int] | None:
        """Return (batch size, maximum number of workers), or None to use the defaults."""
        return None

    def schedule(self, images: Images, rows: list[int]) -> Iterator[list[int]]:
        """Yield the due `rows` in the order in which to compute them. Each list is asked for only when it is needed."""
        yield rows

    def is_shown(self, entry: Entry, wanted: Mapping[str, Task]) -> bool:
        """Return whether a collection has this analysis's columns. `wanted` holds the collection's tasks by name."""
        return self.is_offered or self.name in wanted

    def column_values(self, images: Images) -> Mapping[Column, Values | pd.Series]:
        """Return the values of this analysis's columns for a whole collection, with NaN where not computed."""
        stored, blank = self.stored_results(images)[1:], Numbers(np.broadcast_to(np.nan, len(images.ids)), 0)
        return {column: Numbers(stored[n]) if n < len(stored) else blank for n, column in enumerate(self.columns)}

    def stored_results(self, images: Images) -> np.ndarray:
        """Return this analysis's results for the whole collection, in the format of `read_results`."""
        untried = np.broadcast_to(np.nan, (1, len(images.catalogued.ids)))
        return images.catalogued.results.get(f"{self.name} {self.version}", untried)

    def untried(self, images: Images) -> np.ndarray:
        """Return a mask of the rows that have neither a result nor a recorded failure."""
        return ~np.isin(images.ids, images.catalogued.ids[~np.isnan(self.stored_results(images)[0])])

    def is_ready(self, images: Images) -> bool:
        return not self.untried(images).any()

    def begin(self, images: Images, progress: Progress) -> np.ndarray:
        """Prepare for saving, and return a mask of the rows of the whole collection that need to be computed."""
        return np.asarray(self.stored_results(images)[0] != 0)

    def save(self, images: Images, outcomes: Outcomes) -> None:
        with transaction():
            save_results(self.name, self.version, outcomes)
            touch(images.entry)

    def failures(self, entry: Entry) -> list[Skipped]:
        return failed_files(entry, self.name, self.version)


class VectorAnalysis(Analysis):
    """Computes a vector for each image, and stores it in a file under derived/.

    If the analysis has `columns`, they show the first components of the vector.
    """

    dimensions: int
    stage, is_offered = "Computing features", False

    def vector_file(self, entry: Entry) -> VectorFile:
        return VectorFile(vectors_path(entry, self.name, self.version), self.dimensions)

    def look_up(self, images: Images) -> tuple[np.ndarray, np.ndarray]:
        """Return the stored vectors, and each image's index into them (-1 if the image has no vector)."""
        return self.vector_file(images.entry).look_up(*self.input.keys(images))

    def as_column(self, numbers: np.ndarray) -> np.ndarray:
        """Convert float32 to float64 without adding spurious digits, so that 0.1 stays 0.1."""
        return numbers.astype(str).astype(float)

    def column_values(self, images: Images) -> Mapping[Column, Values | pd.Series]:
        file = self.vector_file(images.entry)
        return _column_values(self, file.count(), images) if file.count() else super().column_values(images)

    def untried(self, images: Images) -> np.ndarray:
        return self.untried_among(images, self.look_up(images))

    def untried_among(self, images: Images, found: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        """Return the `untried` mask, given the result of `look_up`.

        An analysis that has failed on every image counts as not tried.
        """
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
        if successes := [outcome for outcome in outcomes if not isinstance(outcome[2], Failure)]:
            self.vector_file(images.entry).append(*map(np.array, zip(*successes, strict=True)))
        if len(successes) < len(outcomes) or f"{self.name} {self.version}" in images.catalogued.results:
            forget_results(self.name, (image for image, *_ in successes))
            save_results(self.name, self.version, (outcome for outcome in outcomes if isinstance(outcome[2], Failure)))


def vectors_path(entry: Entry, name: str, version: str) -> Path:
    return entry.derived / "vectors" / f"{name}-{version}"


@memoized(key=lambda analysis, records, images: (analysis, records, images.catalogued))
def _column_values(analysis: VectorAnalysis, _records: int, images: Images) -> dict[Column, Numbers]:
    stored, places = analysis.look_up(images)
    return {
        column: Numbers(np.where(places >= 0, analysis.as_column(numbers[places]), np.nan))
        for column, numbers in zip(analysis.columns, stored.T, strict=False)
    }
