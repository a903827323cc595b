"""Writes WEEGIT's .lfp, with its JSON header."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.files import replacing, write_atomically
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import Floats, Signal, stored
from neurotic_like.dataset.state import DatasetState
from neurotic_like.signals.groups import map_chunks
from neurotic_like.workbenches.probe import probe as probe_step

_MOST = 32767


def write_lfp(dataset: DatasetState, path: Path, job: Job) -> str:
    """The channels as recorded, those of the probe first. Gives what the user should know."""
    header_path, probe = path.with_suffix(".header.json"), dataset.get(probe_step)
    dataset.protect(path)
    dataset.protect(header_path)
    if header_path.exists() and not path.exists():  # the dialog has not asked
        raise InputError(
            f"{header_path} exists already, and would be replaced. Choose another name."
        )
    raw = dataset.raw.channels
    on_probe = [name for name in (probe.names if probe else ()) if name in raw]
    every = [raw[name] for name in dict.fromkeys([*on_probe, *raw])]
    channels = [channel for channel in every if _shape(channel) == _shape(every[0])]
    sweeps = list(zip(*(channel.pieces for channel in channels), strict=True))
    if len({(sweep[0].rate, sweep[0].length) for sweep in sweeps}) != 1:
        raise InputError(
            f"{path.name} cannot be written: WEEGIT needs sweeps of one length and rate, and this "
            "recording's differ. Convert its files one at a time."
        )
    steps = [_own_step(channel) for channel in channels]
    if not all(steps):
        passes = (map_chunks(sweep, _top, part) for sweep, part in job.part(0, 0.4).each(sweeps))
        tops = np.max([top for chunks in passes for top in chunks], axis=0)
        steps = [step or top / _MOST or 1.0 for step, top in zip(steps, tops.tolist(), strict=True)]
    missing = 0
    with replacing(path) as temporary, temporary.open("wb") as file:
        for sweep, part in job.part(0.4, 1).each(sweeps):
            for counts in map_chunks(sweep, lambda _, samples: np.rint(samples / steps), part):
                missing += int(np.isnan(counts).sum())
                file.write(np.nan_to_num(counts).clip(-_MOST - 1, _MOST).astype("<i2").tobytes())
    header = _header(dataset, channels, steps, on_probe)
    write_atomically(header_path, json.dumps(header, indent=1).encode())
    said = f"Wrote {path.name} and {header_path.name}."
    if others := [channel.name for channel in every if channel not in channels]:
        said += f" Left out, as they are sampled differently: {listing(others, 4)}."
    return said + (f" {missing:,} missing samples are written as 0." if missing else "")


def _top(_: int, samples: Floats) -> Floats:
    return np.abs(samples).max(axis=0, where=np.isfinite(samples), initial=0)


def _shape(channel: Channel) -> list[tuple[float, float, int]]:
    return [(piece.t_start, piece.rate, piece.length) for piece in channel.pieces]


def _own_step(channel: Channel) -> float:
    """That of its digitizer, if its samples can be copied exactly; else 0."""

    def step(piece: Signal) -> float:
        samples, gain, offset = stored(piece.source, 0, 1, [piece.column])
        is_plain = np.can_cast(samples.dtype, np.int16) and not np.any(offset)
        return abs(float(np.ravel(gain)[0])) if is_plain else 0.0

    steps = set(map(step, channel.pieces))
    return steps.pop() if len(steps) == 1 else 0.0


def _header(
    dataset: DatasetState,
    channels: Sequence[Channel],
    steps: Sequence[float],
    on_probe: Sequence[str],
) -> dict[str, object]:
    first, count, started = channels[0].pieces[0], len(channels), dataset.recording.started
    return {
        "name": next((file.name for file in dataset.raw.files), dataset.entry.name),
        "type": dataset.raw.format,
        "date": f"{started:%Y-%m-%d}" if started else "",
        "time": f"{started:%H:%M:%S}" if started else "",
        "nCh": count,
        "nSw": len(channels[0].pieces),
        "ptSw": first.length,
        "si": 1e6 / first.rate,
        "channelinfo": {
            "name": [channel.name for channel in channels],
            "probe": ["probe" if channel.name in on_probe else "" for channel in channels],
            "units": [channel.units for channel in channels],
            "analogmin": [-step * _MOST for step in steps],
            "analogmax": [step * _MOST for step in steps],
            "digitalmin": [-_MOST] * count,
            "digitalmax": [_MOST] * count,
            "prefiltering": [""] * count,
            "pts": [first.length] * count,
        },
    }
