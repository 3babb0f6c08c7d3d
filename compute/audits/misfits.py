"""Outlier scores within a collection or a category, and a varied sample that represents a collection."""

import warnings

import numpy as np

from ..neighbours import nearest_to, pair_distances

NEIGHBOURS = 15
FAR = 3.0
"""The outlier score at or above which a picture is a misfit."""

_LEAST_PICTURES = 10
_COMPARED = 1000
_FITTED_ON = 10_000


def outlier_scores(vectors: np.ndarray, rows: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Return the median distance from each of `rows` to its neighbours, as a robust z-score.

    In `neighbours`, -1 means no neighbour. Using the median stops a few similar outliers from hiding each other. With
    fewer than ten pictures there is no meaningful norm, and the scores are NaN.
    """
    if len(rows) < _LEAST_PICTURES:
        return np.full(len(rows), np.nan)
    pairs = np.column_stack([np.repeat(rows, neighbours.shape[1]), np.maximum(neighbours, 0).ravel()])
    distances = pair_distances(vectors, pairs).reshape(neighbours.shape)
    typical = np.ma.median(np.ma.array(distances, mask=neighbours < 0), axis=1).filled(0)
    # Distances level off once vectors are unrelated, so the spread is measured above the median only.
    middle, upper = np.quantile(typical, [0.5, 0.75])
    return np.asarray((typical - middle) / max((upper - middle) / 0.6745, 0.01 * middle, 1e-6))


def category_scores(vectors: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Return each distinct picture's outlier score within its category, compared with up to 1,000 members."""
    scores, order = np.full(len(labels), np.nan), np.random.default_rng(0).permutation(len(labels))
    for label in np.flatnonzero(np.bincount(labels) >= _LEAST_PICTURES):
        rows = order[labels[order] == label]
        neighbours = rows[nearest_to(vectors[rows], vectors[rows[:_COMPARED]], min(NEIGHBOURS, len(rows) // 2) + 1)]
        scores[rows] = outlier_scores(vectors, rows, np.where(neighbours == rows[:, None], -1, neighbours))
    return scores


def varied_sample(vectors: np.ndarray, count: int) -> np.ndarray:
    """Return `count` representative rows: the member nearest to each k-means centre, largest clusters first."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    if len(vectors) <= count:
        return np.arange(len(vectors))
    rows = np.random.default_rng(0).permutation(len(vectors))[: max(_FITTED_ON, count)]
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # too few vectors differ
        fit = KMeans(count, n_init=1, max_iter=30, random_state=0).fit(vectors[rows])
    order = np.argsort(np.linalg.norm(vectors[rows] - fit.cluster_centers_[fit.labels_], axis=1), kind="stable")
    _, first, sizes = np.unique(fit.labels_[order], return_index=True, return_counts=True)
    chosen = order[first[np.argsort(-sizes, kind="stable")]]
    return np.asarray(rows[np.append(chosen, np.setdiff1d(order, chosen))[:count]])
