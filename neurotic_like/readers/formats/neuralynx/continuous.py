"""Reads .ncs files, whose records hold up to 512 samples and a stamp in microseconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.neuralynx.header import SIZE, Header
from neurotic_like.readers.formats.stretches import MAX_GAPS, piece, real_jumps
from neurotic_like.readers.questions import RATE, NeedsOptions

SLOTS = 512
RECORD = np.dtype(
    [("time", "<i8"), ("id", "<u4"), ("rate", "<u4"), ("valid", "<u4"), ("samples", "<i2", SLOTS)]
)
JITTER = 0.9  # sample periods by which a time stamp may be off with no gap
MAX_RATE_ERROR = 0.05  # old systems cut the sample period to whole microseconds
# A longer file is not scanned if its stamps match another channel's wherever they are compared.
ALWAYS_SCANNED = 16_384  # records
_BATCH = 4096  # records


@dataclass(frozen=True, eq=False)
class _RecordStamps:
    """The time stamp and the number of valid samples of each record in a file."""

    times: Indexes  # µs
    valid: Indexes
    before: Indexes  # the number of samples before each record, and then in all
    damaged: int

    def fit(self, records: FileArray) -> bool:
        if len(records) != len(self.times) or len(records) <= ALWAYS_SCANNED or self.damaged:
            return False
        spread = np.linspace(0, len(records) - 1, 64, dtype=np.int64)
        return all(
            records[i : i + 1][["time", "valid"]].item() == (self.times[i], self.valid[i])
            for i in np.append(spread, np.flatnonzero(self.valid < SLOTS)[:64])
        )


@dataclass(frozen=True, eq=False)
class _RecordSource:
    """A source that reads the valid samples from the records of one file."""

    records: FileArray
    stamps: _RecordStamps
    gain: float

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        before = self.stamps.before
        first, last = np.searchsorted(before, [start, stop - 1], "right") - 1
        filled = np.arange(SLOTS) < self.stamps.valid[first : last + 1, np.newaxis]
        samples = self.records[first : last + 1]["samples"][filled]
        wanted = samples[start - before[first] : stop - before[first], np.newaxis]
        return wanted[:, list(columns)] * float(self.gain)


@dataclass
class ChannelReader:
    """Reads the .ncs files of one folder, and reuses the time stamps that they share."""

    given_rate: float | None
    gap_tolerance: float | None  # µs
    notices: list[str]
    _scanned: list[_RecordStamps] = field(default_factory=list)

    def read(self, header: Header, job: Job) -> list[tuple[int, Signal]]:
        """The gap-free stretches, each with its time stamp. Their `t_start` is yet to be set."""
        path = header.path
        records = FileArray(path, RECORD, None, SIZE)
        stamps = next((known for known in self._scanned if known.fit(records)), None)
        if stamps is None:
            self._scanned.append(stamps := _scan(records, job))
        used = np.flatnonzero(stamps.valid)
        if stamps.damaged > len(used):
            raise InputError(f"{path} is damaged, or is no Neuralynx file. Copy it again.")
        if not used.size:
            raise InputError(f"{path} holds no samples. Check that the channel was recorded.")
        in_record = float(records[used[0] : used[0] + 1]["rate"][0])
        stated = header.number("SamplingFrequency") or in_record or self.given_rate
        if stated is None or stated < 0:
            raise NeedsOptions(path, "does not state its sampling rate", [RATE])
        times, offsets = stamps.times[used], stamps.before[used]
        rate, breaks = _timing(times, offsets, stated, self.gap_tolerance)
        if len(breaks) > MAX_GAPS:
            raise InputError(
                f"{path} has over {MAX_GAPS:,} gaps. To pass over the short ones, use "
                "io_args: {gap_tolerance_ms: 10}."
            )
        gain, units = header.scale()
        length = int(stamps.before[-1])
        if rate != stated:
            self.notices.append(
                f"Channels that state {stated:g} Hz run at {rate:.9g} Hz by their time stamps, "
                "so that rate is used."
            )
        if not units:
            self.notices.append(f"{path.name} states no scale, so its values are raw counts.")
        if stamps.damaged:
            self.notices.append(f"Damaged records of {path.name} are left out: {stamps.damaged}.")
        if records.spare_bytes:
            self.notices.append(cut_short(path, length / rate))
        whole = Signal(header.name, units, rate, 0.0, length, _RecordSource(records, stamps, gain))
        firsts = np.append(0, breaks)
        limits = pairwise([*offsets[firsts].tolist(), length])
        return [
            (int(time), piece(whole, first, stop, 0.0))
            for time, (first, stop) in zip(times[firsts], limits, strict=True)
        ]


def _scan(records: FileArray, job: Job) -> _RecordStamps:
    times, valid = np.empty((2, len(records)), np.int64)
    for first in range(0, len(records), _BATCH):
        job.report(first / len(records))
        rows = slice(first, first + _BATCH)
        batch = records[rows]
        times[rows], valid[rows] = batch["time"], batch["valid"]
    damaged = (valid > SLOTS) | (times < 0)
    valid[damaged] = 0
    return _RecordStamps(times, valid, np.append(0, np.cumsum(valid)), int(damaged.sum()))


def _timing(
    times: Indexes, offsets: Indexes, stated: float, tolerance: float | None
) -> tuple[float, Any]:
    """The true rate, and the records that follow a gap."""
    steps, counts = np.diff(times), np.diff(offsets)
    period = 1e6 / stated
    if len(steps) >= 3:
        usual = float(np.median(steps / counts))
        period = usual if abs(usual / period - 1) < MAX_RATE_ERROR else period
    excess = steps - counts * period
    smooth = np.abs(excess) <= JITTER * period
    # 1 µs of rounding is never a gap.
    tolerance = max(JITTER * period if tolerance is None else tolerance, 1.01)
    jumps = np.flatnonzero(np.abs(excess) > tolerance)
    breaks = jumps[real_jumps(jumps, excess[jumps], tolerance)] + 1
    if not smooth.any():
        return stated, breaks
    measured = float(1e6 * counts[smooth].sum() / steps[smooth].sum())
    longest = np.diff(np.concatenate([[0], offsets[breaks], offsets[-1:]])).max()
    drift = abs(longest / measured - longest / stated)  # s
    return (measured if drift > max(1 / stated, 1e-4) else stated), breaks
