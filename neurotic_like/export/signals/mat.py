"""Writes a MAT file in the layout of NeoMatlabIO: block.segments{k}.analogsignals{i}.signal."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.annotations.columns import columns_for, texts_of
from neurotic_like.annotations.model import Annotation
from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.export.matfile import MAX_VALUES, cells
from neurotic_like.export.signals.excerpt import Excerpt
from neurotic_like.signals.groups import read_apart


def write_mat(excerpt: Excerpt, path: Path, job: Job) -> list[str]:
    from scipy.io import savemat

    if excerpt.size > MAX_VALUES:
        raise InputError(
            f"That is {excerpt.size:,} samples, and a MAT file holds {MAX_VALUES:,}. Choose a "
            "shorter span or fewer channels."
        )
    parts = list(excerpt.by_sweep()) or [excerpt]
    # An annotation that spans sweeps goes with the one in which it starts.
    homes = [excerpt.recording.sweep_at(row.start) for row in excerpt.rows]
    rows: list[list[Annotation]] = [[] for _ in parts]
    for home, row in zip(homes, excerpt.rows, strict=True):
        rows[home].append(row)
    segments = [
        _segment(one, own, part)
        for (one, own), part in job.each(list(zip(parts, rows, strict=True)))
    ]
    block = {"name": excerpt.name, "segments": _cell(segments)}
    block |= {"rec_datetime": str(started)} if (started := excerpt.recording.started) else {}
    variables: dict[str, Any] = {"block": block}
    if any(row[4:] != Annotation(0, 0, "")[4:] for row in excerpt.rows):
        variables["annotations"] = _table(excerpt.rows)
    with path.open("wb") as file:
        savemat(file, variables, long_field_names=True)
    return []


def _cell(items: Sequence[Mapping[str, Any]]) -> Any:
    array = np.empty(len(items), object)
    array[:] = items
    return array


def _seconds(**values: Any) -> dict[str, Any]:
    return values | {f"{name}_units": "s" for name in values}


def _segment(part: Excerpt, rows: Sequence[Annotation], job: Job) -> dict[str, Any]:
    sweeps = part.recording.sweeps
    signals = [signal for sweep in sweeps for signal in sweep.signals]
    kinds: dict[tuple[str, bool], list[Annotation]] = {}
    for row in rows:
        kinds.setdefault((row.type, row.is_instant), []).append(row)
    return {
        "name": "".join(sweep.name or "" for sweep in sweeps),
        "analogsignals": _cell(
            [_analog(*pair) for pair in zip(signals, read_apart(signals, job=job), strict=True)]
        ),
        "irregularlysampledsignals": _cell([]),
        "spiketrains": _cell(
            [_train(train, [t for s in sweeps for t in s.span]) for train in part.trains]
        ),
        "events": _cell([_marks(own) for (_, is_instant), own in kinds.items() if is_instant]),
        "epochs": _cell([_marks(own) for (_, is_instant), own in kinds.items() if not is_instant]),
    }


def _analog(signal: Signal, samples: Floats) -> dict[str, Any]:
    is_known = bool(signal.units) and units.as_quantity(signal.units) is not None
    notes = {"stated_units": signal.units} | {
        k: v for k, v in signal.annotations.items() if k == "alias"
    }
    return {
        "name": signal.name,
        "signal": samples[:, np.newaxis],
        "signal_units": signal.units if is_known else "dimensionless",
        "sampling_rate": float(signal.rate),
        "sampling_rate_units": "Hz",
        "annotations": notes,
        **_seconds(t_start=float(signal.t_start)),
    }


def _train(train: SpikeTrain, span: list[float]) -> dict[str, Any]:
    limits = [*span, *train.times[:1], *train.times[-1:]] or [0.0]
    notes = {"annotations": {"channels": cells(train.channels)}} if train.channels else {}
    return {
        "name": train.name,
        **notes,
        **_seconds(times=train.times, t_start=min(limits), t_stop=max(limits)),
    }


def _marks(rows: Sequence[Annotation]) -> dict[str, Any]:
    starts, ends = np.array([row[:2] for row in rows]).T
    lengths = {} if rows[0].is_instant else _seconds(durations=ends - starts)
    return {
        "name": rows[0].type,
        "labels": cells([row.label for row in rows]),
        **_seconds(times=starts),
        **lengths,
    }


def _table(rows: Sequence[Annotation]) -> dict[str, Any]:
    """Neo's epochs have no channel, status or features, so these stand beside the block."""
    names, texts = columns_for(rows)[2:], [texts_of(row) for row in rows]
    return {
        "times": np.array([row[:2] for row in rows]),
        "columns": cells(names),
        "cells": cells([own.get(name, "") for own in texts for name in names]).reshape(
            len(rows), -1
        ),
    }
