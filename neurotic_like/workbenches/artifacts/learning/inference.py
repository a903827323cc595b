"""Computes a model's score for each window of a recording, chunk by chunk."""

from collections.abc import Sequence

import numpy as np
import torch

from neurotic_like.base import cache
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.workbenches.artifacts.learning.model import OURS, Model
from neurotic_like.workbenches.artifacts.learning.networks import build, logits_in_batches
from neurotic_like.workbenches.artifacts.power import WindowScores, powers
from neurotic_like.workbenches.artifacts.windows import each_chunk

_VERSION = 3
_WORTH_KEEPING = 2**20  # samples
_BETWEEN_CHECKS = 2**17


def standardized(windows: Floats, mean: float, sd: float) -> torch.Tensor:
    return torch.from_numpy(((windows - mean) / sd).clip(-1e6, 1e6).astype(np.float32))


def classify(model: Model, channels: Sequence[Channel], job: Job) -> list[WindowScores]:
    network, window = build(model.network, model.size), model.size / model.rate
    try:
        network.load_state_dict({name: torch.tensor(w) for name, w in model.weights.items()})
    except RuntimeError as error:
        raise InputError(
            f'the model\'s weights do not fit the network "{model.network}". Train it again.'
        ) from error
    pieces = [piece for channel in channels for piece in channel.pieces]
    paths = {
        s: cache.entry_path("scores", _VERSION, s.origin.key, s.column, model.digest)
        for s in pieces
        if s.origin and s.origin.key and s.length >= _WORTH_KEEPING and model.network in OURS
    }
    parts = {s: [kept["table"]] for s, path in paths.items() if (kept := cache.load(path))}

    def work(_: Signal, __: int, rows: Floats) -> Floats:
        scores, step = np.full(len(rows), np.nan), max(_BETWEEN_CHECKS // model.size, 1)
        known = np.flatnonzero(np.isfinite(rows).all(axis=1))
        for at in (known[first : first + step] for first in range(0, len(known), step)):
            job.check()
            found = logits_in_batches(network, standardized(rows[at], model.mean, model.sd))
            scores[at] = torch.sigmoid(found.double()).numpy()
        return scores

    new = [piece for piece in pieces if piece not in parts]
    parts |= {piece: [np.empty(0)] for piece in new}
    # PyTorch runs on several cores by itself.
    for piece, table in each_chunk(new, window, work, job.part(0, 0.95), is_parallel=False):
        parts[piece].append(table)
    for piece in paths.keys() & set(new):
        cache.save(paths[piece], {"table": np.hstack(parts[piece])})

    return [
        WindowScores(
            channel,
            window,
            np.hstack([s for p in channel.pieces for s in parts[p]]),
            level=power.level,
        )
        for channel, power in zip(
            channels, powers(channels, window, job.part(0.95, 1)), strict=True
        )
    ]
