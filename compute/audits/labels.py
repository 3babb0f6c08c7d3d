"""Find doubtful labels by out-of-fold prediction. Neither a picture nor its copies help to predict its label."""

from typing import NamedTuple

import numpy as np

LEAST_PICTURES = 3
"""The minimum number of distinct pictures in a class. Smaller classes leave too few to train on."""

_FOLDS = 10
_SHRINKAGE = 0.5
_SHARPNESSES = np.geomspace(0.005, 1, 24)
_TUNED_ON = 3000
_NOISE = 0.02  # the fraction of labels that may be wrong without lowering every prediction's confidence


class Doubts(NamedTuple):
    """Each image's predicted class and the doubt of its given label, or -1 and NaN if it was not judged.

    The doubt, from 0 to 1, is the predicted probability that the picture does not belong to its given class.
    """

    suggested: np.ndarray
    doubt: np.ndarray


def doubt_labels(vectors: np.ndarray, labels: np.ndarray, pictures: np.ndarray) -> Doubts:
    """Predict each label by linear discriminant analysis fitted on the other folds.

    A label of -1 means unlabelled. Copies of a picture have the same number in `pictures`.
    """
    suggested, doubt = np.full(len(labels), -1), np.full(len(labels), np.nan)
    distinct = np.unique(np.column_stack([labels, pictures])[labels >= 0], axis=0)[:, 0]
    classes = np.flatnonzero(np.bincount(distinct) >= LEAST_PICTURES)
    if len(classes) < 2:
        return Doubts(suggested, doubt)
    rows = np.flatnonzero(np.isin(labels, classes))
    given = np.searchsorted(classes, labels[rows])
    scores = out_of_fold_scores(vectors[rows], given, _folds(given, pictures[rows]))
    sample = np.random.default_rng(0).permutation(len(rows))[:_TUNED_ON]
    sharpness = _calibrated_sharpness(scores[sample], given[sample])
    suggested[rows] = classes[scores.argmax(axis=1)]
    doubt[rows] = -np.expm1(_log_chances(scores, given, sharpness))
    return Doubts(suggested, doubt)


def _folds(labels: np.ndarray, pictures: np.ndarray) -> np.ndarray:
    """Assign the distinct pictures of each class to the folds in round-robin order."""
    _, first, picture = np.unique(pictures, return_index=True, return_inverse=True)
    order = np.lexsort((np.random.default_rng(0).random(len(first)), labels[first]))
    return np.asarray(np.argsort(order)[picture] % _FOLDS)


def out_of_fold_scores(vectors: np.ndarray, labels: np.ndarray, folds: np.ndarray) -> np.ndarray:
    """Return (n, classes) out-of-fold linear discriminant scores.

    The priors are equal, and the covariance is shrunk halfway towards a scaled identity. Each fold's model is computed
    from the sums over all images minus that fold's sums, so the vectors are read only once for all folds.
    """

    def sums(rows: np.ndarray) -> list[np.ndarray]:
        points, members = vectors[rows].astype(float), labels[rows, None] == np.arange(labels.max() + 1)
        return [members.sum(axis=0), members.T @ points, points.T @ points]

    parts = [np.flatnonzero(folds == fold) for fold in np.unique(folds)]
    fold_sums, scores = list(map(sums, parts)), np.empty((len(labels), labels.max() + 1), np.float32)
    all_sums = [np.sum(per_fold, axis=0) for per_fold in zip(*fold_sums, strict=True)]
    for number, rows in enumerate(parts):
        counts, totals, products = (
            total - held_out for total, held_out in zip(all_sums, fold_sums[number], strict=True)
        )
        means = totals / np.maximum(counts, 1)[:, None]
        covariance = (products - totals.T @ means) / counts.sum()
        sphere = np.eye(len(covariance)) * max(np.diag(covariance).mean(), 1e-6)
        weights = np.linalg.solve((1 - _SHRINKAGE) * covariance + _SHRINKAGE * sphere, means.T)
        scores[rows] = vectors[rows] @ weights - (means * weights.T).sum(axis=1) / 2
    return scores


def _calibrated_sharpness(scores: np.ndarray, labels: np.ndarray) -> float:
    """Return the softmax scale (inverse temperature) that maximises the likelihood of the labels."""

    def likelihood(sharpness: float) -> float:
        chances = np.exp(_log_chances(scores, labels, sharpness))
        return float(np.log((1 - _NOISE) * chances + _NOISE / scores.shape[1]).sum())

    return float(max(_SHARPNESSES, key=likelihood))


def _log_chances(scores: np.ndarray, labels: np.ndarray, sharpness: float) -> np.ndarray:
    from scipy.special import logsumexp

    leads = scores - scores[np.arange(len(labels)), labels, None]
    parts = np.array_split(leads, leads.size // 2**22 + 1)
    return -np.concatenate([logsumexp(sharpness * part.astype(float), axis=1) for part in parts])
