"""Divides labelled windows into training, validation and test sets that share no moment."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.workbenches.artifacts.labels import (
    ARTIFACT,
    UNSURE,
    by_channel,
    labels_of,
    spans_on,
)
from neurotic_like.workbenches.artifacts.learning.model import MAX_SIZE
from neurotic_like.workbenches.artifacts.power import powers
from neurotic_like.workbenches.artifacts.windows import each_chunk, size_of, starts_of

PARTS = ("training", "validation", "test")
MAX_VALUES = 2**24  # samples in a part; of more, a random share is taken

_BLOCK, _FEWEST_BLOCKS = 10.0, 60  # s; blocks are shorter if that would give too few
_UNUSUAL = 100  # times more or less power than the median window has


@dataclass(frozen=True)
class Examples:
    """A set of windows with their labels, times and powers."""

    windows: Floats
    is_artifact: Any
    times: Floats
    goes_on: Any  # whether the next one here follows at once, and is of the same kind
    power: Floats  # as a multiple of the channel's median, so that one threshold serves all
    levels: tuple[float, ...]  # of the channels that are not flat

    @property
    def usual(self) -> Floats:
        """The clean windows, without unmarked ones that are flat, railed or have a wild sample."""
        is_clean = ~self.is_artifact
        is_usual = is_clean & (np.ptp(self.windows, axis=1) > 0)
        is_usual &= (self.power > 1 / _UNUSUAL) & (self.power < _UNUSUAL)
        return np.asarray(self.windows[is_usual if is_usual.any() else is_clean])


def gather(
    channels: Sequence[Channel],
    window: float,
    artifacts: Sequence[Annotation],
    shares: Sequence[float],
    seed: int,
    job: Job,
) -> list[Examples]:
    """For each of `PARTS`."""
    pieces = [piece for channel in channels for piece in channel.pieces]
    if len({(piece.rate, piece.units) for piece in pieces}) != 1:
        raise InputError(
            "A model takes one sampling rate and one unit. Choose channels that share both."
        )
    if (size := size_of(pieces[0], window)) > MAX_SIZE:
        raise InputError(
            f"A network takes at most {MAX_SIZE:,} samples. Use windows of "
            f"{MAX_SIZE / pieces[0].rate:.3g} s or less."
        )
    marked, rng = by_channel(artifacts), np.random.default_rng(seed)
    measured = powers(channels, window, job.part(0, 0.5))
    power = np.concatenate(
        [m.values / (np.median(m.telling) if m.telling.size else 1) for m in measured]
    )
    levels = tuple(m.level for m in measured if m.level > 0)
    labels = np.concatenate([labels_of(p, size, spans_on(p, marked)) for p in pieces])
    times = np.concatenate([starts_of(piece, size) for piece in pieces])
    is_usable, is_artifact = (labels != UNSURE) & np.isfinite(power), labels == ARTIFACT
    parts = split(times, is_artifact & is_usable, size / pieces[0].rate, shares, rng)
    chosen, most = [], MAX_VALUES // size
    for k, name in enumerate(PARTS):
        own = rng.permutation(np.flatnonzero(is_usable & (parts == k)))
        if k == 0:  # artifacts are few, and none is to be wasted
            own = np.concatenate([own[is_artifact[own] == kind][: most // 2] for kind in (0, 1)])
        if len(np.unique(is_artifact[own[:most]])) < 2:
            raise InputError(
                f"The {name} part would have no "
                f"{'clean window' if is_artifact[own].any() else 'artifact'}. "
                "Training needs both kinds at many different times: mark more, or use a "
                "longer recording."
            )
        chosen.append(np.sort(own[:most]))
    every = np.sort(np.concatenate(chosen))
    windows = _read(pieces, window, every, job.part(0.5, 1))

    def examples(own: Any) -> Examples:
        steps, kinds = np.diff(times[own], append=np.inf), np.diff(labels[own], append=UNSURE)
        goes_on = (
            (np.abs(steps * pieces[0].rate - size) < 0.5)
            & (np.diff(own, append=0) == 1)
            & (kinds == 0)
        )
        return Examples(
            windows[np.searchsorted(every, own)],
            is_artifact[own],
            times[own],
            goes_on,
            power[own],
            levels,
        )

    return [examples(own) for own in chosen]


def split(
    times: Floats,
    is_artifact: Any,
    window: float,
    shares: Sequence[float],
    rng: np.random.Generator,
) -> Any:
    """The part of each window. Blocks with artifacts are dealt first, so each part has some."""
    if (
        len(shares) != len(PARTS)
        or min(shares) <= 0
        or not math.isclose(sum(shares), 1, abs_tol=1e-6)
    ):
        raise InputError(
            "The shares for training, validation and test must be above 0, and add up to 100%."
        )
    moments, which = np.unique(np.round(times / window, 3), return_inverse=True)
    blocks = which // max(min(round(_BLOCK / window), len(moments) // _FEWEST_BLOCKS), 1)
    has_artifact = np.bincount(blocks, is_artifact) > 0
    parts = np.zeros(len(has_artifact), int)
    for own in (rng.permutation(np.flatnonzero(has_artifact == kind)) for kind in (True, False)):
        validation, test = (max(round(share * len(own)), len(own) >= 3) for share in shares[1:])
        parts[own[:validation]], parts[own[validation : validation + test]] = 1, 2
    return parts[blocks]


def _read(pieces: Sequence[Signal], window: float, numbers: Any, job: Job) -> Floats:
    """`numbers` count through all the pieces, and are in order."""
    size = size_of(pieces[0], window)
    starts = dict(zip(pieces, np.cumsum([0, *(p.length // size for p in pieces)]), strict=False))
    found = np.empty((len(numbers), size))

    def take(piece: Signal, first: int, rows: Floats) -> None:
        first += starts[piece]
        own = slice(*np.searchsorted(numbers, [first, first + len(rows)]))
        found[own] = rows[numbers[own] - first]

    for _ in each_chunk(pieces, window, take, job):
        pass
    return found
