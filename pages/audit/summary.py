"""The audit's summary: a card for each kind of finding, with some of its pictures."""

from dash import html
from dash.development.base_component import Component

from components.widgets import Children, icon, notice, page_link
from compute.annotations.decisions import COPIES, Check
from compute.annotations.selections import load_selection
from compute.auditing.audit import open_audit
from compute.auditing.categories import reliability
from compute.auditing.findings import GROUPED, TITLES, AuditFinding, list_findings
from compute.errors import InputError
from compute.wording import counted, listed

from .pieces import ANSWER, PRIMARY, Shown, hide_all_button, picture, sending, undo_button

_PICTURES, _SAMPLE_PICTURES, _SIDE = 6, 24, 256


def layout(shown: Shown) -> Children:
    collection, findings_by_check, errors = shown.collection, {}, set()
    for check in shown.question.checks(collection):
        try:
            findings_by_check[check] = list_findings(collection, check)
        except InputError as error:
            errors.add(str(error))
    clean = [TITLES[check.kind].lower() for check, findings in findings_by_check.items() if not findings]
    audited = counted(int(open_audit(collection).scan.audited.sum()), "image")
    cards = [_card(shown, check, findings) for check, findings in findings_by_check.items() if findings]
    return [
        html.Div([html.H2(f"{audited} audited"), undo_button(collection)], className="audit-bar"),
        *map(notice, sorted(errors)),
        html.P([icon("check-circle"), f" These checks found nothing: {listed(clean)}."], className="audit-clean")
        if clean
        else None,
        html.Div([*cards, _sample_card(shown)], className="audit-cards"),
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
        html.P(reliability(open_audit(collection), check.subject)) if check.kind == "labels" else None,
        html.Div(
            [
                page_link("Review", href=shown.link(check), className=PRIMARY),
                hide_all_button(shown, check, findings) if check == COPIES else None,
            ],
            className="audit-bar",
        ),
    ]
    return html.Section(parts, id=f"audit-{check.kind}", className="audit-card")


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
