"""Hold a column of categories against the pictures."""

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


def labels_of(table: Table, name: str) -> pd.Series:
    """Return a column's values as text, under its proper name."""
    if (column := table.column(name)).kind == "tags":
        raise InputError(f"“{column.label}” gives an image several values. Choose a column with one for each image.")
    return _labels(table, column.name)


def judge_categories(audit: Audit, column: str) -> pd.DataFrame:
    """Return for each image its `suggested` label, the `doubt` of its own, and its `outlier` score in its category."""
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


def reliability(audit: Audit, column: str) -> str:
    """Say how well the pictures predict a column, which is what its doubts are worth."""
    labels, suggested = labels_of(audit.collection.table, column), judge_categories(audit, column)["suggested"]
    judged = labels[suggested.notna()]
    agreeing, commonest = (judged == suggested.dropna()).mean(), judged.value_counts(normalize=True).iloc[0]
    words = f"The pictures predict {agreeing:.0%} of these labels, and the commonest label alone {commonest:.0%}."
    if agreeing < 0.9:
        words += " Expect many of the doubted labels to be right."
    if unjudged := int(labels.count()) - len(judged):
        words += f" Not judged: {counted(unjudged, 'image')}, of categories with under {LEAST_PICTURES} pictures."
    return words


def supporting_rows(audit: Audit, column: str, row: int, label: str | None) -> list[int]:
    """Return the different pictures that have a label, or any, and are most like a row's."""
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
    """A decision makes a new revision of the collection, and changes none of this."""
    return (
        audit.collection.content,
        audit.scan.basis,
        xxhash.xxh3_128_digest(np.append(codes, audit.scan.pictures).data),
    )


@memoized(key=_key)
def _judge(audit: Audit, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Judge each picture once for each label that its copies have, so that a thousand copies weigh as one."""
    suggested, doubt, outlier = np.full(len(codes), -1), np.full(len(codes), np.nan), np.full(len(codes), np.nan)
    if len(rows := np.flatnonzero(codes >= 0)):
        cases = audit.scan.pictures[rows] * (codes.max() + 1) + codes[rows]
        _, first, case = np.unique(cases, return_index=True, return_inverse=True)
        vectors, labels = audit.vectors(rows[first]), codes[rows[first]]
        doubts = doubt_labels(vectors, labels, audit.scan.pictures[rows[first]])
        suggested[rows], doubt[rows] = doubts.suggested[case], doubts.doubt[case]
        outlier[rows] = category_scores(vectors, labels)[case]
    return suggested, doubt, outlier
