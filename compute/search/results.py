"""The result types of a search."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Results:
    """The matching rows, best first, with the reason for each match. `scores` covers every row of the table."""

    rows: np.ndarray
    reasons: np.ndarray
    scores: np.ndarray

    def best(self, count: int | None) -> "Results":
        return Results(self.rows[:count], self.reasons[:count], self.scores)


@dataclass(frozen=True, eq=False)
class Evidence:
    """A match score from 0 to 1, and the reason for it, for every row of the table."""

    scores: np.ndarray
    reasons: np.ndarray

    @classmethod
    def none(cls, count: int) -> "Evidence":
        return cls(np.zeros(count), np.full(count, "", object))

    def joined(self, other: "Evidence") -> "Evidence":
        """Combine two independent pieces of evidence, keeping the reason of the stronger one."""
        reasons = np.where(other.scores > self.scores, other.reasons, self.reasons)
        return Evidence(1 - (1 - self.scores) * (1 - other.scores), reasons)
