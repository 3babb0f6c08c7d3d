"""Record a user's response to audit findings as decisions."""

from collections.abc import Sequence

from ..annotations.decisions import COPIES, Check, Decision, record_step
from ..collection import Collection
from ..errors import InputError
from ..wording import counted
from .audit import open_audit
from .findings import TITLES, AuditFinding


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
    record_step(collection.entry, check, dict.fromkeys(ids, Decision(False)), summary, user)


def _keep_one(collection: Collection, ids: list[int], keep: str) -> dict[int, Decision]:
    """Return decisions that keep one copy in a group and hide the others.

    The kept copy is `keep` if given, otherwise the one kept earlier, otherwise the best. Images marked as not being
    copies are left out.
    """
    decisions = open_audit(collection).decisions.get(COPIES, {})
    members = [image for image in ids if image not in decisions or decisions[image].confirmed or str(image) == keep]
    members = members if len(members) > 1 else ids
    earlier = (str(image) for image in members if image in decisions and decisions[image].value == str(image))
    kept = keep or next(earlier, str(members[0]))
    if kept not in map(str, members):
        raise InputError("That image is no longer one of these copies.")
    return dict.fromkeys(members, Decision(True, kept))
