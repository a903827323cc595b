"""Measures how well scores tell artifacts from clean windows."""

from typing import Any, NamedTuple

import numpy as np

from neurotic_like.core.signal import Floats


class Confusion(NamedTuple):
    """The confusion matrix at one threshold, as counts of windows."""

    true_clean: int
    false_alarms: int
    missed: int
    found: int

    @property
    def accuracy(self) -> float:
        return (self.true_clean + self.found) / sum(self)

    @property
    def balanced_accuracy(self) -> float:
        return (
            self.true_clean / (self.true_clean + self.false_alarms)
            + self.found / (self.found + self.missed)
        ) / 2

    @property
    def f1(self) -> float:
        return 2 * self.found / (2 * self.found + self.false_alarms + self.missed)


class ClassifierScores(NamedTuple):
    """A classifier's scores and the true labels, for windows of both classes."""

    scores: Floats
    is_artifact: Any

    def confusion(self, threshold: float) -> Confusion:
        cells = 2 * self.is_artifact.astype(int) + (self.scores >= threshold)
        return Confusion(*np.bincount(cells, minlength=4).tolist())

    def roc(self) -> tuple[Floats, Floats, Floats]:
        """The shares of false alarms and of found artifacts, at each threshold from the top."""
        levels = np.r_[np.inf, np.unique(self.scores)[::-1]]
        false: Any
        true: Any
        false, true = (
            1 - np.searchsorted(np.sort(own), levels) / len(own)
            for own in (self.scores[~self.is_artifact], self.scores[self.is_artifact])
        )
        return false, true, levels

    @property
    def area(self) -> float:
        false, true, _ = self.roc()
        return float(np.trapezoid(true, false))

    @property
    def best_threshold(self) -> float:
        """For balanced accuracy; halfway between two scores."""
        false, true, levels = self.roc()
        best = 1 + int(np.argmax((true - false)[1:]))
        return float(levels[best : best + 2].mean())
