"""Computes each window's power, Σx² in the channel's unit squared, and a robust threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neurotic_like.analysis.damage import has_met_damage, undamaged
from neurotic_like.base import cache
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.statistics import robust_sd
from neurotic_like.workbenches.artifacts.windows import each_chunk, size_of

_VERSION = 2
_WORTH_KEEPING = 2**22  # samples
_LEAST_SPREAD = 1e-3  # of log power; a perfectly regular signal has none


@dataclass(frozen=True, eq=False)
class WindowScores:
    """A value for each window of one channel, through all its sweeps."""

    channel: Channel
    window: float
    values: Floats  # NaN where a sample is missing
    is_flat: Any = False
    offset_share: float = 0.0  # of the usual power, that is only the channel's offset
    level: float = np.nan  # the RMS of its median window
    undamaged: Floats | None = None  # the values, had flat stretches been missing from the file

    def by_piece(self) -> list[tuple[Signal, int, Floats]]:
        """Each with the size of its windows."""
        sizes = [size_of(piece, self.window) for piece in self.channel.pieces]
        ends = np.cumsum([p.length // n for p, n in zip(self.channel.pieces, sizes, strict=True)])
        return list(zip(self.channel.pieces, sizes, np.split(self.values, ends[:-1]), strict=True))

    def at(self, time: float) -> float | None:
        for piece, size, values in self.by_piece():
            at = int((time - piece.t_start) * piece.rate + 1e-6) // size
            if time >= piece.t_start and at < len(values) and np.isfinite(values[at]):
                return float(values[at])
        return None

    @property
    def telling(self) -> Floats:
        """Without flat windows: a channel that was unplugged half the time has no usual power."""
        values = self.values if self.undamaged is None else self.undamaged
        return values[np.isfinite(values) & (values > 0) & ~np.asarray(self.is_flat)]


def powers(
    channels: Sequence[Channel], window: float, job: Job, *, remove_offset: bool = False
) -> list[WindowScores]:
    sums = _sums([piece for channel in channels for piece in channel.pieces], window, job)

    def joined(channel: Channel) -> Floats:
        parts = (sums.pop(piece) for piece in channel.pieces)
        return np.hstack([np.vstack([part[:3], part[-3:]]) for part in parts])

    return [measured_from(joined(c), c, window, remove_offset=remove_offset) for c in channels]


def sums_of(rows: Floats) -> Floats:
    """Rows of power, mean, and the sum of squares about the mean, with a column for each window."""
    with np.errstate(invalid="ignore", over="ignore"):
        rest = rows - (mean := rows.mean(axis=1))[:, np.newaxis]
        sums = np.array(
            [np.einsum("ij,ij->i", rows, rows), mean, np.einsum("ij,ij->i", rest, rest)]
        )
    return np.where(np.isfinite(sums[0]), sums, np.nan)


def measured_from(
    sums: Floats, channel: Channel, window: float, *, remove_offset: bool = False
) -> WindowScores:
    """`sums` has the rows of `sums_of` twice: for the channel as it is, and for it undamaged."""
    power, mean, scatter = sums[3:]
    is_flat = ~(scatter > 1e-18 * power)
    share, level, values = 0.0, np.nan, sums[::3]
    if not is_flat.all():
        offset, size = np.median(mean[~is_flat]), size_of(channel.pieces[0], window)
        usual = float(np.median(power[~is_flat]))
        level = (usual / size) ** 0.5
        if remove_offset:
            values = sums[2::3] + size * (sums[1::3] - offset) ** 2
        else:
            share = float(size * offset**2 / usual)
    is_alike = np.array_equal(values[0], values[1], equal_nan=True)
    sound = None if is_alike else values[1].copy()
    return WindowScores(channel, window, values[0].copy(), is_flat, share, level, sound)


def automatic_threshold(measured: WindowScores, spread: float) -> float:
    """The median of log power plus `spread` robust SDs, both of the windows below that.

    It is approached from the quieter half, so that even many artifacts do not raise it.
    """
    if not len(logs := np.sort(np.log(measured.telling))):
        return np.inf
    # Most windows are not artifacts, so what they all exceed is a lull, such as a loose plug.
    while 2 * (below := np.searchsorted(logs, limit := _limit(logs, spread))) < len(logs) and below:
        logs = logs[below:]
    return float(np.exp(min(limit, 709)))


def _limit(logs: Floats, spread: float) -> float:
    count = half = (len(logs) + 1) // 2
    for _ in range(30):
        usual = logs[:count]
        limit = np.median(usual) + spread * max(robust_sd(usual), _LEAST_SPREAD)
        if count == (count := max(int(np.searchsorted(logs, limit)), half)):
            break
    return float(limit)


def _sums(signals: Sequence[Signal], window: float, job: Job) -> dict[Signal, Floats]:
    """The rows of `sums_of`; for a damaged signal, followed by those of it undamaged."""
    paths = {
        s: cache.entry_path("power", _VERSION, s.origin.key, s.column, size_of(s, window))
        for s in signals
        if s.origin and s.origin.key and s.length >= _WORTH_KEEPING
    }
    found = {s: kept["sums"] for s, path in paths.items() if (kept := cache.load(path))}

    new = [signal for signal in signals if signal not in found]
    sound = undamaged(new, strays=False)  # a stray sample spoils one window, and moves no median
    mended = dict(zip(new, _read_sums(sound, window, job.part(0, 0.7)), strict=True))
    damaged = [signal for signal, own in zip(new, sound, strict=True) if has_met_damage(own)]
    actual = dict(zip(damaged, _read_sums(damaged, window, job.part(0.7, 1)), strict=True))
    for signal in new:
        own = mended.pop(signal)
        found[signal] = np.vstack([actual.pop(signal), own]) if signal in actual else own
        if signal in paths:
            cache.save(paths[signal], {"sums": found[signal]})
    return found


def _read_sums(signals: Sequence[Signal], window: float, job: Job) -> list[Floats]:
    found = {s: np.empty((3, s.length // size_of(s, window))) for s in signals}
    done = dict.fromkeys(signals, 0)
    for signal, sums in each_chunk(signals, window, lambda _, __, rows: sums_of(rows), job):
        found[signal][:, done[signal] :][:, : sums.shape[1]] = sums
        done[signal] += sums.shape[1]
    return list(found.values())
