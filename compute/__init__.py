"""All of Imagescape's work, free of Dash and Flask.

The names in `__all__` are the public API. The modules below are internal and may change in any release.
"""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .errors import InputError

# onnxruntime reads this when it is imported, and otherwise stores a device id and reports to its maker. Every
# process that runs a model, a Dask worker included, has imported this package first.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

if TYPE_CHECKING:
    import pandas as pd

    from .naturalness.sources import Figure, ImageLike
    from .notebook import Drawing

__all__ = ["InputError", "audit", "collections", "plot", "review", "score", "table"]


def collections() -> list[str]:
    """Return the names of the library's collections."""
    from .store.catalogue import list_entries

    return [entry.name for entry in list_entries()]


def plot(view: str, collection: str, *, selection: str = "", **options: object) -> "Drawing":
    """Lay out a view as the `plot` command does, first computing what it lacks.

    `options` are the command's flags, with underscores. `selection` names a stored one, which is lit.
    The result has `image()`, `figure()`, `save()`, `layout()` and `caption`, and shows itself in a notebook.
    """
    from .notebook import draw

    return draw(view, collection, selection, options)


def table(
    collection: str, *, filter: str = "", selection: str = "", columns: str | Sequence[str] = ()
) -> "pd.DataFrame":
    """Return the rows of the `table` command that pass the filter and are in the stored selection.

    With `columns`, it has only those, and any that are missing are computed first.
    """
    from .notebook import rows

    return rows(collection, filter, selection, columns)


def audit(
    collection: str,
    *,
    label: str = "",
    across: str = "",
    against: str = "",
    sample: int | None = None,
    selection: str = "",
) -> "pd.DataFrame":
    """Return the rows of the `audit` command: each image's copies, faults and outlier score.

    `label` names a column whose wrong values are sought, `across` one whose values copies must not cross, and `against`
    another collection to look for copies in. `sample` marks so many images that cover the collection, or the stored
    `selection`.
    """
    from .auditing.findings import Question
    from .notebook import audit_rows

    return audit_rows(collection, Question(label, across, against, sample, selection))


def score(image: "ImageLike") -> dict[str, dict[str, float]]:
    """Score how natural an image's spectrum is.

    `image` is a path, a file's bytes, a Pillow image, or an array of shape (h, w), (h, w, 3) or (h, w, 4).
    Returns `{"standard": {"slope", "deviation", "distance"}, "paper": {...the same}}`.
    Raises InputError if the image is unreadable, a single colour, or under 64 pixels on a side.
    """
    from .naturalness.methods import score_grey
    from .naturalness.sources import grey_of

    return score_grey(grey_of(image)).numbers()


def review(image: "ImageLike | Figure", *, viewing_width: int | None = None) -> dict[str, Any]:
    """Score a screenshot, predict how people will see it, and find what to change.

    `image` is what `score` takes, or a Matplotlib figure. Text is judged at `viewing_width` pixels, by default the
    picture's own width up to 1,920. Returns `score`'s result with "complexity" and "appeal", each `{"value", "low",
    "high", "percentile", "basis", "unlike_training"}`, and "findings", a list of `{"kind", "message", "box"}`.
    The first call downloads a model of 88 MB. If that cannot be had, "basis" is "measures".
    """
    from .notebook import review_image

    return review_image(image, viewing_width)
