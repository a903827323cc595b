"""Writes signals as rows of text: CSV with a header, or SigMate's layout."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.signal import Signal
from neurotic_like.export.signals.excerpt import Excerpt
from neurotic_like.signals.groups import are_sampled_together, read_together

SIGMATE_CHANNELS = 5  # in a file

_CHUNK_VALUES = 2**17


def write_csv(excerpt: Excerpt, path: Path, job: Job) -> list[str]:
    channels = excerpt.recording.channels.values()
    header = ["Time (s)", *(shield(c.name + f" ({c.units})" * bool(c.units)) for c in channels)]
    _write(excerpt, path, job, to_csv([header]), from_clock=True)
    return []


def write_sigmate(excerpt: Excerpt, path: Path, job: Job) -> list[str]:
    """No header, and each sweep's time starts anew at one sampling interval."""
    _write(excerpt, path, job, b"", from_clock=False)
    return []


def _write(excerpt: Excerpt, path: Path, job: Job, header: bytes, *, from_clock: bool) -> None:
    names = list(excerpt.recording.channels)
    line = ",".join(["%.9f", *["%.10g"] * len(names)]) + "\r\n"
    with path.open("wb") as file:
        file.write(header)
        for sweep, part in job.each(excerpt.recording.sweeps):
            first, step = _on_one_grid(sweep.signals), max(_CHUNK_VALUES // len(names), 1)
            columns = [1 + names.index(signal.name) for signal in sweep.signals]
            for start in range(0, first.length, step):
                part.report(start / first.length)
                at = np.arange(start, min(start + step, first.length))
                table = np.full((len(at), 1 + len(names)), np.nan)
                table[:, 0] = first.time_of(at) if from_clock else (at + 1) / first.rate
                table[:, columns] = read_together(sweep.signals, start, start + step)
                file.write(
                    (line * len(at) % tuple(table.ravel().tolist())).replace("nan", "NaN").encode()
                )


def _on_one_grid(signals: Sequence[Signal]) -> Signal:
    first = signals[0]
    for other in signals:
        if not are_sampled_together(first, other):
            raise InputError(
                f'"{first.name}" and "{other.name}" are not sampled together, so they cannot share '
                "rows. Give one sampling rate, or split by channel."
            )
    return first
