"""The choices that go into training, and what comes out of it."""

from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

from neurotic_like.base.errors import InputError
from neurotic_like.descriptor.fields import one_of
from neurotic_like.descriptor.labels import Label
from neurotic_like.workbenches.artifacts.learning.metrics import ClassifierScores
from neurotic_like.workbenches.artifacts.learning.model import Model

SOLVERS = {"adam": "Adam", "sgd": "SGD with momentum", "rmsprop": "RMSProp"}
MAX_EPOCHS, MAX_BATCH = 100_000, 4096

_MORE = {"more": True}  # the dialog's "More options"
_DEEP = {"network": lambda name: name != "mlp", **_MORE}  # the MLP has a schedule of its own


@dataclass(frozen=True)
class TrainingOptions:
    """How a network is trained."""

    network: str = "cnn"
    window: Annotated[float, Label("Window", "s")] = 0.1
    shares: tuple[float, float, float] = (0.8, 0.1, 0.1)  # for training, validation and test
    balance: Annotated[bool, Label("Train on as many clean windows as artifacts", when=_MORE)] = (
        True
    )
    seed: Annotated[int, Label("Seed", when=_MORE)] = 0
    solver: Annotated[str, one_of(SOLVERS), Label("Solver", when=_DEEP)] = "adam"
    learning_rate: Annotated[float, Label("Learning rate", when=_DEEP)] = 1e-3
    epochs: Annotated[int, Label("Epochs", when=_DEEP)] = 40
    batch: Annotated[int, Label("Batch", when=_DEEP)] = 64
    l2: Annotated[float, Label("L2 penalty", when=_DEEP)] = 1e-4
    vary: Annotated[bool, Label("Shift and flip the windows at random", when=_DEEP)] = True
    slows_down: Annotated[bool, Label("A tenth of the rate every ten epochs", when=_DEEP)] = False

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
    """The scores after one pass over the training windows."""

    training_loss: float
    validation_loss: float  # with both kinds of window weighted equally
    validation_accuracy: float  # balanced, at a threshold of 0.5


@dataclass(frozen=True)
class TrainingResult:
    """A trained model with its scores."""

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
