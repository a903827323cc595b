"""Reads the European Data Format and its kin: EDF, EDF+ and the 24-bit BDF and BDF+.

Neo's reader is not used: it cuts 24-bit samples, scales slightly wrongly and refuses EDF+D.
"""

from collections.abc import Mapping
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import Floats, OffsetSource, Signal
from neurotic_like.readers.binary import cut_short
from neurotic_like.readers.formats.edf.annotations import read_annotations
from neurotic_like.readers.formats.edf.header import Header, damaged, is_edf, read_header
from neurotic_like.readers.formats.edf.records import Records, RecordSource
from neurotic_like.readers.formats.edf.triggers import trigger_events

OPTIONS = ()


def locate(path: Path) -> Path | None:
    return path if path.suffix.lower() != ".rec" or is_edf(path) else None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    header = read_header(path)
    records = Records(path, header)
    if not records.count:
        raise damaged(path, "it holds no complete data record")
    notices = _about_length(records) + _about_channels(path, header)
    stamps, annotations = read_annotations(records, job.part(0, 0.5), notices)
    # The header has the start in whole seconds, and the first record's stamp has the fraction.
    origin = float(stamps[0]) if 0 < stamps[0] < 1 else 0.0
    events = [events.shifted(-origin) for events in annotations]
    started = header.started and header.started + timedelta(seconds=origin)
    if not header.signals:
        return Recording([Sweep(events=events)], header.format, started=started, notices=notices)
    starts = _stretch_starts(records, stamps - origin, notices)
    sweeps, onsets = [], np.empty(records.count)
    source = RecordSource(records, header.signals)
    for first, stop in pairwise([*starts, records.count]):
        onsets[first:stop] = starts[first] + np.arange(stop - first) * header.duration
        sweeps.append(_sweep(header, source, first, stop, starts[first]))
    events += trigger_events(records, onsets, job.part(0.5, 1), notices)
    return Recording(sweeps, header.format, events, started, notices=notices)


def _sweep(header: Header, source: RecordSource, first: int, stop: int, start: float) -> Sweep:
    windows = {slot.size: OffsetSource(source, first * slot.size) for slot in header.signals}
    signals = []
    for column, slot in enumerate(header.signals):
        rate, length = header.rate_of(slot), (stop - first) * slot.size
        signals.append(
            Signal(slot.name, slot.units, rate, start, length, windows[slot.size], column)
        )
    return Sweep(signals)


def _stretch_starts(records: Records, stamps: Floats, notices: list[str]) -> dict[int, float]:
    """The first record of each stretch with no gap, and its time."""
    header = records.header
    slack = 0.5 / max(map(header.rate_of, header.signals))
    first, is_odd = 0, False
    starts = {0: float(np.nan_to_num(stamps[0]))}
    for index, stamp in enumerate(stamps.tolist()):
        late = stamp - starts[first] - (index - first) * header.duration  # NaN with no stamp
        if header.has_gaps and late > slack:
            first, starts[index] = index, stamp
        elif abs(late) > max(slack, header.duration / 100):
            is_odd = True
    if is_odd or (header.has_gaps and np.isnan(stamps).any()):
        notices.append(
            f"Some records of {records.path.name} have a time stamp that is missing or does not "
            "fit its header. Each is placed right after the one before it, so annotations from "
            "there on may be out of step with the signals."
        )
    return starts


def _about_length(records: Records) -> list[str]:
    path, stated, duration = records.path, records.header.records, records.header.duration
    have = records.count * duration
    if records.count < stated or (stated <= 0 and records.spare_bytes):
        if not duration:
            return [f"{path.name} is truncated: its last annotations are missing."]
        return [cut_short(path, have, stated * duration if stated > 0 else None)]
    if 0 < stated < records.count:
        return [f"{path.name} holds {records.count} records but states {stated}. All are shown."]
    return []


def _about_channels(path: Path, header: Header) -> list[str]:
    notices = []
    for slot in header.slots:
        about = f'"{slot.name}" in {path.name}'
        if slot.is_text:
            continue
        if not (slot.size and header.duration):
            notices.append(f"{about} has no sampling rate and is left out.")
        elif not slot.is_calibrated:
            notices.append(f"{about} has no valid range, so it is shown as stored, with no unit.")
    return notices
