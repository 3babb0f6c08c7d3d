"""Project points to two dimensions, and rotate one layout to match another."""

import numpy as np

from ...neighbours import squared_distances
from ...progress import checkpoint
from ...tasks.long_steps import long_step

FITTED = {"mds": 1000, "t-sne": 3500}
"""The largest sample that each method is fitted to. The other points are placed relative to that sample."""

_PCA_SAMPLE, _CHUNK, _MANY = 10_000, 2048, 600


def pca(points: np.ndarray, dimensions: int = 2) -> np.ndarray:
    """Project (n, d) points onto their first principal components, by a randomised SVD of up to 10,000 of them.

    Returns (n, dimensions) float64 about the mean. Each axis points towards its longer tail, so that it is stable.
    """
    from sklearn.decomposition import PCA

    sample = (
        points
        if len(points) <= _PCA_SAMPLE
        else points[np.random.default_rng(0).permutation(len(points))[:_PCA_SAMPLE]]
    )
    # The oversampling leaves room for close eigenvalues.
    model = PCA(
        min(dimensions, *sample.shape), svd_solver="randomized", n_oversamples=22, iterated_power=3, random_state=0
    )
    with np.errstate(invalid="ignore", divide="ignore"):  # equal points have no variance to explain
        projected = model.fit(sample).transform(points).astype(np.float64)
    projected *= np.where((projected**3).sum(axis=0) < 0, -1, 1)
    return np.pad(projected, ((0, 0), (0, dimensions - projected.shape[1])))


@long_step("Fitting the projection", lambda points, method, *_: method != "pca" and len(points) > _MANY)
def project(points: np.ndarray, method: str, seed: int = 0, *, perplexity: float = 30) -> np.ndarray:
    """Project (n, d) points to (n, 2) by "pca", "mds" (metric, by SMACOF) or "t-sne".

    MDS and t-SNE are fitted to a sample, and the rest are placed relative to it. Under five distinct points get PCA.
    """
    start = pca(points)
    if method == "pca":
        return start
    chosen = np.sort(np.random.default_rng(seed).permutation(len(points))[: FITTED[method]])
    chosen = chosen[np.sort(np.unique(points[chosen], axis=0, return_index=True)[1])]
    if len(chosen) < 5:
        return start
    from sklearn.manifold import TSNE, smacof

    known, distances = points[chosen], _distances(points[chosen], points[chosen])
    np.fill_diagonal(distances, 0)
    distances = (distances + distances.T) / 2
    if method == "mds":
        fitted = smacof(distances, init=start[chosen], n_init=1, max_iter=200, eps=1e-6)[0]
    else:
        first = start[chosen] / max(start[chosen].std(), 1e-30) * 1e-4
        settings = {
            "perplexity": min(perplexity, (len(chosen) - 1) / 3),
            # scikit-learn's least rate of 50 flings one of a few points into the wrong cluster now and then.
            "learning_rate": max(len(chosen) / 12, 2) if len(chosen) < 600 else "auto",
            "method": "exact" if len(chosen) <= 300 else "barnes_hut",
        }
        fitting = TSNE(metric="precomputed", init=first, max_iter=500, random_state=seed, **settings)
        fitted = fitting.fit_transform(distances / distances.mean())
    placed = np.empty((len(points), 2))
    placed[chosen] = fitted
    rest = np.setdiff1d(np.arange(len(points)), chosen)
    for rows in (rest[n : n + _CHUNK] for n in range(0, len(rest), _CHUNK)):
        checkpoint("Placing the other images", int(rows[0]), len(points))
        placed[rows] = _place_out_of_sample(
            _distances(points[rows], known), placed[chosen], keep_distances=method == "mds"
        )
    return placed


def procrustes_align(points: np.ndarray, chosen: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Rotate or mirror (n, 2) `points` about the origin, to bring the `chosen` ones nearest to `target`.

    This is the orthogonal Procrustes problem. It lets a new layout start where the last one stood.
    """
    left, _, right = np.linalg.svd(points[chosen].T @ (target - target.mean(axis=0)))
    return points @ left @ right


def _distances(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(squared_distances(first, second), 0))


def _place_out_of_sample(distances: np.ndarray, places: np.ndarray, *, keep_distances: bool) -> np.ndarray:
    """Place new points at the weighted mean of their three nearest fitted points.

    `distances` is (new, fitted), and `places` holds the fitted points' positions. With `keep_distances`, as for MDS,
    twelve steps of stress majorisation then refine the positions.
    """
    # On 30,000 embeddings, openTSNE's transform made t-SNE take 20 s against 15, at a precision of 0.88 against 0.94.
    near = np.argpartition(distances, 3, axis=1)[:, :3]
    gaps = np.take_along_axis(distances, near, axis=1)
    weights = (np.maximum(gaps.min(axis=1, keepdims=True), 1e-20) / np.maximum(gaps, 1e-20)) ** 8
    positions = np.einsum("nk,nkd->nd", weights / weights.sum(axis=1, keepdims=True), places[near])
    for _ in range(12 * keep_distances):
        ratios = distances / np.maximum(_distances(positions, places), 1e-9 * distances.mean())
        positions = places.mean(axis=0) + (positions * ratios.sum(axis=1)[:, None] - ratios @ places) / len(places)
    return positions
