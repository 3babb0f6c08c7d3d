"""An audit's findings, as lists to review (most severe first) and as a table to export."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import xxhash

from ..analyses.audit import standing_faults
from ..annotations.decisions import COPIES, Check, Decision, corrections
from ..annotations.selections import find_selection
from ..audits.faults import FAULTS
from ..audits.misfits import FAR
from ..caches import memoized
from ..collection import Collection, open_collection
from ..errors import InputError
from .audit import Audit, open_audit
from .categories import judge_categories, labels_of, supporting_rows
from .running import copies_in

State = Literal["open", "confirmed", "dismissed"]

MAX_SAMPLE = 1000
DOUBTFUL = 0.9
"""The threshold of doubt at which a label is listed for review."""

TITLES = {
    "copies": "Copies",
    "leaks": "Leaks",
    "shared": "Also in another collection",
    "labels": "Doubtful labels",
    "misfits": "Outliers",
    "strays": "Outliers in their category",
    **FAULTS,
}
GROUPED = ("copies", "leaks")
"""The checks whose findings are groups of images."""


@dataclass(frozen=True)
class Question:
    """The optional parts of an audit, in addition to the standard checks.

    `label` is a column to check for wrong labels. `across` is a column, such as a train/test split, whose values should
    never share copies. `against` is another collection to search for copies. `sample` is the size of a varied sample,
    which is drawn from the stored `selection` if one is named.
    """

    label: str = ""
    across: str = ""
    against: str = ""
    sample: int | None = None
    selection: str = ""

    def __post_init__(self) -> None:
        if self.sample is not None and not (isinstance(self.sample, Integral) and 1 <= self.sample <= MAX_SAMPLE):
            raise InputError(f"The sample size must be a whole number from 1 to {MAX_SAMPLE:,}.")
        if self.selection and self.sample is None:
            raise InputError("A selection limits only the sample. Give the sample's size too.")

    def selected(self, collection: Collection) -> np.ndarray | None:
        return find_selection(collection.entry, self.selection) if self.selection else None

    def checks(self, collection: Collection) -> list[Check]:
        """List the checks to run. Raise InputError if a named column or collection does not exist."""
        label, across = (name and labels_of(collection.table, name).name for name in (self.label, self.across))
        other = self.against and str(other_collection(collection, self.against).entry.id)
        subjects = {"leaks": across, "shared": other, "labels": label, "strays": label}
        return [Check(kind, str(subjects.get(kind, ""))) for kind in TITLES if subjects.get(kind, True)]


class AuditFinding(NamedTuple):
    """One finding and the rows it concerns. `evidence` is a suggested label, a score or the id of another copy."""

    rows: list[int]
    evidence: str | float = ""
    state: State = "open"


def other_collection(collection: Collection, name: str) -> Collection:
    if (other := open_collection(name)).entry.id == collection.entry.id:
        raise InputError(f"“{name}” cannot be compared with itself. Name another collection.")
    return other


def list_findings(collection: Collection, check: Check) -> list[AuditFinding]:
    return _findings(collection, check, open_collection(int(check.subject)) if check.kind == "shared" else None)


def fingerprint(collection: Collection, findings: Sequence[AuditFinding]) -> str:
    """Hash findings by their images and evidence, so that a decision applies only to what the user saw."""
    seen = [(collection.ids[finding.rows].tolist(), finding.evidence) for finding in findings]
    return xxhash.xxh3_64_hexdigest(repr(seen).encode())


def examples(collection: Collection, check: Check, finding: AuditFinding, label: str | None = None) -> list[int]:
    """Return the rows to show beside a finding for comparison: its nearest images, optionally with one label."""
    audit, row = open_audit(collection), finding.rows[0]
    if check.kind in ("labels", "strays"):
        return supporting_rows(audit, check.subject, row, label)
    rows = pd.Index(collection.ids).get_indexer(pd.Index(audit.scan.neighbours[row]))
    return [other for other in audit.representatives[rows[rows >= 0]].tolist() if other != row]


@memoized()
def _findings(collection: Collection, check: Check, other: Collection | None) -> list[AuditFinding]:
    audit, ids = open_audit(collection), collection.ids.tolist()
    decisions = audit.decisions.get(check, {})
    findings = _shared(collection, other) if other else _detect_findings(audit, check)
    return [finding._replace(state=_state([decisions.get(ids[row]) for row in finding.rows])) for finding in findings]


def _state(decisions: list[Decision | None]) -> State:
    if None in decisions:
        return "open"
    return "confirmed" if any(decision and decision.confirmed for decision in decisions) else "dismissed"


def _detect_findings(audit: Audit, check: Check) -> Iterator[AuditFinding]:
    collection, scan = audit.collection, audit.scan
    if check == COPIES:
        yield from _groups(audit, pd.Series(scan.pictures))
    elif check.kind == "leaks":
        groups = audit.copies["duplicate_group"]
        values = labels_of(collection.table, check.subject)
        yield from _groups(audit, groups[(values.groupby(groups).transform("nunique") > 1).fillna(False)])
    elif check.kind == "labels":
        judged = judge_categories(audit, check.subject)
        doubts = np.where(judged["suggested"] != labels_of(collection.table, check.subject), judged["doubt"], 0)
        suggested = judged["suggested"].tolist()
        yield from (AuditFinding([row], suggested[row]) for row in _ranked(doubts, DOUBTFUL, ~collection.hidden))
    elif check.kind in FAULTS:
        severities = scan.faults[check.kind].to_numpy()
        yield from (AuditFinding([row]) for row in _ranked(severities, 1, ~collection.hidden))
    else:
        scores = judge_categories(audit, check.subject)["outlier"].to_numpy() if check.subject else scan.outlier
        is_first = audit.representatives == np.arange(len(scores))
        yield from (
            AuditFinding([row], scores[row])
            for row in _ranked(scores, FAR, ~collection.hidden if check.subject else is_first)
        )


def _ranked(scores: np.ndarray, least: float, among: np.ndarray) -> list[int]:
    rows = np.flatnonzero((scores >= least) & among)
    return list(rows[np.argsort(-scores[rows], kind="stable")].tolist())


def _groups(audit: Audit, groups: pd.Series) -> list[AuditFinding]:
    """Return a finding for each group of two or more, the largest first, and within it the best copy first."""
    groups = groups[groups.duplicated(keep=False)]
    rows = groups.index.to_numpy()
    members: dict[int, list[int]] = {}
    for row in rows[np.argsort(audit.scan.ranks[rows], kind="stable")].tolist():
        members.setdefault(int(audit.scan.pictures[row]), []).append(row)
    return [
        AuditFinding(group_rows) for group_rows in sorted(members.values(), key=lambda group_rows: -len(group_rows))
    ]


def _shared(collection: Collection, other: Collection) -> Iterator[AuditFinding]:
    pairs = copies_in(collection, other)
    rows = pd.Index(collection.ids).get_indexer(pd.Index(pairs[:, 0]))
    yield from (AuditFinding([row], copy) for row, copy in zip(rows.tolist(), pairs[:, 1].tolist(), strict=True))


def report(collection: Collection, question: Question) -> pd.DataFrame:
    """Return the audit as a table with one row per image, omitting findings that users have dismissed.

    The columns are listed in docs/audit.md.
    """
    audit, ids = open_audit(collection), collection.ids
    checks = {check.kind: check for check in question.checks(collection)}

    def standing(kind: str) -> dict[int, str | float]:
        findings = (finding for finding in list_findings(collection, checks[kind]) if finding.state != "dismissed")
        return {row: finding.evidence for finding in findings for row in finding.rows}

    table = collection.table.frame(["file"]).join(audit.copies)
    table = table.assign(hidden=collection.hidden, outlier=audit.scan.outlier)
    table["misfit"] = np.isin(audit.representatives, list(standing("misfits")))
    table = table.join(standing_faults(ids, audit.scan, audit.decisions))
    if "leaks" in checks:
        table["leak"] = table.index.isin(list(standing("leaks")))
    if "shared" in checks:
        other = open_collection(int(checks["shared"].subject))
        files = dict(zip(other.ids.tolist(), other.table["file"], strict=True))
        table["copy_in_other"] = pd.Series({row: files[copy] for row, copy in standing("shared").items()}, dtype="str")
    if "labels" in checks:
        column = checks["labels"].subject
        judged, labels = judge_categories(audit, column), labels_of(collection.table, column)
        table = table.assign(
            label=labels,
            label_doubt=judged["doubt"],
            suggested_label=judged["suggested"],
            corrected_label=corrections(ids, audit.decisions, column).fillna(labels),
            category_outlier=judged["outlier"],
        )
    if question.sample is not None:
        table["in_sample"] = table.index.isin(audit.sample(question.sample, question.selected(collection)))
    return table
