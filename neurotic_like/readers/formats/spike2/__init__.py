"""Reads Spike2's .smr files: waveforms, events, levels, markers, and wave marks as spikes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, SpikeTrain, distinct
from neurotic_like.core.signal import ArraySource, Floats, Indexes, Signal
from neurotic_like.readers.digital import high_spans
from neurotic_like.readers.formats.scattered import ScatteredArray
from neurotic_like.readers.formats.spike2 import son
from neurotic_like.readers.formats.stretches import MAX_GAPS, in_order, sweeps_of, with_trains
from neurotic_like.readers.formats.texts import field_text

# Channels are never grouped here, so the last has no effect.
OPTIONS = ("take_ideal_sampling_rate", "ced_units", "try_signal_grouping")

_ITEMS_AT_ONCE = 2**14


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    file = son.read_son(path, job.part(0, 0.5))
    channels = [channel for channel in file.channels if channel.blocks]
    if not channels:
        raise InputError(f"{path} has no data in it. Check that it is complete.")
    signals: list[Signal] = []
    events, trains, notices = [], [], []
    if cut := [channel.title for channel in file.channels if not channel.is_whole]:
        notices.append(
            f"{path.name} is truncated or damaged: of its {file.duration:.6g} s, the end of "
            f"{listing(cut)} is missing. Copy the file again, or repair it with CED's SonFix."
        )
    unused = [c for c in file.channels if c.is_whole and not c.blocks]
    if empty := [c.title for c in unused if c.kind in (son.ADC, son.REAL_WAVE)]:
        notices.append(f"{path.name} has no samples of {listing(empty)}, which is left out.")
    waves = [channel for channel in channels if channel.kind in (son.ADC, son.REAL_WAVE)]
    names = distinct(channel.title for channel in waves)
    for channel, name in zip(waves, names, strict=True):
        is_ideal = options.get("take_ideal_sampling_rate", False)
        signals += in_order(_pieces(path, channel, name, file.tick_rate, is_ideal), path, notices)
    marks = [channel for channel in channels if channel.kind not in (son.ADC, son.REAL_WAVE)]
    titles = distinct(channel.title for channel in marks)
    for (channel, part), name in zip(job.part(0.5, 1).each(marks), titles, strict=True):
        ticks, codes, labels = _marks(path, channel, part)
        times = ticks / file.tick_rate
        if channel.kind == son.LEVEL:
            states = (np.arange(len(times) + 1) + channel.starts_high) % 2
            end = max(file.duration, times[-1])
            events.append(high_spans(name, np.append(0.0, times), states, end))
        elif channel.kind != son.WAVE_MARK:
            events.append(RecordedEvents(name, times, labels))
        elif options.get("ced_units", True):
            trains += [
                SpikeTrain(f"{name}#{code}", times[codes == code]) for code in np.unique(codes)
            ]
        else:
            trains.append(SpikeTrain(name, times))
    return Recording(
        with_trains(sweeps_of(signals), trains),
        events=events,
        started=file.started,
        annotations={"comments": [comment for comment in file.comments if comment]},
        notices=notices,
        order=names,
    )


def _pieces(
    path: Path, channel: son.Channel, name: str, tick_rate: float, is_ideal: bool
) -> list[Signal]:
    if channel.interval <= 0 or (is_ideal and not channel.ideal_rate > 0):
        raise ValueError(f'channel "{name}" states no sampling rate')
    runs: list[list[son.Block]] = []
    expected = -np.inf
    for block in channel.blocks:
        if abs(block.tick - expected) > channel.interval / 2:
            runs.append([])
            expected = block.tick
        runs[-1].append(block)
        expected += block.items * channel.interval
    if len(runs) > MAX_GAPS:
        raise InputError(f'{path}: "{name}" has over {MAX_GAPS:,} pauses. Export a part of it.')
    rate = channel.ideal_rate if is_ideal else tick_rate / channel.interval
    notes = {"channel_id": str(channel.number - 1), "comment": channel.comment}
    pieces = []
    for run in runs:
        array = ScatteredArray(path, channel.dtype, 1, [block[:2] for block in run])
        source, start = ArraySource(array, channel.gain, channel.offset), run[0].tick / tick_rate
        pieces.append(
            Signal(name, units.tidy(channel.units), rate, start, len(array), source, 0, notes)
        )
    return pieces


def _marks(path: Path, channel: son.Channel, job: Job) -> tuple[Floats, Indexes, list[str]]:
    """Ticks, first marker codes and labels. The waveforms of wave marks are not kept."""
    array = ScatteredArray(path, channel.dtype, 1, [block[:2] for block in channel.blocks])
    ticks, codes, labels = np.empty(len(array)), np.zeros(len(array), np.int64), []
    for first in range(0, len(array), _ITEMS_AT_ONCE):
        job.report(first / len(array))
        rows = slice(first, first + _ITEMS_AT_ONCE)
        items = array[rows][:, 0]
        ticks[rows] = items["tick"]
        if channel.kind == son.WAVE_MARK:
            codes[rows] = items["marker"] & 0xFF
        else:
            labels += _labels(channel, items)
    return ticks, codes, labels


def _labels(channel: son.Channel, items: Any) -> list[str]:
    if channel.kind == son.TEXT_MARK:
        return [field_text(text) for text in items["label"]]
    if channel.kind == son.REAL_MARK:
        return [
            f"{', '.join(map(str, values))} {channel.units}".strip()
            for values in items["waveform"].reshape(len(items), -1)
        ]
    if channel.kind != son.MARKER:
        return [""] * len(items)
    labels = []
    for marker in items["marker"].tolist():
        codes = marker.to_bytes(4, "little", signed=True).rstrip(b"\0") or b"\0"
        is_key = channel.title == "Keyboard" and len(codes) == 1 and 32 < codes[0] < 127
        labels.append(codes.decode() if is_key else " ".join(map(str, codes)))
    return labels
