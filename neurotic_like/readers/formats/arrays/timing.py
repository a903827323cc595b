"""Finds the sampling rate and the times that a file states for an array."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.cells import parse_number
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.arrays.lazy_array import Plane, Stored
from neurotic_like.readers.formats.arrays.values import number, numbers
from neurotic_like.readers.formats.arrays.variables import Fact, Key, Variables
from neurotic_like.readers.questions import RATE, NeedsOptions

# A longer step with no unit may well be in milliseconds or samples. SigMate draws the same line.
MAX_BARE_STEP = 0.05  # s

_SPELLINGS = {"khz": "kHz", "seconds": "s", "second": "s", "milliseconds": "ms"}


@dataclass
class Timing:
    """The sampling rate and start of an array, or the time of each of its samples."""

    rate: float | None = None
    times: Floats | None = None  # s
    t_start: float = 0.0
    is_first_column: bool = False  # the times are; so that column is no channel
    notices: list[str] = field(default_factory=list)


def states_timing(variables: Variables, key: Key, by_itself: bool = False) -> bool:
    """`by_itself`: in a struct or in attributes that no other signal shares."""
    facts = [*_stated(variables, "rate", key), *_stated(variables, "interval", key)]
    if not by_itself:
        return bool(facts or time_vector(variables, key))
    return any(
        fact.key[:-1] == key or (len(key) > 1 and variables.only_signal(fact.key[:-1]) == key)
        for fact in facts
    )


def time_vector(variables: Variables, key: Key) -> Fact | None:
    shape = variables.arrays[key].shape
    for fact in (fact for facts in variables.facts("times", key) for fact in facts):
        value = fact.value
        is_whole = isinstance(value, Stored) and value.present is None
        if is_whole and value.is_vector and value.size > 1 and value.size in shape:
            return fact
    return None


def timing_for(
    path: Path, variables: Variables, key: Key, plane: Plane, given: float | None
) -> Timing:
    timing = Timing(t_start=_start(variables, key))
    timing.rate = _rate(path, variables, key, given, timing.notices)
    fact, length = time_vector(variables, key), plane.array.shape[plane.time_axis]
    if fact and fact.value.size == length:
        name = f'"{variables.name(fact.key)}"'
        _use_times(path, timing, name, numbers(fact.value), _factor(fact, "s"), given)
    elif not (timing.rate or given) and _starts_with_times(plane):
        timing.is_first_column = True
        _use_times(path, timing, "the first column", plane.read(0, length, [0])[:, 0], None, None)
    return timing


def _stated(variables: Variables, role: str, key: Key) -> list[Fact]:
    for facts in (*variables.facts(role, key), variables.in_headers(role, key)):
        if found := [fact for fact in facts if (_number(fact) or 0) > 0]:
            return found
    return []


def _number(fact: Fact) -> float | None:
    value = fact.value
    if isinstance(value, str):
        return parse_number(value) if "," not in value else None
    if 1 < getattr(value, "size", 0) <= 4096 and len(same := np.unique(numbers(value))) == 1:
        return number(same)  # repeated for each channel
    return number(value)


def _factor(fact: Fact, target: str) -> float | None:
    return units.factor(_SPELLINGS.get(fact.unit.lower(), fact.unit), target)


def _rate(
    path: Path, variables: Variables, key: Key, given: float | None, notices: list[str]
) -> float | None:
    facts = _stated(variables, "rate", key)
    rates = [(_number(fact) or 0) * (_factor(fact, "Hz") or 1) for fact in facts]
    for fact in () if facts else (facts := _stated(variables, "interval", key)):
        step = _number(fact) or 0
        factor = 1.0 if _spike2_start(variables, key) else _factor(fact, "s")
        if factor or (step < MAX_BARE_STEP and not time_vector(variables, key)):
            rates.append(float(f"{1 / (step * (factor or 1)):.12g}"))
            if not (factor or given):
                notices.append(_in_seconds(path, f'"{fact.key[-1]}"', rates[-1]))
    if rates and max(rates) / min(rates) > 1 + 1e-6:
        if given:
            return None
        names = " and ".join(f'"{variables.name(fact.key)}"' for fact in facts)
        raise NeedsOptions(path, f"states different sampling rates in {names}", [RATE])
    return rates[0] if rates else None


def _spike2_start(variables: Variables, key: Key) -> Stored | None:
    """Spike2 exports a channel as a struct of `values`, `interval` and `start`, in seconds."""
    is_export = key[-1] == "values" and (*key[:-1], "interval") in variables.values
    return variables.values.get((*key[:-1], "start")) if is_export else None


def _start(variables: Variables, key: Key) -> float:
    for facts in variables.facts("start", key):
        for fact in facts:
            return (number(fact.value) or 0.0) * (_factor(fact, "s") or 1)
    return number(_spike2_start(variables, key)) or 0.0


def _use_times(
    path: Path, timing: Timing, name: str, times: Floats, factor: float | None, given: float | None
) -> None:
    steps = np.diff(times[np.isfinite(times)])
    if not (steps > 0).any():
        return
    # The mean, since rounding makes single steps uneven; but without gaps and restarts.
    step = float(steps[(steps >= 0) & (steps < 2.5 * np.median(steps[steps > 0]))].mean())
    if not factor and times[0] in (0, 1) and (steps == 1).all() and (timing.rate or given):
        return  # they only count the samples
    for rate in filter(None, (timing.rate, given)):
        for possible in [factor] if factor else [1, 1e-3, 1e-6, 1 / rate]:
            if abs(step * possible * rate - 1) < 0.01:
                timing.times = times * possible
                return
    if given:
        timing.notices.append(f"In {path.name}, {name} does not fit {given:g} Hz and is ignored.")
    elif timing.rate:
        raise NeedsOptions(path, f"states {timing.rate:g} Hz, which {name} does not fit", [RATE])
    elif factor or step < MAX_BARE_STEP:
        timing.times = times * (factor or 1)
        timing.notices += [] if factor else [_in_seconds(path, name, 1 / step)]
    else:
        reason = f"does not state its sampling rate, nor the unit of the times in {name}"
        raise NeedsOptions(path, reason, [RATE])


def _starts_with_times(plane: Plane) -> bool:
    """SigMate's layout, and that of many a table saved as a matrix."""
    length = plane.array.shape[plane.time_axis]
    if plane.width < 2 or length < 10 or plane.array.present is not None:
        return False
    head = plane.read(0, min(length, 50), [0])[:, 0]
    if not (np.abs(head) < 1e12).all():
        return False
    steps = np.diff(head)
    return bool(steps.min() > 0 and steps.max() < min(1.05 * steps.min(), MAX_BARE_STEP))


def _in_seconds(path: Path, name: str, rate: float) -> str:
    return (
        f"In {path.name}, {name} is taken as time in seconds, which gives {rate:.6g} Hz. "
        "If that is wrong, give sampling_rate in io_args."
    )
