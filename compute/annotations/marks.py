"""Marks (classes that users assign to images) and saved predictions. A task is one named set of them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..errors import InputError
from ..store.catalogue import Entry, tidy_name, touch
from ..store.database import connection, transaction
from ..store.trash import OF_COLLECTION, replace_rows, trash_named
from ..tables.columns import Column
from ..tables.values import Values, placed
from ..wording import tally

DEFAULT_TASK = "class"
_LONGEST_NAME = 40


def checked_name(name: str, kind: str) -> str:
    """Return a tidied name, or raise InputError if it is empty or too long. `kind` says what is being named."""
    if not 0 < len(name := tidy_name(name)) <= _LONGEST_NAME:
        raise InputError(f"A {kind} needs a name of 1 to {_LONGEST_NAME} characters.")
    return name


def load_marks(entry: Entry, task: str) -> dict[int, str]:
    """Return the class of each marked image, by id."""
    query = "SELECT image, class FROM marks JOIN images ON id = image WHERE task = ? AND collection = ? ORDER BY image"
    return dict(map(tuple, connection().execute(query, [task, entry.id])))


def set_marks(entry: Entry, task: str, classes: Mapping[int, str | None]) -> dict[int, str | None]:
    """Set the class of images in a task. `classes` maps image ids to class names, and None removes a mark.

    Returns the previous values of the marks that changed, for use with `undo_marks`.
    """
    task, wanted = (
        checked_name(task, "task"),
        {i: c if c is None else checked_name(c, "class") for i, c in classes.items()},
    )
    with transaction() as database:
        before = load_marks(entry, task)
        changed = {image: before.get(image) for image, name in wanted.items() if name != before.get(image)}
        database.executemany(
            "DELETE FROM marks WHERE task = ? AND image = ?", [(task, i) for i in changed if i in before]
        )
        database.executemany(
            "INSERT INTO marks SELECT ?, id, ? FROM images WHERE id = ? AND collection = ?",
            [(task, wanted[image], image, entry.id) for image in changed if wanted[image]],
        )
        database.executemany(
            "INSERT OR IGNORE INTO classes (collection, task, name) VALUES (?, ?, ?)",
            [(entry.id, task, name) for name in dict.fromkeys(wanted.values()) if name],
        )
    return changed


def undo_marks(entry: Entry, task: str, before: Mapping[int, str | None], given: str | None) -> dict[int, str | None]:
    """Restore marks to their values in `before`, except any that someone has since changed from `given`."""
    with transaction():
        now, given = load_marks(entry, task), given and tidy_name(given)
        return set_marks(entry, task, {image: name for image, name in before.items() if now.get(image) == given})


def add_class(entry: Entry, task: str, name: str) -> None:
    """Add a class to a task before any image has it."""
    statement = "INSERT OR IGNORE INTO classes (collection, task, name) VALUES (?, ?, ?)"
    connection().execute(statement, [entry.id, checked_name(task, "task"), checked_name(name, "class")])


def remove_unused_class(entry: Entry, task: str, name: str) -> None:
    """Remove a class that no image has, such as one whose name was mistyped."""
    with transaction() as database:
        if name in load_marks(entry, task).values():
            raise InputError(f"Some images are marked “{name}”, perhaps outside the filter. Unmark them first.")
        database.execute("DELETE FROM classes WHERE collection = ? AND task = ? AND name = ?", [entry.id, task, name])


def list_classes(entry: Entry, task: str) -> list[str]:
    """List a task's classes in the order they were added. This order sets each class's colour and shortcut key."""
    query = "SELECT name FROM classes WHERE collection = ? AND task = ? ORDER BY id"
    return list(dict.fromkeys(["in", "out", *(name for (name,) in connection().execute(query, [entry.id, task]))]))


def describe_task(entry: Entry, task: str) -> str:
    """Summarise a task, as in "12 marks and 267 saved predictions". Return "" if it has neither."""
    query = f"SELECT count(*) FROM predictions WHERE task = :task AND {OF_COLLECTION}"
    (predictions,) = connection().execute(query, {"task": task, "collection": entry.id}).fetchone()
    return tally({"mark": len(load_marks(entry, task)), "saved prediction": predictions})


def remove_task(entry: Entry, task: str, user: str | None = None) -> None:
    """Move a task to the trash, with its classes, marks and saved predictions."""
    trash_named("task", task, entry, describe_task(entry, task) or "its classes", user)


def keep_predictions(
    entry: Entry, task: str, ids: np.ndarray, classes: list[str], confidences: np.ndarray, user: str | None = None
) -> int:
    """Store a task's predictions for these images as columns. Other images keep their existing predictions.

    Earlier predictions that are overwritten move to the trash. Returns how many were overwritten.
    """
    rows = [
        {"task": task, "image": image, "class": name, "confidence": confidence}
        for image, name, confidence in zip(ids.tolist(), classes, confidences.tolist(), strict=True)
    ]
    with transaction():
        touch(entry)
        return replace_rows("predictions", task, entry, rows, user)


def prediction_columns(entry: Entry, ids: np.ndarray) -> dict[Column, Values]:
    # CROSS JOIN starts from the predictions, which may be far fewer than the images.
    query = """SELECT task, image, class, confidence FROM predictions CROSS JOIN images ON id = image
               WHERE collection = ?"""
    rows = map(tuple, connection().execute(query, [entry.id]))
    kept = pd.DataFrame(rows, columns=["task", "image", "class", "confidence"]).set_index("image")
    columns: dict[Column, Values] = {}
    for task, task_rows in kept.groupby("task"):
        predicted, confidence = f"{task} (predicted)", f"{task} (confidence)"
        columns[Column(predicted, predicted, "category", "result")] = placed(task_rows["class"], ids)
        columns[Column(confidence, confidence, "number", "result")] = placed(task_rows["confidence"], ids)
    return columns
