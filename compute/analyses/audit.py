"""The audit as an analysis: each image's fault measures, the stored scan of a collection, and its columns."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..annotations.decisions import COPIES, Check, Decisions, dismissed, hidden_copies, load_decisions
from ..audits import measures
from ..audits.faults import FAULTS
from ..audits.matching import LOSSES, MOST_BOXES, Box
from ..progress import Progress
from ..sources.images import Images
from ..store.catalogue import Entry
from ..store.vector_files import VectorFile
from ..tables.columns import Column
from ..tasks.queue import Task
from .analysis import VectorAnalysis
from .inputs import FromThumbnail
from .workers import Compute, Each

AUDIT_VERSION = 2
NEIGHBOURS_KEPT = 5
QUICK = "quick"
"""The basis of a quick audit, which compares images without any computed feature."""

SCAN_FIELDS = {
    "picture": np.nan,
    "rank": 0,
    "outlier": np.nan,
    **{f"neighbour {n}": -1 for n in range(NEIGHBOURS_KEPT)},
    **dict.fromkeys(FAULTS, 0),
    "file": -1,
    "flaws": 0,
    "merit": -1,
    "similar": -1,
    "partner": -1,
    "contrast": -1,
    **{f"box {n}": 0 for n in range(MOST_BOXES)},
}
"""The numbers that a scan stores for each image, each with its value for an image that has not been audited."""

_BOX_STEPS = 4095


@dataclass(frozen=True, eq=False)
class Scan:
    """The results of an audit, with one row for each row of the collection's table.

    Images that are copies of each other have the same number in `pictures`, and `ranks` orders them, best first.
    `neighbours` holds the ids of the nearest images. `faults` is the result of `faults.judge`. An image that was added
    or changed after the audit is false in `audited` and has no findings. `basis` names the feature that was used to
    compare the images, or is QUICK.

    Identical images have the same number in `files`. `flaws` holds each copy's `Flaw`, and `merits` why the best copy
    beat it (see `deciding_merits`). `similar` has the columns of `similar_pictures`, where `partner` is an image's id
    and -1 stands for nothing. All the copies of a picture have the same values there.
    """

    audited: np.ndarray
    pictures: np.ndarray
    ranks: np.ndarray
    outlier: np.ndarray
    neighbours: np.ndarray
    faults: pd.DataFrame
    basis: str
    files: np.ndarray
    flaws: np.ndarray
    merits: np.ndarray
    similar: pd.DataFrame
    packed_boxes: np.ndarray

    def boxes(self, row: int) -> list[Box]:
        """Return the places where a row's picture differs from its similar partner."""
        edges = np.unravel_index(self.packed_boxes[row][self.packed_boxes[row] > 0], [_BOX_STEPS + 1] * 4)
        return list(zip(*(np.array(edges) / _BOX_STEPS).tolist(), strict=True))


def pack_boxes(boxes: Sequence[Box]) -> list[int]:
    """Turn boxes into MOST_BOXES numbers that a float holds exactly. `Scan.boxes` is the inverse."""
    edges = np.rint(np.reshape(boxes, (-1, 4)).T * _BOX_STEPS).astype(np.int64)
    return [*np.ravel_multi_index(tuple(edges), [_BOX_STEPS + 1] * 4).tolist(), *[0] * (MOST_BOXES - len(boxes))]


class Faults(VectorAnalysis):
    """Computes the measures used to detect faults such as blur.

    Its columns do not show these measures. They show the results of the scan, which the `auditing` package runs.
    """

    name, label, version, input = "audit.faults", "Audit", str(AUDIT_VERSION), FromThumbnail(measures.SIDE)
    stage, dimensions = "Looking for faults", len(measures.MEASURES)
    columns = (
        Column("duplicate_group", "Group of copies", origin="result"),
        Column("duplicate", "Copy", "category", "result"),
        Column("outlier", "Outlier", origin="result"),
        Column("faults", "Faults", "tags", "result", ";"),
    )

    def vector_file(self, entry: Entry) -> VectorFile:
        return VectorFile(audit_folder(entry) / "measures" / f"faults-{self.version}", self.dimensions)

    def prepare(self, entry: Entry, progress: Progress) -> Compute:
        return Each(measures.measure)

    def is_shown(self, entry: Entry, wanted: Mapping[str, Task]) -> bool:
        return _latest_scan(entry) is not None

    def is_ready(self, images: Images) -> bool:
        return not len(images.ids) or self.is_shown(images.entry, {})

    def column_values(self, images: Images) -> dict[Column, pd.Series]:
        if not (scan := load_scan(images)):
            return {}
        ids, decisions = images.ids, load_decisions(images.entry)
        copies, names = copy_groups(ids, scan, decisions), np.array([name.lower() for name in FAULTS.values()])
        roles = np.select([hidden_copies(ids, decisions), copies["best_copy"]], ["hidden", "best"], "lesser")
        active_faults = standing_faults(ids, scan, decisions).to_numpy()
        faulty = np.flatnonzero(active_faults.any(axis=1))
        values = (
            copies["duplicate_group"].astype(float),
            pd.Series(roles, dtype="str").where(copies["duplicate_group"].notna()),
            pd.Series(scan.outlier),
            pd.Series(["; ".join(names[active_faults[row]]) for row in faulty], faulty, "str").reindex(copies.index),
        )
        return dict(zip(self.columns, values, strict=True))


AUDIT = Faults()


def audit_folder(entry: Entry) -> Path:
    return entry.derived / "audit"


def scan_file(entry: Entry, basis: str, source: str, against: int | None = None) -> VectorFile:
    """Return the file that stores a scan or, with `against`, each image's copy in that other collection.

    `source` describes everything the results depend on. Its hash becomes part of the file name.
    """
    version = f"{AUDIT_VERSION}.{basis}.{hashlib.sha256(source.encode()).hexdigest()[:16]}"
    name, numbers = (f"against-{against}", 1) if against else ("scan", len(SCAN_FIELDS))
    return VectorFile(audit_folder(entry) / f"{name}-{version}", numbers, "<f8")


def load_scan(images: Images) -> Scan | None:
    """Load the latest audit results for these images, or return None if there are none."""
    try:
        if not (file := _latest_scan(images.entry)):
            return None
        stored, places = file.look_up(images.ids, images.stamps)
        values = stored[places]
    except (FileNotFoundError, IndexError):  # a job has just replaced the file
        return load_scan(images)
    audited = (places >= 0) & ~np.isnan(values[:, 0])
    values[~audited] = list(SCAN_FIELDS.values())
    fields = pd.DataFrame(values, columns=list(SCAN_FIELDS))
    whole = fields.drop(columns=["outlier", *FAULTS]).fillna(0).astype(np.int64)
    return Scan(
        audited,
        np.where(audited, whole["picture"], -images.ids),
        whole["rank"].to_numpy(),
        fields["outlier"].to_numpy(copy=True),
        whole.filter(like="neighbour").to_numpy(),
        fields[list(FAULTS)].astype(np.float32),
        file.path.name.split(".")[1],
        whole["file"].to_numpy(),
        whole["flaws"].to_numpy(),
        whole["merit"].to_numpy(),
        whole[["similar", "partner", "contrast"]].rename(columns={"similar": "group"}),
        whole.filter(like="box").to_numpy(),
    )


def _latest_scan(entry: Entry) -> VectorFile | None:
    files = [
        VectorFile(path, len(SCAN_FIELDS), "<f8") for path in audit_folder(entry).glob(f"scan-{AUDIT_VERSION}.*.*")
    ]
    return max(filter(VectorFile.count, files), key=lambda file: file.path.stat().st_mtime_ns, default=None)


def copy_groups(ids: np.ndarray, scan: Scan, decisions: Decisions, ranks: np.ndarray | None = None) -> pd.DataFrame:
    """Return each image's `duplicate_group` (from 1, or missing) and whether it is the group's `best_copy`.

    An image that a user marked as not a copy is removed from its group, unless that would leave an unreviewed member of
    the group alone. A copy that a user chose to keep counts as the best. Otherwise `ranks` decides, or the scan's own.
    """
    copy_decisions, pictures = decisions.get(COPIES, {}), pd.Series(scan.pictures)
    is_out, is_new = pd.Series(dismissed(ids, decisions, COPIES)), pd.Series(~np.isin(ids, list(copy_decisions)))
    is_out &= ~(is_new.groupby(pictures).transform("any") & ((~is_out).groupby(pictures).transform("sum") < 2))
    members = pictures[~is_out]
    members = members[members.duplicated(keep=False)]
    is_kept = np.isin(ids, [image for image, decision in copy_decisions.items() if decision.value == str(image)])
    # A user may keep a crop, but that choice must not discard a whole picture that has arrived since.
    is_kept &= (scan.flaws & LOSSES == 0) | ~is_new.groupby(pictures).transform("any").to_numpy()
    best = (
        pd.Series(np.where(is_kept, -np.inf, scan.ranks if ranks is None else ranks))[members.index]
        .groupby(members)
        .idxmin()
    )
    groups = pd.Series(pd.factorize(members)[0] + 1, members.index, "Int64").reindex(pictures.index)
    return pd.DataFrame({"duplicate_group": groups, "best_copy": groups.isna() | pictures.index.isin(best)})


def standing_faults(ids: np.ndarray, scan: Scan, decisions: Decisions) -> pd.DataFrame:
    """Return a boolean column per fault, true where an image has the fault and no user has dismissed it."""
    return pd.DataFrame({name: (scan.faults[name] >= 1) & ~dismissed(ids, decisions, Check(name)) for name in FAULTS})
