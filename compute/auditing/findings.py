"""An audit's findings, as lists to review (most severe first) and as a table to export."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import xxhash

from ..annotations.decisions import COPIES, Check, Decision
from ..audits.faults import FAULTS
from ..audits.misfits import FAR
from ..caches import memoized
from ..collection import Collection, open_collection
from .audit import Audit, open_audit
from .best_copies import best_copies
from .categories import are_predictable, judge_categories, labels_of, supporting_rows
from .question import Question
from .running import copies_in

State = Literal["open", "confirmed", "dismissed"]

DOUBTFUL = 0.9
"""The threshold of doubt at which a label is listed for review."""

NEEDING_CONTENT = ("labels", "misfits", "strays")
"""The checks that a quick audit leaves out."""

_SIMILAR_AT_ONCE = 4


class AuditFinding(NamedTuple):
    """One finding and the rows it concerns.

    `evidence` is a suggested label, a score, the id of another copy, or the conflict within a group of copies.
    """

    rows: list[int]
    evidence: str | float = ""
    state: State = "open"


def list_findings(collection: Collection, check: Check, question: Question | None = None) -> list[AuditFinding]:
    """List a check's findings. For copies, `question` decides which one comes first and which labels must agree."""
    other = open_collection(int(check.subject)) if check.kind == "shared" else None
    return _findings(collection, check, other, question if question and check == COPIES else Question())


def decisions_on(audit: Audit, check: Check) -> dict[int, Decision]:
    """Return a check's decisions by image id. "The label is right" no longer counts once the label has changed."""
    decisions = audit.decisions.get(check, {})
    if check.kind not in ("labels", "strays") or not decisions:
        return decisions
    labels = dict(zip(audit.collection.ids.tolist(), labels_of(audit.collection.table, check.subject), strict=True))
    return {image: made for image, made in decisions.items() if made.confirmed or made.value in ("", labels.get(image))}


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
def _findings(collection: Collection, check: Check, other: Collection | None, question: Question) -> list[AuditFinding]:
    audit, ids = open_audit(collection), collection.ids.tolist()
    decisions = decisions_on(audit, check)
    findings = _shared(collection, other) if other else _detect_findings(audit, check, question)
    return [finding._replace(state=_state([decisions.get(ids[row]) for row in finding.rows])) for finding in findings]


def _state(decisions: list[Decision | None]) -> State:
    if None in decisions:
        return "open"
    return "confirmed" if any(decision and decision.confirmed for decision in decisions) else "dismissed"


def _detect_findings(audit: Audit, check: Check, question: Question) -> Iterator[AuditFinding]:
    collection, scan = audit.collection, audit.scan
    if audit.is_quick and check.kind in NEEDING_CONTENT:
        return
    if check == COPIES:
        copies = best_copies(collection, question)
        conflicts = copies["conflict"].fillna("").tolist()
        found = _groups(audit, pd.Series(scan.pictures), copies["rank"].to_numpy())
        yield from (group._replace(evidence=max(conflicts[row] for row in group.rows)) for group in found)
    elif check.kind == "similar":
        yield from _similar(audit)
    elif check.kind == "leaks":
        groups = audit.copies["duplicate_group"]
        values = labels_of(collection.table, check.subject)
        yield from _groups(audit, groups[(values.groupby(groups).transform("nunique") > 1).fillna(False)], scan.ranks)
    elif check.kind == "labels":
        if not are_predictable(audit, check.subject):
            return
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


def _groups(audit: Audit, groups: pd.Series, ranks: np.ndarray) -> list[AuditFinding]:
    """Return a finding for each group of two or more, the largest first, and within it the best copy first."""
    groups = groups[groups.duplicated(keep=False)]
    rows = groups.index.to_numpy()
    members: dict[int, list[int]] = {}
    for row in rows[np.argsort(ranks[rows], kind="stable")].tolist():
        members.setdefault(int(audit.scan.pictures[row]), []).append(row)
    return [
        AuditFinding(group_rows) for group_rows in sorted(members.values(), key=lambda group_rows: -len(group_rows))
    ]


def _similar(audit: Audit) -> Iterator[AuditFinding]:
    """Yield the groups of similar pictures, each as its best copy. A large group is shown a few pictures at a time."""
    groups = audit.similar_groups[audit.representatives == np.arange(len(audit.similar_groups))].dropna()
    for rows in groups.groupby(groups).groups.values():
        parts = np.array_split(np.array(rows), math.ceil(len(rows) / _SIMILAR_AT_ONCE))
        yield from (AuditFinding(part.tolist()) for part in parts)


def _shared(collection: Collection, other: Collection) -> Iterator[AuditFinding]:
    pairs = copies_in(collection, other)
    rows = pd.Index(collection.ids).get_indexer(pd.Index(pairs[:, 0]))
    yield from (AuditFinding([row], copy) for row, copy in zip(rows.tolist(), pairs[:, 1].tolist(), strict=True))
