"""An RBF support vector machine on histograms of visual words, trained on the few images that the user has marked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...neighbours import squared_distances

_MOST_PER_CLASS, _FOLDS, _C = 300, 5, 10


@dataclass(frozen=True, eq=False)
class Classifier:
    """A one-against-the-rest SVM for each class. `marks` holds each image's class index, or -1 if it is unmarked.

    The kernel uses the square roots of the histograms, so that a word's first occurrences count most.
    """

    histograms: np.ndarray
    marks: np.ndarray

    @cached_property
    def classes(self) -> np.ndarray:
        return np.unique(self.marks[self.marks >= 0])

    @cached_property
    def _training_set(self) -> np.ndarray:
        order = np.random.default_rng(0).permutation(len(self.marks))
        return np.concatenate([order[self.marks[order] == number][:_MOST_PER_CLASS] for number in self.classes])

    @cached_property
    def _gamma(self) -> float:
        """The RBF kernel's gamma. It comes from the whole collection, as a few marks say little about its scale."""
        return 1 / max(2 * float(np.sqrt(self.histograms).var(axis=0).sum()), 1e-9)

    def _kernel(self, histograms: np.ndarray, training: np.ndarray) -> np.ndarray:
        return np.exp(-self._gamma * squared_distances(np.sqrt(histograms), np.sqrt(self.histograms[training])))

    def _fit(self, training: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fit a machine for each class against the rest. Returns the kernel's coefficients, and the intercepts."""
        from sklearn.svm import SVC

        kernel, coefficients, intercepts = (
            self._kernel(self.histograms[training], training),
            np.zeros((len(training), len(self.classes))),
            [],
        )
        for column, number in enumerate(self.classes):
            machine = SVC(C=_C, kernel="precomputed", class_weight="balanced").fit(
                kernel, self.marks[training] == number
            )
            coefficients[machine.support_, column] = machine.dual_coef_[0]
            intercepts.append(machine.intercept_[0])
        return coefficients, np.array(intercepts)

    @cached_property
    def _machines(self) -> tuple[np.ndarray, np.ndarray]:
        return self._fit(self._training_set)

    def _scores(self, histograms: np.ndarray) -> np.ndarray:
        return self._kernel(histograms, self._training_set) @ self._machines[0] + self._machines[1]

    @cached_property
    def predictions(self) -> tuple[np.ndarray, np.ndarray]:
        """Each image's predicted class, and a confidence from 0 at the decision boundary to 1 at the margin.

        A marked image keeps its mark, with confidence 1.
        """
        scores = np.vstack(
            [self._scores(part) for part in np.array_split(self.histograms, 1 + len(self.marks) // 5000)]
        )
        second, first = np.sort(scores, axis=1)[:, -2:].T
        is_marked = self.marks >= 0
        return np.where(is_marked, self.marks, self.classes[scores.argmax(axis=1)]), np.where(
            is_marked, 1, np.minimum((first - second) / 2, 1)
        )

    def evidence(self, image: int) -> np.ndarray:
        """Return, for each word, how much the image's score for its class would fall without that word.

        A negative value means that the word counts against the class.
        """
        histogram, column = self.histograms[image], int(np.searchsorted(self.classes, self.predictions[0][image]))
        scores = self._scores(np.vstack([histogram, histogram * (1 - np.eye(len(histogram), dtype=histogram.dtype))]))
        leads = (scores[:, column] - np.delete(scores, column, axis=1).max(axis=1)) / 2
        return np.where(histogram > 0, leads[0] - leads[1:], 0)

    def most_informative(self, count: int) -> list[int]:
        """Return the unmarked images that the classifier is least sure of, skipping near repeats."""
        unmarked = np.flatnonzero(self.marks < 0)
        doubtful = unmarked[np.argsort(self.predictions[1][unmarked], kind="stable")[: 10 * count]]
        similarity, costs, chosen = (
            self._kernel(self.histograms[doubtful], doubtful),
            np.zeros(len(doubtful)),
            list[int](),
        )
        for _ in range(min(count, len(doubtful))):
            best = int((self.predictions[1][doubtful] + costs).argmin())
            chosen.append(int(doubtful[best]))
            costs = np.maximum(costs, similarity[best])
            costs[best] = np.inf
        return chosen

    def cross_validated_accuracy(self) -> float | None:
        """Return the balanced accuracy of five-fold cross-validation on the marks.

        Returns None unless every class has at least two marks.
        """
        truth = self.marks[self._training_set]
        if min(np.count_nonzero(truth == number) for number in self.classes) < 2:
            return None
        # the marks are sorted by class, so the folds are stratified
        folds, predicted = np.arange(len(truth)) % _FOLDS, np.empty_like(truth)
        for fold in np.unique(folds):
            training, tested = self._training_set[folds != fold], self._training_set[folds == fold]
            coefficients, intercepts = self._fit(training)
            predicted[folds == fold] = self.classes[
                (self._kernel(self.histograms[tested], training) @ coefficients + intercepts).argmax(axis=1)
            ]
        return float(np.mean([(predicted[truth == number] == number).mean() for number in self.classes]))
