"""The paper's experiments on size distributions, repeated over seeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from ..errors import InputError
from ..images.photographs import PHOTOGRAPHS
from ..options import Option, Options
from .generators import (
    DISTRIBUTIONS,
    MAX_SIZE,
    MIN_SIZE,
    Arrangement,
    Constant,
    Distribution,
    Shape,
    draw_boxes,
    generate,
    variant,
)
from .methods import Score, score_grey
from .spectrum import Spectrum, to_grey
from .treemap import squarify

MAX_VALUES = 20_000
_TREEMAP_SIZE, _TREEMAP_COLOURINGS = 800, 6


class LabView(Options):
    arrangement: Annotated[
        Arrangement, Option("Arrangement", "Overlapping objects (section 2.4), rows of them (3.1) or a treemap (5)")
    ] = "collage"
    shape: Annotated[Shape, Option("Object shape", "The shape of each object")] = "squares"
    constant: Annotated[
        Constant, Option("Size of constant objects", "The size of the objects in the picture where all are equal")
    ] = "largest"
    size: Annotated[int, Field(ge=MIN_SIZE, le=MAX_SIZE), Option("Size in pixels", "The side of each picture")] = 600
    runs: Annotated[int, Field(ge=2, le=100), Option("Runs", "The number of seeds used for the error bars")] = 12
    seed: Annotated[int, Field(ge=0, le=10**9), Option("First seed", "The same seed gives the same pictures")] = 0


@dataclass(frozen=True)
class Summary:
    """The mean and standard deviation of a measure over seeds."""

    mean: float
    spread: float


@dataclass(frozen=True, eq=False)
class Runs:
    """The scores of one kind of picture, with one score per seed."""

    scores: Sequence[Score]

    def spectra(self, method: str) -> list[Spectrum]:
        return [getattr(score, method) for score in self.scores]

    def values(self, method: str, measure: str) -> np.ndarray:
        return np.array([getattr(spectrum, measure) for spectrum in self.spectra(method)])

    def summary(self, method: str, measure: str) -> Summary:
        values = self.values(method, measure)
        return Summary(float(values.mean()), float(values.std(ddof=1)) if len(values) > 1 else 0.0)

    def mean_log_power(self, method: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and standard deviation of log power at each frequency that all the runs cover."""
        curves = [spectrum.log_power for spectrum in self.spectra(method)]
        stacked = np.array([curve[: min(map(len, curves))] for curve in curves])
        return stacked.mean(axis=0), stacked.std(axis=0)


@dataclass(frozen=True)
class Ordering:
    """The distributions sorted by their mean, and the number of seeds that reproduced the paper's order."""

    order: tuple[Distribution, ...]
    agreeing: int
    seeds: int


def experiment(view: LabView, sizes: Sequence[int]) -> dict[Distribution, Runs]:
    """Generate and score a picture for each of `sizes`, with consecutive seeds."""

    def runs(distribution: Distribution) -> Runs:
        kind = (view.arrangement, variant(distribution, view.constant), view.shape)
        return Runs([_run(*kind, size, seed) for seed, size in enumerate(sizes, view.seed)])

    return {distribution: runs(distribution) for distribution in DISTRIBUTIONS}


@lru_cache(maxsize=4096)
def _run(arrangement: Arrangement, distribution: Distribution, shape: Shape, size: int, seed: int) -> Score:
    return score_grey(generate(arrangement, distribution, shape, size, seed).astype(np.float32))


def ordering(results: dict[Distribution, Runs], method: str, measure: str) -> Ordering:
    values = {distribution: results[distribution].values(method, measure) for distribution in DISTRIBUTIONS}
    agrees = np.logical_and.reduce([values[first] < values[second] for first, second in pairwise(DISTRIBUTIONS)])
    return Ordering(tuple(sorted(DISTRIBUTIONS, key=lambda name: values[name].mean())), int(agrees.sum()), len(agrees))


@lru_cache(maxsize=1)
def photograph_runs() -> dict[str, Runs]:
    """Score two natural images, for the comparison in the paper's Figure 9."""
    return {name: Runs([score_grey(to_grey(PHOTOGRAPHS[name].pixels()))]) for name in ("palace", "cat")}


def refit_to_power_law(values: np.ndarray, exponent: float = 1.0) -> np.ndarray:
    """Return values in proportion to 1 / rank^exponent, with the same order and total. Equal values stay equal."""
    _, groups, counts = np.unique(-values, return_inverse=True, return_counts=True)
    law = np.arange(1, len(values) + 1) ** -float(exponent)
    shares = (np.add.reduceat(law, np.cumsum(counts) - counts) / counts)[groups]
    return shares * (values.sum() / shares.sum())


def own_treemap(values: np.ndarray) -> tuple[np.ndarray, Runs]:
    """Return a treemap of a user's values, and its scores over several random colourings."""
    if not 2 <= len(values) <= MAX_VALUES:
        raise InputError(f"A treemap needs from 2 to {MAX_VALUES:,} values above zero, and there are {len(values):,}.")
    boxes = squarify(np.maximum(values / values.max(), 1e-12), _TREEMAP_SIZE, _TREEMAP_SIZE)
    pictures = [
        draw_boxes(boxes, "squares", _TREEMAP_SIZE, np.random.default_rng(seed)) for seed in range(_TREEMAP_COLOURINGS)
    ]
    if not (varied := [picture for picture in pictures if np.ptp(picture)]):
        raise InputError("One value is so much larger than the rest that it fills the treemap. Leave it out.")
    return varied[0], Runs([score_grey(picture.astype(np.float32)) for picture in varied])
