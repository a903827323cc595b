"""The choices that go into training, and what comes out of it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from neurotic_like.base.errors import InputError
from neurotic_like.workbenches.artifacts.learning.metrics import ClassifierScores
from neurotic_like.workbenches.artifacts.learning.model import Model

SOLVERS = {"Adam": "adam", "SGD with momentum": "sgd", "RMSProp": "rmsprop"}
MAX_EPOCHS, MAX_BATCH = 100_000, 4096


@dataclass(frozen=True)
class TrainingOptions:
    network: str = "cnn"
    window: float = 0.1
    shares: tuple[float, float, float] = (0.8, 0.1, 0.1)
    balance: bool = True
    seed: int = 0
    # The MLP has a schedule of its own, and ignores these.
    solver: str = "adam"
    learning_rate: float = 1e-3
    epochs: int = 40
    batch: int = 64
    l2: float = 1e-4
    vary: bool = True  # windows are shifted and flipped at random, so that few go far
    slows_down: bool = False  # the learning rate falls to a tenth every ten epochs

    def __post_init__(self) -> None:
        counts = self.epochs, self.batch, self.seed + 1
        if not all(isinstance(n, int) and 0 < n < 2**31 for n in counts):
            raise InputError("Epochs and batch must be whole numbers from 1, and the seed from 0.")
        for key, most in [("epochs", MAX_EPOCHS), ("batch", MAX_BATCH)]:
            if getattr(self, key) > most:
                raise InputError(f'"{key}" must be {most:,} or less, not {getattr(self, key):,}.')
        if not (0 < self.learning_rate <= 1 and self.l2 >= 0 and self.window > 0):
            raise InputError(
                "The learning rate must be above 0 and at most 1, the window above 0, and "
                "the penalty 0 or more."
            )


class TrainingEpoch(NamedTuple):
    training_loss: float
    validation_loss: float  # with both kinds of window weighted equally
    validation_accuracy: float  # balanced, at a threshold of 0.5


@dataclass(frozen=True)
class TrainingResult:
    model: Model
    validation: ClassifierScores
    test: ClassifierScores
    baseline: ClassifierScores  # the test windows' power
    baseline_threshold: float  # the best one for the other two parts

    def at(self, threshold: float) -> Model:
        """With its scores on the test part noted."""
        found = self.test.confusion(threshold)
        scores = {"test_confusion": list(found), "test_f1": found.f1, "test_area": self.test.area}
        return replace(self.model, threshold=threshold, about=self.model.about | scores)
