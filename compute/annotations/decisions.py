"""What users have decided about an audit's findings. It is a log, so undoing a step brings back what was before."""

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
    """A kind of finding, and the column or other collection that it is about."""

    kind: str
    subject: str = ""


class Decision(NamedTuple):
    """`value` is the id of the copy that is kept, or the right label."""

    confirmed: bool
    value: str = ""
    user: str | None = None


class Step(NamedTuple):
    id: int
    summary: str


COPIES = Check("copies")
Decisions = dict[Check, dict[int, Decision]]


def record_step(entry: Entry, check: Check, decisions: Mapping[int, Decision], summary: str, user: str | None) -> None:
    """Store decisions, by image id, as one step. A key that is pressed twice makes no second step."""
    with transaction() as database:
        earlier = load_decisions(entry).get(check, {})
        if all(image in earlier and earlier[image][:2] == made[:2] for image, made in decisions.items()):
            return
        new = "INSERT INTO audit_steps (collection, summary, user) VALUES (?, ?, ?)"
        step = database.execute(new, [entry.id, summary, user]).lastrowid
        database.executemany(
            "INSERT INTO audit_decisions SELECT ?, id, ?, ?, ?, ?, digest FROM images WHERE id = ? AND collection = ?",
            [(step, *check, made.confirmed, made.value, image, entry.id) for image, made in decisions.items()],
        )
        touch(entry)


def latest_step(entry: Entry, user: str | None) -> Step | None:
    query = "SELECT id, summary FROM audit_steps WHERE collection = ? AND user IS ? ORDER BY id DESC LIMIT 1"
    row = connection().execute(query, [entry.id, user]).fetchone()
    return Step(*row) if row else None


def undo_step(entry: Entry, step: int, user: str | None) -> int | None:
    """Take back one of the user's own steps, and return an image that it was about."""
    with transaction() as database:
        (image,) = database.execute("SELECT min(image) FROM audit_decisions WHERE step = ?", [step]).fetchone()
        statement = "DELETE FROM audit_steps WHERE id = ? AND collection = ? AND user IS ?"
        if not database.execute(statement, [step, entry.id, user]).rowcount:
            raise InputError("That step has been undone already.")
        touch(entry)
    return cast(int | None, image)


def load_decisions(entry: Entry) -> Decisions:
    """Return the decisions in force. One rests while its file holds another picture than the one that was judged."""
    query = """SELECT kind, subject, image, confirmed, value, user FROM audit_steps AS steps
               JOIN audit_decisions AS made ON made.step = steps.id JOIN images ON images.id = made.image
               WHERE steps.collection = ? AND (made.digest IS NULL OR made.digest = images.digest) ORDER BY step"""
    decisions: Decisions = {}
    for kind, subject, image, confirmed, value, user in connection().execute(query, [entry.id]):
        decisions.setdefault(Check(kind, subject), {})[image] = Decision(bool(confirmed), value, user)
    return decisions


def hidden_copies(ids: np.ndarray, decisions: Decisions) -> np.ndarray:
    """Say of each image whether it is hidden. It is only for as long as the copy that was kept is there to see."""
    kept = {image: int(made.value) for image, made in decisions.get(COPIES, {}).items() if made.confirmed}
    keepers = np.array([image for image, keeper in kept.items() if keeper == image], np.int64)
    shown = set(keepers[np.isin(keepers, ids)].tolist())
    return np.isin(ids, [image for image, keeper in kept.items() if keeper != image and keeper in shown])


def dismissed(ids: np.ndarray, decisions: Decisions, check: Check) -> np.ndarray:
    return np.isin(ids, [image for image, made in decisions.get(check, {}).items() if not made.confirmed])


def corrections(ids: np.ndarray, decisions: Decisions, column: str) -> pd.Series:
    """Return the labels that users have put in place of a column's, where they have."""
    made = decisions.get(Check("labels", column), {})
    labels = {image: decision.value for image, decision in made.items() if decision.confirmed}
    return pd.Series(map(labels.get, ids.tolist()), dtype="str")


def as_labels(values: pd.Series) -> pd.Series:
    """Write a column's values as text, so that numbered classes are classes too."""
    if pd.api.types.is_float_dtype(values):
        values = values.map("{:.15g}".format, na_action="ignore")
    return values.astype("str")


def corrected_columns(table: Table, ids: np.ndarray, decisions: Decisions) -> dict[Column, pd.Series]:
    """Return each column in which a label was corrected, whole and under another name."""
    columns = {}
    for source in (check.subject for check in decisions if check.kind == "labels"):
        if (labels := corrections(ids, decisions, source)).notna().any():
            name = f"{source} corrected"
            columns[Column(name, name, "category", "result")] = (
                labels.fillna(as_labels(table[source])) if source in table else labels
            )
    return columns
