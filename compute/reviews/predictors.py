"""Predict people's rating of a picture: the mean of a ridge regression on its plain measures and one on its embedding.

The interval is the cross-conformal one (Vovk, 2015): as wide as 90% of the errors on pictures that were left out.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..features.onnx_model import OnnxModel
from .measures import Subject, plain_measures

NETWORK_SIDE = 224


SHIPPED = Path(__file__).with_name("predictors.json")
"""`python -m benchmarks.review_weights` writes it."""

COVERAGE = 0.9
FEWEST_RATINGS = 20
_FOLDS, _PENALTIES, _USUAL_PERCENT = 10, np.logspace(1, 5, 17), 97.5

Basis = Literal["measures", "measures and network"]


@dataclass(frozen=True, eq=False)
class Description:
    """The plain measures by name, and DINOv2's class token and mean patch (768 numbers) if there was a model."""

    measures: dict[str, float]
    embedding: np.ndarray | None


def describe(subject: Subject, network: OnnxModel | None) -> Description:
    """Describe a picture. `network` is DINOv2, built for NETWORK_SIDE."""
    embedding = np.concatenate(network.run(subject.small, "class_token", "embedding")) if network else None
    return Description(plain_measures(subject), embedding)


@dataclass(frozen=True)
class Prediction:
    """A rating with its 90% interval.

    `percentile` is the share of the training pictures, 0-100, that were predicted lower. `unlike_training` says that
    the picture is further from the typical training picture than 97.5% of them are, so that the interval may not hold.
    """

    value: float
    low: float
    high: float
    percentile: float
    basis: Basis
    unlike_training: bool


@dataclass(frozen=True)
class Ridge:
    """A linear model of standardised inputs."""

    means: list[float]
    spreads: list[float]
    weights: list[float]
    intercept: float

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        return np.asarray(self._standardised(inputs) @ self.weights + self.intercept)

    def strangeness(self, inputs: np.ndarray) -> np.ndarray:
        """Return the root mean square of the inputs' distances from the training means, in standard deviations."""
        return np.asarray(np.sqrt(np.mean(self._standardised(inputs) ** 2, axis=-1)))

    def _standardised(self, inputs: np.ndarray) -> np.ndarray:
        return np.asarray((inputs - self.means) / self.spreads)


@dataclass(frozen=True)
class Calibration:
    """What cross-validation showed: the interval's half width, the percentiles of the predictions, and their merit."""

    margin: float
    percentiles: list[float]
    usual_strangeness: float
    spearman: float


@dataclass(frozen=True)
class Predictor:
    """`ridges` has the model of the plain `measures`, and then that of the embedding if the pictures had one."""

    scale: tuple[float, float]
    count: int
    measures: list[str]
    ridges: list[Ridge]
    calibrations: dict[Basis, Calibration]

    def predict(self, description: Description) -> Prediction:
        inputs = [np.array([description.measures[name] for name in self.measures]), description.embedding]
        used = [(ridge, own) for ridge, own in zip(self.ridges, inputs, strict=False) if own is not None]
        basis: Basis = "measures and network" if len(used) == 2 else "measures"
        calibration = self.calibrations[basis]
        mean = np.mean([ridge.predict(own) for ridge, own in used]).clip(*self.scale)
        value, low, high = (mean + np.array([0, -1, 1]) * calibration.margin).clip(*self.scale).tolist()
        percentile = float(np.interp(value, calibration.percentiles, np.arange(101)))
        ridge, own = used[-1]
        return Prediction(
            value, low, high, percentile, basis, bool(ridge.strangeness(own) > calibration.usual_strangeness)
        )

    def to_json(self) -> str:
        return json.dumps(_rounded(asdict(self)), separators=(",", ":"))

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> "Predictor":
        calibrations = {basis: Calibration(**own) for basis, own in fields["calibrations"].items()}
        ridges = [Ridge(**own) for own in fields["ridges"]]
        return cls(tuple(fields["scale"]), fields["count"], fields["measures"], ridges, calibrations)


@cache
def shipped_predictors() -> dict[str, Predictor]:
    """Return the predictors of "complexity" and "appeal"."""
    return {name: Predictor.from_dict(own) for name, own in json.loads(SHIPPED.read_bytes()).items()}


def fit_predictor(
    descriptions: Sequence[Description], ratings: np.ndarray, scale: tuple[float, float], *, seed: int = 0
) -> Predictor:
    """Fit a predictor to a rating for each picture, and calibrate it by nested cross-validation.

    Each of ten folds is predicted by models whose standardisation and penalty were chosen without it.
    """
    from scipy.stats import spearmanr
    from sklearn.model_selection import KFold

    if len(ratings) < FEWEST_RATINGS or not np.ptp(ratings):
        raise InputError(f"A predictor needs {FEWEST_RATINGS} or more rated pictures, whose ratings differ.")
    names = list(descriptions[0].measures)
    tables = [np.array([[own.measures[name] for name in names] for own in descriptions])]
    if all(own.embedding is not None for own in descriptions):
        tables.append(np.array([own.embedding for own in descriptions], float))
    predicted, strangeness = np.zeros((2, len(tables), len(ratings)))
    for taught, tested in KFold(_FOLDS, shuffle=True, random_state=seed).split(ratings):
        for part, table in enumerate(tables):
            ridge = _fit_ridge(table[taught], ratings[taught])
            predicted[part, tested] = ridge.predict(table[tested])
            strangeness[part, tested] = ridge.strangeness(table[tested])
    bases: list[Basis] = ["measures", "measures and network"]
    calibrations = {}
    for part, basis in enumerate(bases[: len(tables)]):
        mean = predicted[: part + 1].mean(axis=0).clip(*scale)
        calibrations[basis] = Calibration(
            float(np.sort(np.abs(mean - ratings))[math.ceil(COVERAGE * (len(ratings) + 1)) - 1]),
            np.percentile(mean, np.arange(101)).tolist(),
            float(np.percentile(strangeness[part], _USUAL_PERCENT)),
            float(spearmanr(mean, ratings).statistic),
        )
    return Predictor(scale, len(ratings), names, [_fit_ridge(table, ratings) for table in tables], calibrations)


def _fit_ridge(inputs: np.ndarray, ratings: np.ndarray) -> Ridge:
    """Choose the penalty by leave-one-out error. It has a floor, or like measures get large, opposed weights."""
    from sklearn.linear_model import RidgeCV
    from sklearn.preprocessing import StandardScaler

    scaler = StandardScaler().fit(inputs)
    fitted = RidgeCV(_PENALTIES).fit(scaler.transform(inputs), ratings)
    return Ridge(scaler.mean_.tolist(), scaler.scale_.tolist(), fitted.coef_.tolist(), float(fitted.intercept_))


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_rounded, value))
    return float(f"{value:.6g}") if isinstance(value, float) else value
