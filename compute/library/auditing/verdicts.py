"""An audit's results as users have corrected them: the images that are hidden, and the columns of the table."""

import numpy as np
import pandas as pd

from ...audits.faults import FAULTS
from ..table.columns import Column, join_tags
from ..table.table import Table
from .decisions import COPIES, Check, Decisions
from .scans import Scan


def hidden_copies(ids: np.ndarray, decisions: Decisions) -> np.ndarray:
    """Say of each image whether it is hidden. It is only for as long as the copy that was kept is there to see."""
    kept = {image: int(made.value) for image, made in decisions.get(COPIES, {}).items() if made.confirmed}
    keepers = np.array([image for image, keeper in kept.items() if keeper == image], np.int64)
    shown = set(keepers[np.isin(keepers, ids)].tolist())
    return np.isin(ids, [image for image, keeper in kept.items() if keeper != image and keeper in shown])


def dismissed(ids: np.ndarray, decisions: Decisions, check: Check) -> np.ndarray:
    return np.isin(ids, [image for image, made in decisions.get(check, {}).items() if not made.confirmed])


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


def corrections(ids: np.ndarray, decisions: Decisions, column: str) -> pd.Series:
    """Return the labels that users have put in place of a column's, where they have."""
    made = decisions.get(Check("labels", column), {})
    labels = {image: decision.value for image, decision in made.items() if decision.confirmed}
    return pd.Series(map(labels.get, ids.tolist()), dtype="str")


def as_labels(values: pd.Series) -> pd.Series:
    """Write a column's values as text, so that numbered classes are classes too."""
    if pd.api.types.is_float_dtype(values):
        values = values.map("{:.15g}".format, na_action="ignore")
    return values.astype("str")


def corrected_columns(table: Table, ids: np.ndarray, decisions: Decisions) -> dict[Column, pd.Series]:
    """Return each column in which a label was corrected, whole and under another name."""
    columns = {}
    for source in (check.subject for check in decisions if check.kind == "labels"):
        if (labels := corrections(ids, decisions, source)).notna().any():
            name = f"{source} corrected"
            columns[Column(name, name, "category", "result")] = (
                labels.fillna(as_labels(table[source])) if source in table else labels
            )
    return columns
