"""Show the images of a group side by side: copies, similar pictures, or copies that leak between splits."""

from dash import html

from components.widgets import Children
from compute.annotations.decisions import COPIES, Check, Decision, as_labels
from compute.auditing.audit import open_audit
from compute.auditing.best_copies import TAG_COLUMNS, best_copies
from compute.auditing.categories import labels_of
from compute.auditing.findings import AuditFinding
from compute.audits.matching import CONTRASTS, Flaw
from compute.tables.records import title

from .pieces import ANSWER, Shown, figure, sending

_MOST_SIDE_BY_SIDE = 8


def claim(shown: Shown, check: Check, finding: AuditFinding) -> str:
    """Say what kind of group this is, for copies or for similar pictures."""
    scan = open_audit(shown.collection).scan
    if check != COPIES:
        contrasts = " ".join(dict.fromkeys(_contrast(shown, row) for row in finding.rows))
        is_boxed = any(scan.boxes(row) for row in finding.rows)
        return f"These pictures are similar, but not copies. {contrasts}{' The boxes show where.' * is_boxed}"
    is_identical = len(set(scan.files[finding.rows].tolist())) == 1
    kind = "These files are identical, byte for byte." if is_identical else "These files are copies of one picture."
    return f"{kind} {finding.evidence} Keep the one that is right." if finding.evidence else kind


def members(shown: Shown, check: Check, finding: AuditFinding, decisions: list[Decision | None]) -> Children:
    """Show the group's images. One image of each split, or of each conflicting label, comes first."""
    collection, rows, made = shown.collection, finding.rows, dict(zip(finding.rows, decisions, strict=True))
    if check.kind == "similar":
        return [_similar_picture(shown, check, finding, row, made[row]) for row in rows]
    if check == COPIES:
        values = best_copies(collection, shown.question)["variant"][rows]
    else:
        values = labels_of(collection.table, check.subject)[rows].fillna("no value")
    first = values.index[values.duplicated().to_numpy().argsort(kind="stable")].tolist()[:_MOST_SIDE_BY_SIDE]
    figures = [
        figure(
            collection,
            row,
            *(_copy_controls(shown, finding, row, made[row]) if check == COPIES else [html.Strong(values[row])]),
        )
        for row in first
    ]
    more = len(rows) - len(figures)
    return [*figures, html.P(f"and {more:,} more") if more else None]


def _copy_controls(shown: Shown, finding: AuditFinding, row: int, made: Decision | None) -> list[Children]:
    collection, copies = shown.collection, best_copies(shown.collection, shown.question)
    image, is_out = str(collection.ids[row]), made is not None and not made.confirmed
    is_kept, is_best = made is not None and made.value == image, bool(copies["best_copy"][row])
    roles = {
        "Not a copy": is_out,
        "Hidden": collection.hidden[row],
        "Kept": is_kept,
        "Best": is_best,
        "Identical file": copies["match"][row] == "identical",
        "Copy with a caption": open_audit(collection).scan.flaws[row] & Flaw.CAPTIONED,
        "Copy": True,
    }
    keep = sending(
        "Keep this one", ANSWER, None if is_kept else shown.answer("confirm", COPIES, [finding], choice=image)
    )
    apart = sending("Not a copy", ANSWER, None if is_out else shown.answer("dismiss", COPIES, [finding], choice=image))
    return [
        html.Strong(next(name for name, applies in roles.items() if applies), className="audit-role"),
        html.Small(copies["best_reason"][[row]].fillna("").item(), className="audit-reason"),
        html.Span(_labels(shown, row), className="audit-role") if finding.evidence else None,
        html.Div([keep, apart if len(finding.rows) > 2 else None], className="audit-bar"),
    ]


def _labels(shown: Shown, row: int) -> str:
    """List the label and the tags of an image."""
    table = shown.collection.table
    names = [name for name in (shown.question.label, *TAG_COLUMNS) if name and table.has_column(name)]
    values = {(column := table.column(name)).label: as_labels(table[column.name][[row]]).dropna() for name in names}
    return "; ".join(f"{label}: {value.iloc[0]}" for label, value in values.items() if len(value)) or "No label or tags"


def _similar_picture(shown: Shown, check: Check, finding: AuditFinding, row: int, made: Decision | None) -> Children:
    collection, scan, is_out = shown.collection, open_audit(shown.collection).scan, bool(made and made.confirmed)
    image = str(collection.ids[row])
    answer = shown.answer("dismiss" if is_out else "leave out", check, [finding], choice=image)
    partners = (collection.ids == scan.similar["partner"][row]).nonzero()[0].tolist()
    compared = "".join(f"Compared with {title(collection.table, partner)}" for partner in partners)
    return figure(
        collection,
        row,
        html.Small(compared, title=compared)
        if len(finding.rows) > 2 or not set(partners) <= set(finding.rows)
        else None,
        html.Strong(made and ("Not kept" if is_out else "Kept"), className="audit-role"),
        html.Div(sending("Keep this one" if is_out else "Do not keep this one", ANSWER, answer), className="audit-bar"),
        boxes=scan.boxes(row) if scan.ranks[row] == 0 else [],
    )


def _contrast(shown: Shown, row: int) -> str:
    return list(CONTRASTS.values())[open_audit(shown.collection).scan.similar["contrast"][row]]
