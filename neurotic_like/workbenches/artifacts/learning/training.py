"""Trains a network. The same options and labels give the same model on the same machine."""

import copy
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.version import VERSION
from neurotic_like.core.recording import Channel
from neurotic_like.workbenches.artifacts.learning.examples import Examples, gather
from neurotic_like.workbenches.artifacts.learning.inference import standardized
from neurotic_like.workbenches.artifacts.learning.metrics import ClassifierScores
from neurotic_like.workbenches.artifacts.learning.model import Model
from neurotic_like.workbenches.artifacts.learning.networks import build, logits, logits_in_batches
from neurotic_like.workbenches.artifacts.learning.recipe import (
    TrainingEpoch,
    TrainingOptions,
    TrainingResult,
)

_MLP_EPOCHS, _MLP_PATIENCE = 1000, 6


def train(
    channels: Sequence[Channel],
    artifacts: Sequence[Annotation],
    recipe: TrainingOptions,
    job: Job,
    on_epoch: Callable[[TrainingEpoch], None] = lambda _: None,
    is_stopped: Callable[[], bool] = lambda: False,
) -> TrainingResult:
    """The weights are those of the epoch with the least validation loss, also after a stop."""
    parts = gather(
        channels, recipe.window, artifacts, recipe.shares, recipe.seed, job.part(0, 0.05, "Reading")
    )
    clean = parts[0].usual
    mean, sd, size = float(clean.mean()), float(clean.std()) or 1.0, clean.shape[1]
    inputs = [standardized(part.windows, mean, sd) for part in parts]
    truth = torch.from_numpy(parts[1].is_artifact)

    def scored(k: int) -> ClassifierScores:
        return ClassifierScores(
            torch.sigmoid(logits_in_batches(network, inputs[k]).double()).numpy(),
            parts[k].is_artifact,
        )

    def goes_on() -> bool:
        job.check()
        return not is_stopped()

    torch.manual_seed(recipe.seed)
    network, is_mlp = build(recipe.network, size), recipe.network == "mlp"
    best, best_epoch, least = copy.deepcopy(network.state_dict()), 0, np.inf
    fit = _whole_batches if is_mlp else _small_batches
    for number, loss in enumerate(fit(network, inputs[0], parts[0], recipe, goes_on), 1):
        if not np.isfinite(loss):
            raise InputError("Training diverged. Use a lower learning rate.")
        found = logits_in_batches(network, inputs[1])
        losses = cross_entropy(found, truth.float(), reduction="none")
        accuracy = (
            ClassifierScores(found.numpy(), parts[1].is_artifact).confusion(0).balanced_accuracy
        )
        on_epoch(
            epoch := TrainingEpoch(
                loss, float(losses[truth].mean() + losses[~truth].mean()) / 2, accuracy
            )
        )
        job.report(0.05 + 0.95 * number / (_MLP_EPOCHS if is_mlp else recipe.epochs), "Training")
        if epoch.validation_loss < least:
            best, best_epoch, least = (
                copy.deepcopy(network.state_dict()),
                number,
                epoch.validation_loss,
            )
        if not goes_on() or (is_mlp and number - best_epoch >= _MLP_PATIENCE):
            break
    network.load_state_dict(best)
    validation, first = scored(1), channels[0].pieces[0]
    about = asdict(recipe) | {
        "best_epoch": best_epoch,
        "neurotic-like": VERSION,
        "torch": str(torch.__version__),
    }
    weights = {name: np.array(tensor.numpy(), order="C") for name, tensor in best.items()}
    threshold = min(max(round(validation.best_threshold, 3), 0.001), 0.999)
    others = ClassifierScores(
        *(
            np.concatenate([getattr(p, name) for p in parts[:2]])
            for name in ("power", "is_artifact")
        )
    )
    return TrainingResult(
        Model(
            recipe.network,
            first.rate,
            size,
            first.units,
            mean,
            sd,
            weights,
            threshold,
            about,
            parts[0].levels,
        ),
        validation,
        scored(2),
        ClassifierScores(parts[2].power, parts[2].is_artifact),
        others.best_threshold,
    )


def drawn(is_artifact: Any, balance: bool, rng: np.random.Generator) -> Any:
    """The windows of one epoch, shuffled: all of the rarer kind, and as many of the other."""
    kinds = [rng.permutation(np.flatnonzero(is_artifact == kind)) for kind in (False, True)]
    count = min(map(len, kinds)) if balance else None
    return rng.permutation(np.concatenate([own[:count] for own in kinds]))


def varied(
    inputs: torch.Tensor, goes_on: Any, batch: Any, rng: np.random.Generator
) -> torch.Tensor:
    """Each window with a random sign, and slid at random into the next where that may be."""
    size = inputs.shape[1]
    starts = batch.numpy() * size + rng.integers(size, size=len(batch)) * goes_on[batch.numpy()]
    signs = torch.from_numpy(rng.choice(np.array([-1, 1], np.float32), (len(batch), 1)))
    return inputs.reshape(-1)[torch.from_numpy(starts[:, np.newaxis] + np.arange(size))] * signs


def _small_batches(
    network: torch.nn.Module,
    inputs: torch.Tensor,
    part: Examples,
    recipe: TrainingOptions,
    goes_on: Callable[[], bool],
) -> Iterator[float]:
    rng, truth = np.random.default_rng(recipe.seed), torch.from_numpy(part.is_artifact).float()
    options: dict[str, Any] = {"lr": recipe.learning_rate, "weight_decay": recipe.l2}
    solvers: dict[str, Any] = {
        "adam": torch.optim.Adam,
        "sgd": torch.optim.SGD,
        "rmsprop": torch.optim.RMSprop,
    }
    solver = solvers[recipe.solver](
        network.parameters(), **options | ({"momentum": 0.9} if recipe.solver == "sgd" else {})
    )
    for epoch in range(recipe.epochs):
        solver.param_groups[0]["lr"] = recipe.learning_rate * 0.1 ** (
            epoch // 10 * recipe.slows_down
        )
        network.train()
        losses = []
        for batch in torch.from_numpy(drawn(part.is_artifact, recipe.balance, rng)).split(
            recipe.batch
        ):
            solver.zero_grad()
            loss = cross_entropy(
                logits(
                    network,
                    varied(inputs, part.goes_on, batch, rng) if recipe.vary else inputs[batch],
                ),
                truth[batch],
            )
            loss.backward()
            solver.step()
            losses.append(loss.item())
            if not goes_on():
                break
        yield float(np.mean(losses))


def _whole_batches(
    network: torch.nn.Module,
    inputs: torch.Tensor,
    part: Examples,
    recipe: TrainingOptions,
    _: Callable[[], bool],
) -> Iterator[float]:
    """L-BFGS stands in for MATLAB's scaled conjugate gradient, which PyTorch lacks."""
    own = drawn(part.is_artifact, recipe.balance, np.random.default_rng(recipe.seed))
    windows, truth = inputs[own], torch.from_numpy(part.is_artifact[own]).float()
    solver = torch.optim.LBFGS(
        network.parameters(), max_iter=5, max_eval=50, line_search_fn="strong_wolfe"
    )

    def loss() -> torch.Tensor:
        solver.zero_grad()
        found = cross_entropy(logits(network, windows), truth)
        found.backward()
        return found

    for _epoch in range(_MLP_EPOCHS):
        yield solver.step(loss).item()
