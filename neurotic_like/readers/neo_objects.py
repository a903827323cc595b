"""Converts Neo's objects, in memory or as proxies, to a recording."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.core.recording import RecordedEvents, Recording, SpikeTrain, Sweep
from neurotic_like.core.signal import ArraySource, Floats, SampleSource, Signal
from neurotic_like.readers.formats.texts import field_text


def seconds(quantity: Any) -> Any:
    # To float64 first: float32 milliseconds lose precision when they are scaled.
    return np.asarray(quantity.magnitude, dtype=np.float64) * float(quantity.units.rescale("s"))


def loaded(neo_object: Any) -> Any:
    return neo_object.load() if hasattr(neo_object, "proxy_for") else neo_object


def from_blocks(blocks: Sequence[Any], format: str) -> Recording:
    segments = [segment for block in blocks for segment in block.segments]
    irregular = {s.name or "unnamed" for g in segments for s in g.irregularlysampledsignals}
    return Recording(
        sweeps=[_sweep(segment) for segment in segments],
        format=format,
        started=next((b.rec_datetime for b in [*blocks, *segments] if b.rec_datetime), None),
        annotations=blocks[0].annotations if blocks else {},
        notices=[
            f'"{name}" is left out because its samples are unevenly spaced. Resample it to use it.'
            for name in sorted(irregular)
        ],
    )


def _sweep(segment: Any) -> Sweep:
    trains = [loaded(train) for train in segment.spiketrains]
    limits = [float(seconds(t)) for train in trains for t in (train.t_start, train.t_stop)]
    return Sweep(
        signals=[signal for analog in segment.analogsignals for signal in signals_of(analog)],
        events=[events_of(loaded(marks)) for marks in [*segment.events, *segment.epochs]],
        trains=[train_of(train, i) for i, train in enumerate(trains)],
        name=segment.name,
        annotations=segment.annotations,
        stated_span=(min(limits), max(limits)) if limits else None,
    )


def events_of(marks: Any) -> RecordedEvents:
    """From a `neo.Event` or a `neo.Epoch`."""
    starts = seconds(marks.times).ravel()
    ends = starts + seconds(marks.durations).ravel() if hasattr(marks, "durations") else None
    return RecordedEvents(
        str(marks.name or "Events"), starts, labels_of(marks.labels, len(starts)), ends
    )


def labels_of(labels: Any, count: int) -> list[str]:
    """Neo gives text, bytes, numbers, or nothing at all."""
    if labels is None or not len(labels):
        return [""] * count
    return [field_text(x) if isinstance(x, bytes) else str(x) for x in labels]


def train_of(train: Any, position: int) -> SpikeTrain:
    name = str(train.name or f"Unit {position}")
    return SpikeTrain(name, np.sort(seconds(train.times)), train.annotations)


def signals_of(analog: Any) -> list[Signal]:
    """One signal for each channel of a `neo.AnalogSignal` or its proxy."""
    text, scale = units.of_quantity(analog.units)
    length, width = analog.shape
    source: SampleSource
    if hasattr(analog, "proxy_for"):
        source = _ProxySource(analog, scale)
    else:
        source = ArraySource(analog.magnitude, scale)
    rate, t_start = float(analog.sampling_rate.rescale("Hz")), float(seconds(analog.t_start))
    text = text or analog.annotations.get("stated_units", "")
    return [
        Signal(name, text, rate, t_start, int(length), source, column, analog.annotations)
        for column, name in enumerate(_channel_names(analog, width))
    ]


def _channel_names(analog: Any, width: int) -> list[str]:
    own = analog.array_annotations.get("channel_names")
    if width == 1 and analog.name:
        return [str(analog.name)]
    if own is not None:
        return [str(name) for name in own]
    return [f"{analog.name} {i}" if analog.name else "" for i in range(width)]


class _ProxySource:
    """A source that loads samples from one of Neo's signal proxies."""

    _lock = threading.Lock()  # proxies of one file share its handle

    def __init__(self, proxy: Any, scale: float) -> None:
        self._proxy, self._scale = proxy, scale

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        proxy = self._proxy
        # A proxy is sliced by time. One more sample guards against its rounding.
        span = [proxy.t_start + i / proxy.sampling_rate for i in (start, stop + 1)]
        with self._lock:
            part = proxy.load(
                time_slice=(span[0], min(span[1], proxy.t_stop)), strict_slicing=False
            )
        return ArraySource(part.magnitude, self._scale).read(0, stop - start, columns)
