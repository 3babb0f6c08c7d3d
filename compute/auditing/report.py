"""An audit as a table: what the command writes, the page exports and Python returns."""

import numpy as np
import pandas as pd

from ..analyses.audit import standing_faults
from ..annotations.decisions import corrections
from ..collection import Collection, open_collection
from .audit import open_audit
from .categories import judge_categories, labels_of
from .findings import Question, list_findings


def report(collection: Collection, question: Question) -> pd.DataFrame:
    """Return a row for each image. What users have dismissed is no finding. docs/audit.md lists the columns."""
    audit, ids = open_audit(collection), collection.ids
    checks = {check.kind: check for check in question.checks(collection)}

    def standing(kind: str) -> dict[int, str | float]:
        findings = (found for found in list_findings(collection, checks[kind]) if found.state != "dismissed")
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
