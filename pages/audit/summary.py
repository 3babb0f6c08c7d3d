"""The audit's summary: a card for each kind of finding, with some of its pictures."""

from dash import html
from dash.development.base_component import Component

from components.widgets import Children, icon, notice, page_link
from compute.annotations.decisions import COPIES, Check
from compute.annotations.selections import load_selection
from compute.auditing.audit import open_audit
from compute.auditing.best_copies import best_copies
from compute.auditing.categories import are_predictable, reliability
from compute.auditing.findings import NEEDING_CONTENT, AuditFinding
from compute.auditing.question import GROUPED, TITLES
from compute.auditing.report import files_to_keep
from compute.errors import InputError
from compute.wording import counted, listed

from .pieces import ANSWER, PRIMARY, Shown, hide_all_button, picture, sending, undo_button

_PICTURES, _SAMPLE_PICTURES, _SIDE = 6, 24, 256


def layout(shown: Shown) -> Children:
    collection, findings_by_check, errors = shown.collection, {}, set()
    for check in shown.question.checks(collection):
        try:
            findings_by_check[check] = shown.findings(check)
        except InputError as error:
            errors.add(str(error))
    audit, remarks = open_audit(collection), []
    for check in list(findings_by_check):
        if audit.is_quick and check.kind in NEEDING_CONTENT:
            del findings_by_check[check]
        elif check.kind == "labels" and not are_predictable(audit, check.subject):
            del findings_by_check[check]
            remarks.append(
                f"“{collection.table.column(check.subject).label}” was not checked. {reliability(audit, check.subject)}"
            )
    clean = [TITLES[check.kind].lower() for check, findings in findings_by_check.items() if not findings]
    audited, kept = counted(int(audit.scan.audited.sum()), "image"), files_to_keep(collection, shown.question).sum()
    cards = [_card(shown, check, findings) for check, findings in findings_by_check.items() if findings]
    return [
        html.Div(
            [html.H2([f"{audited} audited", html.Small(f"{kept:,} to keep")]), undo_button(collection)],
            className="audit-bar",
        ),
        *map(notice, sorted(errors)),
        html.P([icon("check-circle"), f" These checks found nothing: {listed(clean)}."], className="audit-clean")
        if clean
        else None,
        *(html.P([icon("info-circle"), f" {remark}"], className="audit-clean") for remark in remarks),
        html.Div([*cards, None if audit.is_quick else _sample_card(shown)], className="audit-cards"),
    ]


def _card(shown: Shown, check: Check, findings: list[AuditFinding]) -> Component:
    collection, is_grouped = shown.collection, check.kind in GROUPED
    states = [finding.state for finding in findings]
    progress = [f"{states.count(state):,} {state}" for state in ("confirmed", "dismissed") if state in states]
    count = counted(len(findings), "group" if is_grouped else "image")
    if is_grouped:
        count = f"{counted(sum(len(finding.rows) for finding in findings), 'image')} in {count}"
    first = sorted(findings, key=lambda finding: finding.state != "open")[:_PICTURES]
    rows = [row for finding in first for row in finding.rows[:2]][:_PICTURES]
    parts = [
        html.H3([TITLES[check.kind], html.Small(", ".join([count, *progress]))]),
        html.Div([picture(collection, row, _SIDE) for row in rows], className="audit-pictures"),
        html.P(text) if (text := _explanation(shown, check, findings)) else None,
        html.Div(
            [
                page_link("Review", href=shown.link(check), className=PRIMARY),
                hide_all_button(shown, check, findings) if check == COPIES else None,
            ],
            className="audit-bar",
        ),
    ]
    return html.Section(parts, id=f"audit-{check.kind}", className="audit-card")


def _explanation(shown: Shown, check: Check, findings: list[AuditFinding]) -> str:
    if check.kind == "labels":
        return reliability(open_audit(shown.collection), check.subject)
    if check.kind == "similar":
        return "These are different pictures, such as bursts, forms and colour variants. They are all kept by default."
    if check != COPIES:
        return ""
    copies = best_copies(shown.collection, shown.question)
    matches = copies["match"][~copies["best_copy"]].tolist()
    nouns = {"identical": "identical file", "copy": "altered copy"}
    spare = [counted(matches.count(match), noun) for match, noun in nouns.items() if match in matches]
    text = f"Apart from the best of each, the groups hold {listed(spare or ['no other files'])}."
    if conflicts := sum(finding.state == "open" and bool(finding.evidence) for finding in findings):
        text += f" In {counted(conflicts, 'group')} the labels or tags differ, so you must choose which copy to keep."
        text += " If your folders are not labels, set the label column to None." * (shown.question.label == "folder")
    return text


def _sample_card(shown: Shown) -> Children:
    collection, selected = shown.collection, load_selection(shown.query.get("selection") or "")
    rows = open_audit(collection).sample(shown.question.sample or 1, selected if len(selected) else None)
    words = f"{counted(len(rows), 'image')} that represent the {'selection' if len(selected) else 'collection'}"
    message = {"action": "select", "ids": collection.ids[rows].tolist()}
    parts = [
        html.H3(["A varied sample", html.Small(words)]),
        html.Div([picture(collection, row, _SIDE) for row in rows[:_SAMPLE_PICTURES]], className="audit-pictures"),
        html.Div(sending("Show in Image plots", ANSWER, message if len(rows) else None), className="audit-bar"),
    ]
    return html.Section(parts, id="audit-sample", className="audit-card")
