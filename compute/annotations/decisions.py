"""Users' decisions on audit findings. They are stored as a log, so undoing a step restores the earlier state."""

from collections.abc import Mapping
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from ..errors import InputError
from ..store.catalogue import Entry, touch
from ..store.database import connection, transaction
from ..tables.columns import Column
from ..tables.table import Table


class Check(NamedTuple):
    """A kind of audit finding. `subject` is the column or the other collection that it concerns, if any."""

    kind: str
    subject: str = ""


class Decision(NamedTuple):
    """A user's decision on one image. `value` is the id of the copy to keep, or the label that is right."""

    confirmed: bool
    value: str = ""
    user: str | None = None


class Step(NamedTuple):
    id: int
    summary: str


COPIES = Check("copies")
Decisions = dict[Check, dict[int, Decision]]


def record_step(entry: Entry, check: Check, decisions: Mapping[int, Decision], summary: str, user: str | None) -> None:
    """Store decisions, keyed by image id, as one undoable step. Repeating the same decisions adds no step."""
    with transaction() as database:
        earlier = load_decisions(entry).get(check, {})
        if all(image in earlier and earlier[image][:2] == decision[:2] for image, decision in decisions.items()):
            return
        new = "INSERT INTO audit_steps (collection, summary, user) VALUES (?, ?, ?)"
        step = database.execute(new, [entry.id, summary, user]).lastrowid
        database.executemany(
            "INSERT INTO audit_decisions SELECT ?, id, ?, ?, ?, ?, digest FROM images WHERE id = ? AND collection = ?",
            [
                (step, *check, decision.confirmed, decision.value, image, entry.id)
                for image, decision in decisions.items()
            ],
        )
        touch(entry)


def latest_step(entry: Entry, user: str | None) -> Step | None:
    query = "SELECT id, summary FROM audit_steps WHERE collection = ? AND user IS ? ORDER BY id DESC LIMIT 1"
    row = connection().execute(query, [entry.id, user]).fetchone()
    return Step(*row) if row else None


def undo_step(entry: Entry, step: int, user: str | None) -> int | None:
    """Undo one of this user's steps, and return the id of an image that the step concerned."""
    with transaction() as database:
        (image,) = database.execute("SELECT min(image) FROM audit_decisions WHERE step = ?", [step]).fetchone()
        statement = "DELETE FROM audit_steps WHERE id = ? AND collection = ? AND user IS ?"
        if not database.execute(statement, [step, entry.id, user]).rowcount:
            raise InputError("That step has been undone already.")
        touch(entry)
    return cast(int | None, image)


def load_decisions(entry: Entry) -> Decisions:
    """Return the decisions that currently apply. A decision is ignored while its file's content is different."""
    query = """SELECT kind, subject, image, confirmed, value, user FROM audit_steps AS steps
               JOIN audit_decisions AS made ON made.step = steps.id JOIN images ON images.id = made.image
               WHERE steps.collection = ? AND (made.digest IS NULL OR made.digest = images.digest) ORDER BY step"""
    decisions: Decisions = {}
    for kind, subject, image, confirmed, value, user in connection().execute(query, [entry.id]):
        decisions.setdefault(Check(kind, subject), {})[image] = Decision(bool(confirmed), value, user)
    return decisions


def hidden_copies(ids: np.ndarray, decisions: Decisions) -> np.ndarray:
    """Return a mask of the images hidden as copies. A copy is hidden only while the kept image is in `ids`."""
    kept = {image: int(decision.value) for image, decision in decisions.get(COPIES, {}).items() if decision.confirmed}
    keepers = np.array([image for image, keeper in kept.items() if keeper == image], np.int64)
    shown = set(keepers[np.isin(keepers, ids)].tolist())
    return np.isin(ids, [image for image, keeper in kept.items() if keeper != image and keeper in shown])


def dismissed(ids: np.ndarray, decisions: Decisions, check: Check) -> np.ndarray:
    """Return a mask of the images for which a user has dismissed this check's finding."""
    return np.isin(ids, [image for image, decision in decisions.get(check, {}).items() if not decision.confirmed])


def corrections(ids: np.ndarray, decisions: Decisions, column: str) -> pd.Series:
    """Return each image's user-corrected label for a column, or a missing value if it was not corrected."""
    label_decisions = decisions.get(Check("labels", column), {})
    labels = {image: decision.value for image, decision in label_decisions.items() if decision.confirmed}
    return pd.Series(map(labels.get, ids.tolist()), dtype="str")


def as_labels(values: pd.Series) -> pd.Series:
    """Convert a column's values to text, so that numeric class labels can be used as categories."""
    if pd.api.types.is_float_dtype(values):
        values = values.map("{:.15g}".format, na_action="ignore")
    return values.astype("str")


def corrected_columns(table: Table, ids: np.ndarray, decisions: Decisions) -> dict[Column, pd.Series]:
    """Return a full copy, named "<column> corrected", of each column in which a user has corrected a label."""
    columns = {}
    for source in (check.subject for check in decisions if check.kind == "labels"):
        if (labels := corrections(ids, decisions, source)).notna().any():
            name = f"{source} corrected"
            columns[Column(name, name, "category", "result")] = (
                labels.fillna(as_labels(table[source])) if source in table else labels
            )
    return columns
