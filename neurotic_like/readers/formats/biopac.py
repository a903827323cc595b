"""Reads BIOPAC's AcqKnowledge files with bioread, which takes the samples into memory."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import ArraySource, Signal

OPTIONS = ()
LIBRARIES = ("bioread",)

_UNITS = {
    "microsiemen": "uS",
    "microsiemens": "uS",
    "micromho": "uS",
    "umho": "uS",
    "deg c": "degC",
    "deg f": "degF",
    "seconds": "s",
    "degrees": "deg",
}


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    from bioread.reader import Reader

    with path.open("rb") as file:
        if Reader.read_headers(file).datafile is None:
            raise InputError(
                f"{path} does not begin with a whole AcqKnowledge header. Copy it again, or save "
                "it again in AcqKnowledge."
            )
        file.seek(0)
        reader = Reader.read(file)
    signals, notices = [], []
    for channel in reader.datafile.channels:
        if channel.point_count and channel.loaded:
            signals.append(_signal(channel))
        else:
            notices.append(f'"{channel.name}" in {path.name} has no samples and is left out.')
    markers = reader.datafile.event_markers
    if markers is None:
        notices.append(f"The markers of {path.name} are damaged or cut off, and are left out.")
    events = _events(markers or ())
    end = max((signal.t_stop for signal in signals), default=np.inf)
    if outside := np.count_nonzero(events.starts > end):
        notices.append(
            f"{outside} markers of {path.name} lie outside its signals, as happens when part of "
            "a recording is cut away. Do not rely on their times."
        )
    return Recording([Sweep(signals)], events=[events] if events.labels else [], notices=notices)


def _signal(channel: Any) -> Signal:
    samples = channel.raw_data[:, np.newaxis]
    source = ArraySource(samples, channel.raw_scale_factor, channel.raw_offset)
    unit = units.tidy(channel.units)
    unit = _UNITS.get(unit.lower(), unit)
    return Signal(channel.name, unit, channel.samples_per_second, 0.0, len(samples), source)


def _events(markers: Any) -> RecordedEvents:
    """A marker with no text is labelled by its type. Those alike in time and label count once."""
    rows = sorted({(m.time_index, m.text or (m.type if m.type_code else "")) for m in markers})
    return RecordedEvents("Markers", np.array([row[0] for row in rows]), [row[1] for row in rows])
