"""A collection together with its audit results and the users' decisions on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..analyses.audit import QUICK, Scan, copy_groups, load_scan
from ..analyses.registry import EMBEDDING, get_feature, open_vectors
from ..annotations.decisions import COPIES, Decisions, load_decisions
from ..audits.misfits import varied_sample
from ..caches import memoized
from ..collection import Collection
from ..errors import InputError
from .files import unit_vectors

BY_COLOURS = (
    "Without the pretrained model, images were compared by their colours. Fewer cropped and framed copies are found, "
    "and outliers and labels are judged by colour alone."
)
FIRST_STAGE = (
    "This is a quick audit, which finds identical files, plain copies and faults. It misses most cropped, framed and "
    "skewed copies, and does not look for outliers or doubtful labels."
)


@dataclass(frozen=True, eq=False)
class Audit:
    collection: Collection
    scan: Scan
    decisions: Decisions

    @property
    def is_quick(self) -> bool:
        return self.scan.basis == QUICK

    @property
    def caveat(self) -> str:
        return {EMBEDDING: "", QUICK: FIRST_STAGE}.get(self.scan.basis, BY_COLOURS)

    @cached_property
    def comparable(self) -> np.ndarray:
        """A mask of the images that have been audited and still have a feature vector."""
        if self.is_quick:
            return np.zeros(len(self.scan.audited), bool)
        feature = get_feature(self.collection.entry, self.scan.basis)
        return np.asarray(self.scan.audited & (open_vectors(self.collection, feature).places >= 0))

    @cached_property
    def copies(self) -> pd.DataFrame:
        """Each image's `duplicate_group` and `best_copy`, including users' corrections."""
        return copy_groups(self.collection.ids, self.scan, self.decisions)

    @cached_property
    def representatives(self) -> np.ndarray:
        """The row of each image's best copy, which may be the image itself."""
        copies = self.copies
        groups, rows = copies["duplicate_group"].fillna(0).to_numpy(int), np.arange(len(copies))
        best = np.zeros(len(rows) + 1, int)
        best[groups[copies["best_copy"]]] = rows[copies["best_copy"]]
        return np.where(groups > 0, best[groups], rows)

    @cached_property
    def similar_groups(self) -> pd.Series:
        """A number, from 1, that similar pictures share. It is missing for an image that resembles no other."""
        groups = self.scan.similar["group"].where(lambda group: group >= 0)
        groups = groups.where(pd.Series(self.scan.pictures).groupby(groups).transform("nunique") > 1)
        return pd.Series(pd.factorize(groups)[0] + 1, dtype="Int64").where(groups.notna())

    @cached_property
    def wrongly_hidden(self) -> np.ndarray:
        """The ids of the hidden images that this audit does not find to be copies of the image that was kept."""
        if self.is_quick:  # it misses too many copies to say
            return np.zeros(0, np.int64)
        ids, decisions = self.collection.ids, self.decisions.get(COPIES, {})
        rows = np.flatnonzero(self.collection.hidden & self.scan.audited)
        kept = pd.Index(ids).get_indexer(pd.Index([int(decisions[image].value) for image in ids[rows].tolist()]))
        return np.asarray(ids[rows[self.scan.audited[kept] & (self.scan.pictures[rows] != self.scan.pictures[kept])]])

    def vectors(self, rows: np.ndarray) -> np.ndarray:
        return unit_vectors(self.collection, self.scan.basis, rows)

    def sample(self, count: int, among: np.ndarray | None = None) -> np.ndarray:
        """Return the rows of a varied sample of `count` images, from the collection or from the ids in `among`.

        The sample never contains two copies of the same picture.
        """
        is_wanted = ~self.collection.hidden if among is None else np.isin(self.collection.ids, among)
        rows = np.flatnonzero(is_wanted & self.comparable)
        rows = rows[np.argsort(self.representatives[rows] != rows, kind="stable")]
        rows = np.sort(rows[np.unique(self.representatives[rows], return_index=True)[1]])
        return rows[_sample(self, rows, count)] if len(rows) else rows


@memoized()
def open_audit(collection: Collection) -> Audit:
    if not (scan := load_scan(collection)):
        raise InputError(f"“{collection.entry.name}” has not been audited yet.")
    return Audit(collection, scan, load_decisions(collection.entry))


@memoized(key=lambda audit, rows, count: (audit.collection.content, audit.scan.basis, rows.tobytes(), count))
def _sample(audit: Audit, rows: np.ndarray, count: int) -> np.ndarray:
    return varied_sample(audit.vectors(rows), count)
