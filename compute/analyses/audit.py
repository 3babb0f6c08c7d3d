"""What an audit has computed. It can be computed again, so it is kept with the thumbnails."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from ..annotations.decisions import COPIES, Check, Decisions, dismissed, hidden_copies
from ..audits.faults import FAULTS
from ..store.catalogue import Entry, touch
from ..store.home import atomic_write
from ..tables.columns import Column, join_tags

AUDIT_VERSION = 1
NEIGHBOURS_KEPT = 5


@dataclass(frozen=True, eq=False)
class Scan:
    """An audit's results, with rows that run parallel to a collection's table.

    Copies share a number in `pictures`, and `ranks` orders them from the best. `neighbours` holds ids. `faults` is
    what `judge` returns. An image that is new or has changed since is not `audited`, and has no finding.
    `basis` names the feature by which the images were compared.
    """

    audited: np.ndarray
    pictures: np.ndarray
    ranks: np.ndarray
    outlier: np.ndarray
    neighbours: np.ndarray
    faults: pd.DataFrame
    basis: str


def audit_folder(entry: Entry) -> Path:
    return entry.derived / "audit"


def store_arrays(entry: Entry, name: str, arrays: Mapping[str, np.ndarray]) -> None:
    audit_folder(entry).mkdir(parents=True, exist_ok=True)
    with atomic_write(_path(entry, name)) as file:
        np.savez(file, allow_pickle=False, **arrays)
    touch(entry)


def load_arrays(entry: Entry, name: str, *wanted: str) -> dict[str, np.ndarray]:
    """Return the named arrays, or all; and none if the file is missing or damaged, which has it computed again."""
    try:
        with _path(entry, name).open("rb") as file, np.load(file) as arrays:
            return {key: arrays[key] for key in wanted or arrays}
    except (OSError, ValueError, EOFError, BadZipFile):
        return {}


def has_scan(entry: Entry) -> bool:
    return bool(load_arrays(entry, "scan", "basis"))


def load_scan(entry: Entry, ids: np.ndarray, stamps: np.ndarray) -> Scan | None:
    if not (stored := load_arrays(entry, "scan")):
        return None
    places = pd.Index(stored["ids"]).get_indexer(pd.Index(ids))
    audited = (places >= 0) & (stored["stamps"][places] == stamps)

    def column(name: str, otherwise: float | np.ndarray) -> np.ndarray:
        return np.where(audited, stored[name][places].T, otherwise).T

    return Scan(
        audited,
        column("pictures", -ids),
        column("ranks", 0),
        column("outlier", np.nan),
        column("neighbours", -1),
        pd.DataFrame(column("faults", 0), columns=list(FAULTS)),
        str(stored["basis"]),
    )


def _path(entry: Entry, name: str) -> Path:
    return audit_folder(entry) / f"{name}-{AUDIT_VERSION}.npz"


def copy_groups(ids: np.ndarray, scan: Scan, decisions: Decisions) -> pd.DataFrame:
    """Return each image's `duplicate_group`, counted from 1 or missing, and whether it is its picture's `best_copy`.

    An image that was said to be no copy leaves its group, unless that would leave a newcomer to the group alone.
    A copy that a user chose to keep is the best.
    """
    made, pictures = decisions.get(COPIES, {}), pd.Series(scan.pictures)
    is_out, is_new = pd.Series(dismissed(ids, decisions, COPIES)), pd.Series(~np.isin(ids, list(made)))
    is_out &= ~(is_new.groupby(pictures).transform("any") & ((~is_out).groupby(pictures).transform("sum") < 2))
    members = pictures[~is_out]
    members = members[members.duplicated(keep=False)]
    is_kept = np.isin(ids, [image for image, decision in made.items() if decision.value == str(image)])
    best = pd.Series(np.where(is_kept, -1, scan.ranks))[members.index].groupby(members).idxmin()
    groups = pd.Series(pd.factorize(members)[0] + 1, members.index, "Int64").reindex(pictures.index)
    return pd.DataFrame({"duplicate_group": groups, "best_copy": groups.isna() | pictures.index.isin(best)})


def standing_faults(ids: np.ndarray, scan: Scan, decisions: Decisions) -> pd.DataFrame:
    return pd.DataFrame({name: (scan.faults[name] >= 1) & ~dismissed(ids, decisions, Check(name)) for name in FAULTS})


def audit_columns(ids: np.ndarray, scan: Scan, decisions: Decisions) -> dict[Column, pd.Series]:
    copies, names = copy_groups(ids, scan, decisions), np.array([name.lower() for name in FAULTS.values()])
    roles = np.select([hidden_copies(ids, decisions), copies["best_copy"]], ["hidden", "best"], "lesser")
    faults = standing_faults(ids, scan, decisions).to_numpy()
    faulty = np.flatnonzero(faults.any(axis=1))
    cells, separator = join_tags([names[faults[row]].tolist() for row in faulty])
    return {
        Column("duplicate_group", "Group of copies", origin="result"): copies["duplicate_group"].astype(float),
        Column("duplicate", "Copy", "category", "result"): pd.Series(roles, dtype="str").where(
            copies["duplicate_group"].notna()
        ),
        Column("outlier", "Outlier", origin="result"): pd.Series(scan.outlier),
        Column("faults", "Faults", "tags", "result", separator): pd.Series(cells, faulty, "str").reindex(copies.index),
    }
