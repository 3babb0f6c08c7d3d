"""The review of an audit's findings, one at a time, with the evidence and the buttons that confirm or dismiss it."""

from dash import html
from dash.development.base_component import Component

from components.widgets import Children, attributes, icon, page_link
from compute.annotations.decisions import COPIES, Check, Decision
from compute.auditing.audit import open_audit
from compute.auditing.categories import labels_of
from compute.auditing.findings import AuditFinding, decisions_on, examples
from compute.auditing.question import GROUPED, TITLES
from compute.collection import Collection, open_collection
from compute.wording import with_spaces

from . import groups
from .pieces import (
    ANSWER,
    PLACE,
    PRIMARY,
    QUIET,
    Shown,
    canvas_button,
    figure,
    hide_all_button,
    picture,
    sending,
    undo_button,
)

_SMALL, _TINY = 256, 128
_STRIP = 13
_CLAIMS = {
    "leaks": "Copies of one picture have different values of “{subject}”.",
    "shared": "The other collection seems to have this picture too.",
    "misfits": "This picture is unlike all the others.",
    "strays": "This picture is unlike the others that are labelled “{label}”.",
    "labels": "This is labelled “{label}”, but looks like “{evidence}”.",
    "blurred": "This picture has no sharp part, unlike most in this collection.",
    "dark": "This picture is far darker than most in this collection.",
    "blown_out": "This picture is far brighter than most in this collection, and much of it is overexposed.",
    "blank": "This picture is nearly one colour.",
    "tiny": "This picture has far fewer pixels than most in this collection.",
    "odd_shape": "This picture is far longer or taller than most in this collection.",
}
_ANSWERS = {
    "copies": ("Hide the rest", "Not copies"),
    "similar": ("", "Keep them all"),
    "labels": ("Change the label", "The label is right"),
}


def layout(shown: Shown, check: Check, image: int | None) -> Children:
    """Show the finding that contains `image`, or else the first finding that has not been reviewed."""
    collection, findings = shown.collection, shown.findings(check)
    back = page_link([icon("arrow-left"), "Summary"], href=shown.link(), className=QUIET)
    if not findings:
        return [html.Div([back, html.H2(TITLES[check.kind])], className="audit-bar"), html.P("None found.")]
    waiting = [number for number, finding in enumerate(findings) if finding.state == "open"]
    number = place_of(collection, findings, image)
    number = next(iter(waiting), 0) if number is None else number
    finding, left = findings[number], f"{len(waiting):,} to review" if waiting else "all reviewed"
    heading = html.H2([TITLES[check.kind], html.Small(f"{number + 1:,} of {len(findings):,}, {left}")])
    hide_all = hide_all_button(shown, check, findings) if check == COPIES else None
    made = decisions_on(open_audit(collection), check)
    decisions = [made.get(image) for image in collection.ids[finding.rows].tolist()]
    label = labels_of(collection.table, check.subject)[finding.rows[0]] if check.kind in ("labels", "strays") else None
    if check.kind in _CLAIMS:
        claim = with_spaces(_CLAIMS[check.kind].format(subject=check.subject, label=label, evidence=finding.evidence))
    else:
        claim = groups.claim(shown, check, finding)
    return html.Div(
        [
            html.Div([back, heading, hide_all, canvas_button(check)], className="audit-bar"),
            html.P([claim, _state(check, finding, decisions)], className="audit-claim", role="status"),
            html.Div(_evidence(shown, check, finding, decisions, label), className="audit-evidence", tabIndex=0),
            _answers(shown, check, findings, number),
            _strip(collection, findings, number),
        ],
        className="audit-review",
    )


def place_of(collection: Collection, findings: list[AuditFinding], image: int | None) -> int | None:
    """Return the index of the finding that contains the image with this id, or None."""
    rows = set((collection.ids == image).nonzero()[0].tolist())
    return next((number for number, finding in enumerate(findings) if not rows.isdisjoint(finding.rows)), None)


def _state(check: Check, finding: AuditFinding, decisions: list[Decision | None]) -> Children:
    if finding.state == "open" or not (
        decision := max(filter(None, decisions), key=lambda decision: decision.confirmed)
    ):
        return None
    words = (
        "Reviewed"
        if check.kind == "similar"
        else f"Changed to “{decision.value}”"
        if check.kind == "labels" and decision.confirmed
        else finding.state.capitalize()
    )
    return html.Span(words + (f" by {decision.user}" if decision.user else ""), className="tag")


def _evidence(
    shown: Shown, check: Check, finding: AuditFinding, decisions: list[Decision | None], label: str | None
) -> Children:
    collection, row = shown.collection, finding.rows[0]
    if check.kind in GROUPED:
        return groups.members(shown, check, finding, decisions)
    if check.kind == "shared":
        other = open_collection(int(check.subject))
        pairs = (collection, row), (other, other.row_of(int(finding.evidence)))
        return [figure(source, source_row, html.Strong(source.entry.name)) for source, source_row in pairs]
    if label is None:
        lists = {"The most similar images": examples(collection, check, finding)}
    else:
        names = [str(finding.evidence), label] if check.kind == "labels" else [label]
        lists = {
            f"The most similar images labelled “{name}”": examples(collection, check, finding, name) for name in names
        }
        if check.kind == "strays":
            lists["The most similar images with any label"] = examples(collection, check, finding)
    sections = [
        html.Section(
            [
                html.H3(with_spaces(words)),
                html.Div([picture(collection, other, _SMALL) for other in rows], className="audit-pictures"),
            ]
        )
        for words, rows in lists.items()
    ]
    return [figure(collection, row), html.Div(sections, className="audit-examples")]


def _going_to(collection: Collection, findings: list[AuditFinding], number: int) -> dict[str, object] | None:
    """Return the message that goes to finding `number`, or None if there is no such finding."""
    return {"image": int(collection.ids[findings[number].rows[0]])} if 0 <= number < len(findings) else None


def _answers(shown: Shown, check: Check, findings: list[AuditFinding], number: int) -> Component:
    (yes, no), finding = _ANSWERS.get(check.kind, ("Confirm", "Dismiss")), findings[number]
    buttons = [
        sending("Previous", PLACE, _going_to(shown.collection, findings, number - 1), key="ArrowLeft"),
        sending(yes, ANSWER, shown.answer("confirm", check, [finding]), key="Y", look=PRIMARY) if yes else None,
        sending(no, ANSWER, shown.answer("dismiss", check, [finding]), key="N"),
        sending("Next", PLACE, _going_to(shown.collection, findings, number + 1), key="ArrowRight"),
        undo_button(shown.collection),
    ]
    return html.Div(buttons, className="audit-bar")


def _strip(collection: Collection, findings: list[AuditFinding], number: int) -> Component:
    """Build the row of thumbnails of the neighbouring findings."""
    start = max(min(number - _STRIP // 2, len(findings) - _STRIP), 0)
    buttons = [
        sending(
            picture(collection, finding.rows[0], _TINY),
            PLACE,
            _going_to(collection, findings, other),
            look=finding.state,
            title=f"{other + 1:,}: {finding.state}",
            **attributes(aria_current=str(other == number).lower()),
        )
        for other, finding in enumerate(findings[start : start + _STRIP], start)
    ]
    return html.Div(buttons, className="audit-strip")
