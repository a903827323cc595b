"""Chooses the vertical scale of each trace: from the descriptor, the data or the user."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from neurotic_like.base import units
from neurotic_like.dataset.trace_data import TraceData
from neurotic_like.dataset.traces import Trace

Limits = tuple[float, float]

_LARGER = {"uV": "mV", "mV": "V", "mN": "N", "uV*s": "mV*s"}  # a thousand times


def _name(trace: Trace) -> str:
    return f"{trace.label}\t{trace.channel.name}"


def _key(trace: Trace) -> tuple[str, str]:
    return _name(trace), trace.units


class Scales:
    """The limits of each trace, kept by name and unit so that they outlast a new filter."""

    def __init__(self) -> None:
        self._chosen: dict[Hashable, Limits | None] = {}  # by the user; None: from the data
        self._seen: dict[Hashable, Limits] = {}  # widens to hold all that has been in view
        self._flat: dict[Hashable, Limits] = {}  # a view of one value counts only while it shows

    def of(self, trace: Trace) -> Limits | None:
        key = _key(trace)
        if fixed := self._chosen.get(key, trace.limits):
            return fixed
        if not (values := [*self._seen.get(key, ()), *self._flat.get(key, ())]):
            return None
        low, high = min(values), max(values)
        room = (high - low) * 0.06 if high - low > abs(high) * 1e-6 else abs(high) * 0.1 or 1
        return low - room, high + room

    def see(self, drawn: TraceData) -> None:
        for trace, (low, high) in zip(drawn.traces, drawn.ranges_to_hold().tolist(), strict=True):
            if math.isfinite(low) and low == high:
                self._flat[_key(trace)] = low, high
            elif math.isfinite(low) and math.isfinite(high):
                self._flat.pop(key := _key(trace), None)
                before = self._seen.get(key, (low, high))
                self._seen[key] = min(low, before[0]), max(high, before[1])

    def forget_data(self) -> None:
        self._seen.clear()
        self._flat.clear()

    def fit(self, traces: Iterable[Trace], drawn: TraceData | None) -> None:
        self._chosen = dict.fromkeys(map(_key, traces))
        self.forget_data()
        if drawn:
            self.see(drawn)

    def zoom(self, trace: Trace, factor: float) -> None:
        if limits := self.of(trace):
            low, high = limits
            pivot = 0.0 if low * high <= 0 else (low + high) / 2
            self._chosen[_key(trace)] = (
                pivot + (low - pivot) / factor,
                pivot + (high - pivot) / factor,
            )

    def label_units(self, trace: Trace) -> tuple[str, float]:
        """The unit to label in, and its size: 60 mV reads better than 60000 µV."""
        unit, size, (low, high) = trace.units, 1.0, self.of(trace) or (0, 0)
        is_recorded_so = _LARGER.get(unit) == trace.channel.units
        reach = max(abs(low), abs(high)) if is_recorded_so else abs(high - low)
        while unit in _LARGER and reach >= 5000 * size:
            unit, size = _LARGER[unit], size * 1000
        return units.pretty(unit), size

    def saved(self, traces: Sequence[Trace]) -> dict[str, Any]:
        """What the user has chosen, each with the descriptor's scale at that time."""
        chosen = (trace for trace in traces if _key(trace) in self._chosen)
        return {_name(t): {"limits": self._chosen[_key(t)], "given": _given(t)} for t in chosen}

    def restore(self, traces: Sequence[Trace], saved: dict[str, Any]) -> None:
        for trace in traces:
            if (one := saved.get(_name(trace))) and one["given"] == _given(trace):
                limits = one["limits"]
                self._chosen[_key(trace)] = limits and (float(limits[0]), float(limits[1]))


def _given(trace: Trace) -> list[Any]:
    return [trace.units, *(trace.limits or ())]
