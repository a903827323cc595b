"""Finds where each sweep of an ABF file lies among its samples, and when it began."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from neurotic_like.readers.binary import FileArray
from neurotic_like.readers.formats.abf.header import Header, damaged

MAX_SWEEPS = 1_000_000

_VARIABLE_LENGTH, _GAP_FREE, _EPISODIC = 1, 3, 5


class Stretch(NamedTuple):
    """A run of samples with no gap and one rate, and the time at which it starts."""

    first: int
    length: int
    start: float  # s
    rate: float  # Hz


def stretches(path: Path, header: Header, have: int, notices: list[str]) -> list[Stretch]:
    """The sweeps, as far as the `have` samples in the file go."""
    sweeps = _listed(path, header, notices) or _regular(path, header, have)
    if header.mode == _GAP_FREE:
        sweeps = _joined(sweeps)
    if header.second_clock:
        change, rate = header.second_clock
        sweeps = [part for sweep in sweeps for part in _split(sweep, change, rate)]
        notices.append(
            f"{path.name} changes from {header.rate:g} to {rate:g} Hz within each sweep, so each "
            "is shown as two."
        )
    clipped = (sweep._replace(length=min(sweep.length, have - sweep.first)) for sweep in sweeps)
    return [sweep for sweep in clipped if sweep.length > 0]


def _listed(path: Path, header: Header, notices: list[str]) -> list[Stretch]:
    """From the synch array, which follows the samples and so is the first thing to be cut off."""
    at, count = header.synch
    if not count:
        return []
    ticks, sizes = FileArray(path, "<u4", 2, at, min(count, MAX_SWEEPS))[:].astype(np.int64).T
    lengths = sizes // len(header.channels)
    if header.mode == _VARIABLE_LENGTH and lengths.sum() == header.length * header.tick:
        # Axon documents lengths in samples; Neo reads them as these multiples. Their sum decides.
        lengths = np.rint(lengths / header.tick).astype(np.int64)
    if len(lengths) == count and lengths[:-1].sum() <= header.length <= lengths.sum():
        firsts, starts = np.cumsum(lengths) - lengths, ticks * header.tick / 1e6
        rows = zip(firsts.tolist(), lengths.tolist(), starts.tolist(), strict=True)
        return [Stretch(*row, header.rate) for row in rows]
    placed = "as its protocol planned" if _period(header) else "end to end"
    notices.append(
        f"The table of sweep times in {path.name} is missing or damaged, so the sweeps are laid "
        f"{placed} and may not be at their true times."
    )
    return []


def _period(header: Header) -> float:
    is_timed = header.mode == _EPISODIC and 0 < header.start_to_start < math.inf
    return float(f"{header.start_to_start:.7g}") if is_timed else 0.0  # it has 32 bits


def _regular(path: Path, header: Header, have: int) -> list[Stretch]:
    length = header.episode_length
    if header.mode in (_VARIABLE_LENGTH, _GAP_FREE):  # here an episode is only a buffer's size
        length = header.length
    elif header.episodes > 0 and header.length % header.episodes == 0:
        length = header.length // header.episodes
    if length <= 0 or have > length * MAX_SWEEPS:
        raise damaged(path, f"it claims sweeps of {length} samples")
    duration = length / header.rate
    if header.second_clock:
        change, rate = header.second_clock
        duration = change / header.rate + (length - change) / rate
    period = max(_period(header), duration)
    firsts = range(0, have, length)
    return [Stretch(first, length, i * period, header.rate) for i, first in enumerate(firsts)]


def _joined(sweeps: list[Stretch]) -> list[Stretch]:
    """A gap-free recording breaks only where it was paused."""
    joined = sweeps[:1]
    for sweep in sweeps[1:]:
        last = joined[-1]
        if abs((sweep.start - last.start) * last.rate - last.length) < 0.5:
            joined[-1] = last._replace(length=last.length + sweep.length)
        else:
            joined.append(sweep)
    return joined


def _split(sweep: Stretch, change: int, rate: float) -> tuple[Stretch, Stretch]:
    change = min(change, sweep.length)
    start = sweep.start + change / sweep.rate
    rest = Stretch(sweep.first + change, sweep.length - change, start, rate)
    return sweep._replace(length=change), rest
