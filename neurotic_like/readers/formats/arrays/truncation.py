"""Finds what can still be read of an array whose file ends early."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Sweep
from neurotic_like.core.signal import OffsetSource, Signal
from neurotic_like.readers.binary import cut_short
from neurotic_like.readers.formats.arrays.lazy_array import Plane


def what_is_there(path: Path, sweeps: Sequence[Sweep]) -> tuple[list[Sweep], list[str]]:
    """Sweeps whose sources are planes, cut to what the file holds, and a notice of the rest."""
    expected: dict[str, float] = {}
    have: dict[str, float] = {}
    kept = []
    for sweep in sweeps:
        signals = [_shortened(signal) for signal in sweep.signals]
        for whole, part in zip(sweep.signals, signals, strict=True):
            expected[whole.name] = expected.get(whole.name, 0) + whole.length / whole.rate
            have[part.name] = have.get(part.name, 0) + part.length / part.rate
        if signals := [signal for signal in signals if signal.length]:
            kept.append(replace(sweep, signals=signals))
    if not kept:
        raise InputError(f"{path} is truncated before its first sample. Copy the file again.")
    short = [name for name in have if have[name] < expected[name]]
    if not short:
        return kept, []
    if len(short) == len(have) and len(set(have.values())) == 1:
        return kept, [cut_short(path, have[short[0]], expected[short[0]])]
    return kept, [
        f'{path.name} is truncated: {len(short)} of its {len(have)} channels, from "{short[0]}" '
        "on, are cut short or missing. Copy the file again if you have the original."
    ]


def _shortened(signal: Signal) -> Signal:
    plane, first = signal.source, 0
    if isinstance(window := signal.source, OffsetSource):
        plane, first = window.source, window.first
    if not isinstance(plane, Plane) or plane.array.present is None:
        return signal
    return replace(signal, length=min(max(plane.length(signal.column) - first, 0), signal.length))
