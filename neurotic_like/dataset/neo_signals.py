"""Signals as Neo objects: in memory, or as proxies that read on demand."""

from collections.abc import Sequence
from typing import Any

import neo
import numpy as np
import quantities as pq
from neo.core.baseneo import BaseNeo
from neo.core.dataobject import ArrayDict
from neo.io.proxyobjects import AnalogSignalProxy

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.signals.groups import read_apart

_MOST_FILLED = 2**27  # samples of NaN between sweeps, which take 1 GiB


def load_joined(pieces: Sequence[Signal]) -> Any:
    """The sweeps of a channel as one `neo.AnalogSignal` of its own memory, with NaN between them.

    A sweep that starts between two samples of the first one's grid goes to the nearer of them.
    """
    first, starts, end = pieces[0], [], 0
    for piece in pieces:
        starts.append(max(round((piece.t_start - first.t_start) * first.rate), end))
        end = starts[-1] + piece.length
    fault = ""
    if any((piece.rate, piece.units) != (first.rate, first.units) for piece in pieces):
        fault = "differ in their rate or their unit"
    elif end - sum(piece.length for piece in pieces) > _MOST_FILLED:
        fault = "lie too far apart to be one signal"
    if fault:
        raise InputError(
            f'The sweeps of "{first.name}" {fault}. Use sweeps(), or give a start and a stop '
            f"within one, such as {first.t_start:g} and {first.t_stop:g} s."
        )
    samples = np.full(end, np.nan)
    for piece, start in zip(pieces, starts, strict=True):
        for at, chunk in piece.chunks(Job()):
            samples[start + at : start + at + len(chunk)] = chunk
    return SignalProxy([first]).holding([samples])


class SignalProxy(AnalogSignalProxy):
    """Signals of one rate, span and unit, with their filters applied when they are loaded."""

    def __init__(self, signals: Sequence[Signal], file_origin: str | None = None) -> None:
        # Neo's own constructor needs a RawIO, so the attributes that it sets are set here.
        self.signals, first = signals, signals[0]
        known = units.as_quantity(first.units)
        self.units = pq.Quantity(1.0) if known is None else known
        self.dtype = np.dtype(np.float64)
        self.sampling_rate = first.rate * pq.Hz
        self.sampling_period = 1 / first.rate * pq.s
        self.shape = (first.length, len(signals))
        self.t_start = first.t_start * pq.s
        names = [signal.name for signal in signals]
        self.array_annotations = ArrayDict(len(signals))
        self.array_annotations["channel_names"] = np.array(names)
        name = first.name if len(names) == 1 else f"Channels: ({' '.join(names)})"
        BaseNeo.__init__(self, name=name, file_origin=file_origin)
        if len(signals) == 1:
            self.annotations.update(first.annotations)
        if known is None:
            self.annotations["stated_units"] = first.units

    @property
    def duration(self) -> Any:
        return self.shape[0] * self.sampling_period

    def load(
        self,
        time_slice: Any = None,
        strict_slicing: bool = True,
        channel_indexes: Any = None,
        magnitude_mode: str = "rescaled",
    ) -> Any:
        if magnitude_mode != "rescaled":
            raise ValueError(f'magnitude_mode must be "rescaled", not "{magnitude_mode}"')
        if time_slice is not None and time_slice[0] is None:
            time_slice = (self.t_start, time_slice[1])
        start, stop, _ = self._time_slice_indices(time_slice, strict_slicing)
        start, stop = int(start or 0), None if stop is None else int(stop)
        chosen = np.arange(self.shape[1])[
            slice(None) if channel_indexes is None else channel_indexes
        ]
        samples = read_apart([self.signals[i] for i in np.atleast_1d(chosen)], start, stop)
        return self.holding(samples, start, chosen)

    def holding(self, samples: list[Floats], start: int = 0, chosen: Any = slice(None)) -> Any:
        """The `neo.AnalogSignal` of samples that have been read already."""
        signal = neo.AnalogSignal(
            samples[0][:, np.newaxis] if len(samples) == 1 else np.column_stack(samples),
            units=self.units,
            t_start=self.signals[0].time_of(start) * pq.s,
            sampling_rate=self.sampling_rate,
            name=self.name,
            file_origin=self.file_origin,
            array_annotations={
                k: np.atleast_1d(v[chosen]) for k, v in self.array_annotations.items()
            },
        )
        signal.annotations.update(self.annotations)
        return signal
