"""Reads BrainVision recordings: a text header, a file of samples and a file of markers.

Neo's reader is not used: it leaves floating-point samples unscaled, places markers a sample late,
and reads neither text samples nor pauses.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import OffsetSource, Signal
from neurotic_like.readers.formats.brainvision import companions
from neurotic_like.readers.formats.brainvision.header import read_header
from neurotic_like.readers.formats.brainvision.markers import events_of, read_markers, segments_of
from neurotic_like.readers.formats.brainvision.samples import open_samples
from neurotic_like.readers.formats.interleaved import chunk_size

OPTIONS = ()


def locate(path: Path) -> Path | None:
    return companions.header_of(path)


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    if path.suffix.lower() in (*companions.MARKER_SUFFIXES, *companions.DATA_SUFFIXES):
        raise InputError(f"{path} needs its .vhdr header. Put the two in the same folder.")
    notices: list[str] = []
    header = read_header(path, notices)
    data_file = companions.data_file(header.settings, notices)
    marker_file = companions.marker_file(header.settings, notices)
    source, lengths = open_samples(data_file, header, job, notices)
    markers = read_markers(marker_file, notices) if marker_file else []
    total, rate = max(lengths), header.rate
    if late := sum(marker.at > total for marker in markers):
        notices.append(
            f"{late} of the markers lie after the end of {data_file.name}, which may be truncated."
        )
    segments, started = segments_of(markers, header, total, notices)
    size = chunk_size(len(lengths))
    sweeps = []
    for (first, start), stop in zip(segments.items(), [*segments, total][1:], strict=True):
        window = OffsetSource(source, first)
        signals = [
            Signal(c.name, c.units, rate, start, length, window, column, c.annotations, size)
            for column, c in enumerate(header.channels)
            if (length := min(stop, lengths[column]) - first) > 0
        ]
        sweeps.append(Sweep(signals))
    return Recording(
        sweeps,
        events=events_of(markers, segments, rate),
        started=started,
        notices=notices,
        files=[file for file in (path, data_file, marker_file) if file],
    )
