"""Check a categorical column against the content of the images, to find wrong labels and outliers."""

import numpy as np
import pandas as pd
import xxhash

from ..analyses.audit import NEIGHBOURS_KEPT
from ..analyses.registry import get_feature, open_vectors
from ..annotations.decisions import as_labels
from ..audits.labels import LEAST_PICTURES, doubt_labels
from ..audits.misfits import category_scores
from ..caches import memoized
from ..collection.similar import cosine_similarities
from ..errors import InputError
from ..tables.table import Table
from ..wording import counted
from .audit import Audit

_MOST_CLASSES = 1000
_LEAST_AGREEMENT, _LEAST_KAPPA = 0.65, 0.3


def labels_of(table: Table, name: str) -> pd.Series:
    """Return a column's values as text, in a Series with the column's exact name."""
    if (column := table.column(name)).kind == "tags":
        raise InputError(f"“{column.label}” gives an image several values. Choose a column with one for each image.")
    return _labels(table, column.name)


def judge_categories(audit: Audit, column: str) -> pd.DataFrame:
    """Return each image's `suggested` label, the `doubt` of its given label, and its in-category `outlier` score."""
    labels = labels_of(audit.collection.table, column).where(audit.comparable)
    codes, names = pd.factorize(labels, sort=True)
    if np.count_nonzero(np.bincount(codes[codes >= 0]) >= LEAST_PICTURES) > _MOST_CLASSES:
        raise InputError(f"“{column}” has more than {_MOST_CLASSES:,} categories. Choose a column with fewer.")
    suggested, doubt, outlier = _judge(audit, codes)
    if np.isnan(doubt).all():
        raise InputError(
            f"“{column}” needs two categories of at least {LEAST_PICTURES} different pictures. Choose another column."
        )
    suggestions = pd.Series(np.array([*names, None])[suggested], dtype="str")
    return pd.DataFrame({"suggested": suggestions, "doubt": doubt, "outlier": outlier})


def are_predictable(audit: Audit, column: str) -> bool:
    """Return whether the pictures predict a column well enough that a disagreement points to a wrong label.

    The second condition, on Cohen's kappa, rules out agreement that comes only from one category being very common.
    """
    given, suggested = _judged_labels(audit, column)
    by_chance = given.value_counts(normalize=True).mul(suggested.value_counts(normalize=True), fill_value=0).sum()
    agreeing = (given == suggested).mean()
    return bool(agreeing >= _LEAST_AGREEMENT and agreeing - by_chance >= _LEAST_KAPPA * (1 - by_chance))


def _judged_labels(audit: Audit, column: str) -> tuple[pd.Series, pd.Series]:
    suggested = judge_categories(audit, column)["suggested"].dropna()
    return labels_of(audit.collection.table, column)[suggested.index], suggested


def reliability(audit: Audit, column: str) -> str:
    """Describe how well the pictures predict a column, which shows how far the label doubts can be trusted."""
    labels, (judged, suggested) = labels_of(audit.collection.table, column), _judged_labels(audit, column)
    agreeing, commonest = (judged == suggested).mean(), judged.value_counts(normalize=True).iloc[0]
    message = (
        f"The pictures predict {agreeing:.0%} of these labels, and always guessing the commonest gets {commonest:.0%}."
    )
    if not are_predictable(audit, column):
        message += " That is too little to tell a wrong label from a hard case, so none is listed as doubtful."
    elif agreeing < 0.9:
        message += " Expect many of the doubtful labels to be correct after all."
    if unjudged := int(labels.count()) - len(judged):
        message += f" Not judged: {counted(unjudged, 'image')}, of categories with under {LEAST_PICTURES} pictures."
    return message


def supporting_rows(audit: Audit, column: str, row: int, label: str | None) -> list[int]:
    """Return the rows of the distinct pictures most similar to `row` that have `label` (any label if None)."""
    collection, pictures = audit.collection, audit.scan.pictures
    labels, vectors = (
        labels_of(collection.table, column),
        open_vectors(collection, get_feature(collection.entry, audit.scan.basis)),
    )
    is_wanted = audit.comparable & ~collection.hidden & (pictures != pictures[row])
    rows = np.flatnonzero(is_wanted & (labels == label if label else labels.notna()).to_numpy())
    rows = rows[np.argsort(-cosine_similarities(vectors, vectors.stored[vectors.places[row]])[rows], kind="stable")]
    return list(rows[~pd.Index(pictures[rows]).duplicated()][:NEIGHBOURS_KEPT].tolist())


@memoized()
def _labels(table: Table, name: str) -> pd.Series:
    return as_labels(table[name])


def _key(audit: Audit, codes: np.ndarray) -> tuple[object, ...]:
    """Return the cache key for `_judge`. It omits the revision, because users' decisions do not affect the result."""
    return (
        audit.collection.content,
        audit.scan.basis,
        xxhash.xxh3_128_digest(np.append(codes, audit.scan.pictures).data),
    )


@memoized(key=_key)
def _judge(audit: Audit, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Judge each distinct (picture, label) pair once, so that many copies of a picture count as one."""
    suggested, doubt, outlier = np.full(len(codes), -1), np.full(len(codes), np.nan), np.full(len(codes), np.nan)
    if len(rows := np.flatnonzero(codes >= 0)):
        cases = audit.scan.pictures[rows] * (codes.max() + 1) + codes[rows]
        _, first, case = np.unique(cases, return_index=True, return_inverse=True)
        vectors, labels = audit.vectors(rows[first]), codes[rows[first]]
        doubts = doubt_labels(vectors, labels, audit.scan.pictures[rows[first]])
        suggested[rows], doubt[rows] = doubts.suggested[case], doubts.doubt[case]
        outlier[rows] = category_scores(vectors, labels)[case]
    return suggested, doubt, outlier
