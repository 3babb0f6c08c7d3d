"""Feature congestion (Rosenholtz, Li and Nakano, 2007): how hard it is for a new item to stand out at each place.

Clutter is the local variability of colour, contrast and orientation, each taken at the worst of three scales. The paper
weights the three by their spread over its test pictures. Here each is scaled to a similar range on screenshots and has
a floor that hides JPEG noise, and orientation comes from gradients instead of oriented filters.
"""

import cv2
import numpy as np

_SCALES, _POOLING = 3, 3.0
_COLOUR_NOISE, _GRADIENT_NOISE, _ORIENTATION_NOISE = 1.5, 8.0, 0.001
_TYPICAL = {"colour": 6.0, "contrast": 3.0, "orientation": 0.4}


def feature_congestion(lab: np.ndarray) -> np.ndarray:
    """Return the clutter at each pixel of a CIELAB picture: 0 where flat, and about 3 in dense colour and text."""
    size, worst = (lab.shape[1], lab.shape[0]), dict.fromkeys(_TYPICAL, np.zeros(lab.shape[:2], np.float32))
    for _ in range(_SCALES):
        lightness = np.ascontiguousarray(lab[..., 0])
        level = {"colour": _colour(lab), "contrast": _contrast(lightness), "orientation": _orientation(lightness)}
        worst = {name: np.maximum(worst[name], cv2.resize(clutter, size)) for name, clutter in level.items()}
        lab = cv2.pyrDown(lab)
    return np.asarray(sum(worst[name] / typical for name, typical in _TYPICAL.items()))


def _pooled(values: np.ndarray) -> np.ndarray:
    return cv2.GaussianBlur(values, (13, 13), _POOLING)


def _covariance(planes: list[np.ndarray], noise: float) -> list[np.ndarray]:
    """Return the upper triangle of the planes' local covariance, row by row, with `noise` added to the diagonal."""
    means = list(map(_pooled, planes))
    return [
        _pooled(planes[row] * planes[column]) - means[row] * means[column] + noise * (row == column)
        for row in range(len(planes))
        for column in range(row, len(planes))
    ]


def _colour(lab: np.ndarray) -> np.ndarray:
    """Return the cube root of the volume of the local ellipsoid of colours."""
    ll, la, lb, aa, ab, bb = _covariance(list(cv2.split(lab)), _COLOUR_NOISE**2)
    determinant = ll * (aa * bb - ab**2) - la * (la * bb - ab * lb) + lb * (la * ab - aa * lb)
    return np.asarray((determinant.clip(0) ** (1 / 6) - _COLOUR_NOISE).clip(0))


def _contrast(lightness: np.ndarray) -> np.ndarray:
    centre, surround = (cv2.GaussianBlur(lightness, (0, 0), sigma) for sigma in (0.71, 1.14))
    return np.asarray(np.sqrt(_covariance([np.abs(centre - surround)], 0)[0].clip(0)))


def _orientation(lightness: np.ndarray) -> np.ndarray:
    """Return the square root of the area of the local ellipse of (cos 2θ, sin 2θ)."""
    dx, dy = (cv2.Sobel(lightness, cv2.CV_32F, *order, scale=1 / 4) for order in ((1, 0), (0, 1)))
    energy = dx**2 + dy**2 + _GRADIENT_NOISE**2
    cc, cs, ss = _covariance([(dx**2 - dy**2) / energy, 2 * dx * dy / energy], _ORIENTATION_NOISE)
    return np.asarray(((cc * ss - cs**2).clip(0) ** 0.25 - _ORIENTATION_NOISE**0.5).clip(0))
