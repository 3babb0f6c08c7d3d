"""What the audit's summary and its review of findings share: the page's state, pictures, and action buttons."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from dash import html
from dash.development.base_component import Component

from components.widgets import Children, address, attributes
from compute.annotations.decisions import Check, latest_step
from compute.auditing.deciding import hidden_in_bulk
from compute.auditing.findings import AuditFinding, fingerprint, list_findings
from compute.auditing.question import Question
from compute.audits.matching import Box
from compute.collection import Collection
from compute.tables.records import show_value, title
from server.sign_in import current_user

COLLECTION, PLACE, ANSWER = "audit-collection", "audit-place", "audit-answer"
"""The ids of three stores: the collection's id, the image under review, and the user's latest action."""

QUIET, PRIMARY = "btn btn-sm btn-quiet", "btn btn-sm btn-primary"
_LARGE = 1024


@dataclass(frozen=True)
class Shown:
    """The collection and the options that the page shows. `query` holds its link parameters, except the finding."""

    collection: Collection
    question: Question
    query: dict[str, Any]

    def link(self, check: Check | None = None) -> str:
        """Return the address of the review of one check, or of the summary."""
        return address("/audit", **self.query, check=check and check.kind)

    def findings(self, check: Check) -> list[AuditFinding]:
        return list_findings(self.collection, check, self.question)

    def answer(self, action: str, check: Check, findings: list[AuditFinding], **details: object) -> dict[str, object]:
        """Build the message that asks for `action` on one finding, or on several at once."""
        image = int(self.collection.ids[findings[0].rows[0]]) if len(findings) == 1 else None
        return {
            "action": action,
            "check": check,
            "question": asdict(self.question),
            "image": image,
            "seen": fingerprint(self.collection, findings),
        } | details


def picture(collection: Collection, row: int, side: int) -> Component:
    """Build an image's thumbnail.

    Its address holds the file's stamp and not the collection's revision, so that a decision does not make the browser
    load it again.
    """
    source = address(f"/pictures/{collection.entry.id}/{collection.ids[row]}", size=side, stamp=collection.stamps[row])
    return html.Img(src=source, alt=title(collection.table, row))


def figure(collection: Collection, row: int, *more: Children, boxes: Sequence[Box] = ()) -> Component:
    """Build a large picture with its file's name and size, then `more`. The `boxes` are outlined on the picture."""
    file, width, height, size = (collection.table.cell(n, row) for n in ("file", "width", "height", "file_bytes"))
    facts = f"{width:,.0f} × {height:,.0f}, {show_value(float(size), collection.table.columns['file_bytes'])}"
    caption = html.Figcaption([html.Span(file, title=file), html.Small(facts), *more])
    outlines = [
        html.Span(style={"inset": f"{top:.2%} {1 - right:.2%} {1 - bottom:.2%} {left:.2%}"}, className="audit-box")
        for left, top, right, bottom in boxes
    ]
    shape = {"--aspect": f"{width / height:.5f}", "--width": f"{max(width, 256):.0f}px"}
    return html.Figure([html.Div(html.Div([picture(collection, row, _LARGE), *outlines], style=shape)), caption])


def sending(
    label: Children, store: str, message: dict[str, object] | None, *, key: str = "", look: str = QUIET, **more: Any
) -> Component:
    """Build a button that writes `message` into a store. It is disabled if there is no message.

    `key` is its keyboard shortcut, and `look` its CSS classes.
    """
    keys = attributes(aria_keyshortcuts=key) if key else {}
    hint = html.Kbd({"ArrowLeft": "←", "ArrowRight": "→"}.get(key, key), **attributes(aria_hidden="true"))
    return html.Button(
        [label, hint] if key else label,
        className=look,
        disabled=message is None,
        **attributes(data_send=json.dumps([store, message])),
        **keys,
        **more,
    )


def undo_button(collection: Collection) -> Component:
    step = latest_step(collection.entry, current_user())
    message = {"action": "undo", "step": step.id, "summary": step.summary} if step else None
    return sending("Undo", ANSWER, message, key="U", title=step and f"Undo {step.summary}")


def hide_all_button(shown: Shown, check: Check, findings: list[AuditFinding]) -> Children:
    waiting = hidden_in_bulk(findings)
    return sending("Hide all but the best copies", ANSWER, shown.answer("confirm", check, waiting)) if waiting else None


def canvas_button(check: Check) -> Component:
    return sending("Show in Image plots", ANSWER, {"action": "select", "check": check})
