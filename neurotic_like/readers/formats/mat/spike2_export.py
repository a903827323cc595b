"""Reads the event, level and marker channels of Spike2's export, which has a struct for each.

Its waveforms are plain vectors with an interval, and are read as such.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from neurotic_like.core.recording import RecordedEvents, Recording, SpikeTrain, distinct
from neurotic_like.core.signal import Floats
from neurotic_like.readers.digital import high_spans
from neurotic_like.readers.formats.arrays.values import numbers, one_text, texts
from neurotic_like.readers.formats.stretches import with_trains


def mark_channels(variables: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """A waveform may have `times` too, but it has no `resolution` and no `codes`."""
    return {
        name: value
        for name, value in variables.items()
        if isinstance(value, dict)
        and {"title", "times"} <= value.keys()
        and {"resolution", "codes", "level"} & value.keys()
    }


def with_marks(recording: Recording, channels: dict[str, dict[str, Any]]) -> Recording:
    """Wave marks become spike trains, levels become pulses, and the rest become events."""
    names = distinct(one_text(channel["title"]) or name for name, channel in channels.items())
    events, trains = [], []
    for name, channel in zip(names, channels.values(), strict=True):
        if not len(times := numbers(channel["times"])):
            continue
        codes = _rows(channel.get("codes"), len(times)).astype(np.int64)
        if len(levels := numbers(channel.get("level"))) == len(times):
            first, last = recording.span or (0.0, 0.0)
            states = np.append(not levels[0], levels != 0)
            edges = np.append(min(first, times[0]), times)
            events.append(high_spans(name, edges, states, max(last, times[-1])))
        elif "interval" in channel and codes.size:
            units = codes[:, 0]
            trains += [SpikeTrain(f"{name}#{u}", times[units == u]) for u in np.unique(units)]
        else:
            events.append(RecordedEvents(name, times, _labels(name, channel, codes)))
    sweeps = with_trains(recording.sweeps, trains) if trains else recording.sweeps
    return replace(recording, sweeps=sweeps, events=[*recording.events, *events])


def _rows(value: Any, count: int) -> Floats:
    """A row for each mark, which is empty if the field is missing or does not fit."""
    found = numbers(value)
    return found.reshape(count, -1) if found.size % count == 0 else np.empty((count, 0))


def _labels(name: str, channel: dict[str, Any], codes: Any) -> list[str]:
    if "text" in channel and len(found := texts(channel["text"])) == len(codes):
        return found
    if (values := _rows(channel.get("values"), len(codes))).size:
        unit = one_text(channel.get("units"))
        return [f"{', '.join(f'{v:g}' for v in row)} {unit}".strip() for row in values]
    labels = []
    for row in codes.tolist():
        used = np.trim_zeros(row, "b") or row[:1]
        is_key = name == "Keyboard" and len(used) == 1 and 32 < used[0] < 127
        labels.append(chr(used[0]) if is_key else " ".join(map(str, used)))
    return labels
