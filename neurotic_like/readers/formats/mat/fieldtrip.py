"""Reads FieldTrip's raw and time-locked structs: `ft_datatype_raw` and `ft_datatype_timelock`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.readers.formats.arrays.lazy_array import Plane, Stored
from neurotic_like.readers.formats.arrays.values import items, number, numbers, one_text, texts
from neurotic_like.readers.questions import NeedsOptions, Question


def find(path: Path, variables: dict[str, Any], options: Mapping[str, Any]) -> Any:
    """The struct that `variable` names, or else the only one; None if there is none."""
    structs = {name: (items(value) or [None])[0] for name, value in variables.items()}
    found = {name: struct for name, struct in structs.items() if _is_fieldtrip(struct)}
    if (chosen := options.get("variable")) is not None:
        return found.get(str(chosen))
    if len(found) > 1:
        question = Question("variable", "Variable", next(iter(found)), list(found))
        raise NeedsOptions(path, "holds several FieldTrip datasets", [question])
    if found:
        return found.popitem()[1]
    return variables if _is_fieldtrip(variables) else None  # saved with -struct


def _is_fieldtrip(struct: Any) -> bool:
    if not isinstance(struct, dict) or not {"label", "time"} <= struct.keys():
        return False
    is_raw = isinstance(struct.get("trial"), list) and isinstance(struct["time"], list)
    is_locked = one_text(struct.get("dimord")) in ("chan_time", "rpt_chan_time")
    return is_raw or (is_locked and not struct.keys().isdisjoint({"avg", "trial"}))


def to_recording(path: Path, data: dict[str, Any]) -> Recording:
    """Trials are sweeps. Several lie where `sampleinfo` says that they were recorded."""
    names, trials = texts(data["label"]), _trials(path, data)
    header = _struct(data, "hdr")
    stated = dict(zip(texts(header.get("label")), texts(header.get("chanunit")), strict=False))
    unit_of = {name: units.tidy(unit) for name, unit in stated.items() if unit != "unknown"}
    spans, codes = (_rows(data.get(key), len(trials)) for key in ("sampleinfo", "trialinfo"))
    sweeps, notices = [], []
    for k, (plane, times) in enumerate(trials):
        if plane.width != len(names) or plane.length(0) != len(times) or not len(times):
            raise _damaged(path, f"trial {k + 1} does not match its labels and times")
        rate, start = _rate(path, times, number(data.get("fsample"))), float(times[0])
        signals = [
            Signal(name, unit_of.get(name, ""), rate, start, len(times), plane, i)
            for i, name in enumerate(names)
        ]
        label = " ".join(f"{code:.15g}" for code in codes[k])
        is_locked = (len(trials) > 1 or start < 0 or label) and start <= 0 <= times[-1]
        zero = [RecordedEvents("Time zero", np.zeros(1), [label])] if is_locked else []
        sweep = Sweep(signals, zero, annotations={"epoch_start": start})
        if len(trials) > 1 and np.diff(spans[k]).tolist() == [len(times) - 1]:
            sweep = sweep.shifted(float(spans[k][0] - 1) / rate - start)
        sweeps.append(sweep)
    if len(sweeps) > 1:
        starts, stops = np.array(sorted(sweep.span for sweep in sweeps)).T
        if (starts[1:] < stops[:-1] - 1.5 / rate).any():
            notices.append(
                f"The times of the trials in {path.name} overlap, so they go end to end."
            )
    return Recording(sweeps, "MAT (FieldTrip)", notices=notices, files=[path])


def _struct(data: dict[str, Any], field: str) -> dict[str, Any]:
    return next((item for item in items(data.get(field)) if isinstance(item, dict)), {})


def _trials(path: Path, data: dict[str, Any]) -> list[tuple[Plane, Floats]]:
    samples = data["trial" if "trial" in data else "avg"]
    if isinstance(samples, Stored):
        times = numbers(data["time"])
        if len(samples.shape) == 3:
            return [(Plane(samples, 2, 1, 0, k), times) for k in range(samples.shape[0])]
        return [(Plane(samples, 1, 0), times)]
    if not items(samples) or len(samples) != len(items(data["time"])):
        raise _damaged(path, "it has no trials, or not one time axis for each")
    if not all(isinstance(trial, Stored) and len(trial.shape) == 2 for trial in samples):
        raise _damaged(path, "its trials are not matrices of real numbers")
    return [(Plane(s, 1, 0), numbers(t)) for s, t in zip(samples, data["time"], strict=True)]


def _rows(value: Any, count: int) -> Floats:
    """A table with one row for each trial; the rows are empty if it is anything else."""
    fits = isinstance(value, Stored) and value.shape[0] == count
    return (numbers(value) if fits else np.empty(0)).reshape(count, -1)


def _rate(path: Path, times: Floats, stated: float | None) -> float:
    """FieldTrip goes by the time axis, and `fsample` may be stale or absent."""
    elapsed = times - times[0]
    measured = float(f"{(len(times) - 1) / elapsed[-1]:.10g}") if elapsed[-1] > 0 else None
    for rate in (stated, measured):
        if rate and np.abs(elapsed * rate - np.arange(len(times))).max() < 0.25:
            return rate
    raise InputError(f"{path} has uneven times. Put them on an even grid with ft_resampledata.")


def _damaged(path: Path, why: str) -> InputError:
    return InputError(f"{path} cannot be read as FieldTrip data: {why}. Copy or save it again.")
