"""Record a user's response to audit findings as decisions."""

from collections.abc import Sequence

from ..annotations.decisions import COPIES, Check, Decision, record_step
from ..collection import Collection
from ..errors import InputError
from ..wording import counted
from .audit import open_audit
from .categories import labels_of
from .findings import AuditFinding
from .question import TITLES


def confirm(
    collection: Collection, check: Check, findings: Sequence[AuditFinding], user: str | None, *, keep: str = ""
) -> None:
    """Confirm findings: hide the lesser copies, or accept suggested labels. `keep` is the id of a copy to keep."""
    decisions: dict[int, Decision] = {}
    for finding in findings:
        ids = collection.ids[finding.rows].tolist()
        if check == COPIES:
            decisions |= _keep_one(collection, ids, keep)
        else:
            label = str(finding.evidence) if check.kind == "labels" else ""
            decisions |= dict.fromkeys(ids, Decision(True, label))
    summaries = {
        "copies": f"hiding {counted(len(decisions) - len(findings), 'copy')}",
        "labels": f"correcting {counted(len(findings), 'label')}",
    }
    summary = summaries.get(check.kind, f"confirming {len(findings):,} of “{TITLES[check.kind]}”")
    record_step(collection.entry, check, decisions, summary, user)


def dismiss(collection: Collection, check: Check, ids: Sequence[int], user: str | None) -> None:
    summary = f"dismissing {counted(len(ids), 'image')} from “{TITLES[check.kind]}”"
    decisions = dict.fromkeys(ids, Decision(False))
    if check.kind in ("labels", "strays"):  # the user vouches for this label, and for no later one
        labels = labels_of(collection.table, check.subject).fillna("")
        decisions = {image: Decision(False, labels[collection.row_of(image)]) for image in ids}
    record_step(collection.entry, check, decisions, summary, user)


def leave_out(collection: Collection, finding: AuditFinding, image: int, user: str | None) -> None:
    """Decide not to keep one of several similar pictures. The others are kept, unless a user has left them out too."""
    check = Check("similar")
    earlier = open_audit(collection).decisions.get(check, {})
    if image not in (ids := collection.ids[finding.rows].tolist()):
        raise InputError("That image is no longer one of these similar pictures.")
    decisions = {other: Decision(False) for other in ids if other not in earlier} | {image: Decision(True)}
    record_step(collection.entry, check, decisions, "leaving out a similar picture", user)


def hidden_in_bulk(findings: Sequence[AuditFinding]) -> list[AuditFinding]:
    """Return the groups of copies that are safe to hide unseen: those not yet reviewed, whose labels and tags agree."""
    return [finding for finding in findings if finding.state == "open" and not finding.evidence]


def _keep_one(collection: Collection, ids: list[int], keep: str) -> dict[int, Decision]:
    """Return decisions that keep one copy in a group and hide the others.

    The kept copy is `keep` if given, otherwise the one kept earlier, otherwise the best. Images marked as not being
    copies are left out.
    """
    audit = open_audit(collection)
    decisions = audit.decisions.get(COPIES, {})
    members = [image for image in ids if image not in decisions or decisions[image].confirmed or str(image) == keep]
    members = members if len(members) > 1 else ids
    earlier = (str(image) for image in members if image in decisions and decisions[image].value == str(image))
    still_best = (image for image in earlier if audit.copies["best_copy"][collection.row_of(int(image))])
    kept = keep or next(still_best, str(members[0]))
    if kept not in map(str, members):
        raise InputError("That image is no longer one of these copies.")
    return dict.fromkeys(members, Decision(True, kept))
