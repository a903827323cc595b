"""Reads the Axon Binary Format, versions 1 and 2, of pCLAMP and AxoScope.

Neo's parser is not used: it misplaces ABF1's tags, takes samples for gains in the short header of
old files, and stops at a truncated file.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import ArraySource, OffsetSource, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.abf.header import Header, damaged, read_header
from neurotic_like.readers.formats.abf.sweeps import stretches
from neurotic_like.readers.formats.texts import text_of

OPTIONS = ()

_TAG = np.dtype([("time", "<u4"), ("comment", "S56"), ("kind", "<i2"), ("number", "<i2")])
_TAG_KINDS = {0: "Time tag", 2: "External tag", 3: "Voice tag", 4: "New file"}


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    header = read_header(path)
    channels = header.channels
    samples = FileArray(path, header.dtype, len(channels), header.data_at, header.length)
    if not len(samples):
        raise damaged(path, "it holds no samples")
    notices = []
    if len(samples) < header.length:
        notices.append(cut_short(path, len(samples) / header.rate, header.length / header.rate))
    if header.is_compressed:
        notices.append(
            f"{path.name} was recorded with some epochs at a slower rate. All samples are shown "
            "at the fast rate, so times within a sweep are too early after such an epoch."
        )
    gains, offsets = np.array([(channel.gain, channel.offset) for channel in channels]).T
    source = ArraySource(samples, gains, offsets)
    sweeps = []
    for first, length, start, rate in stretches(path, header, len(samples), notices):
        job.check()
        window = OffsetSource(source, first)
        signals = [
            Signal(channel.name, channel.units, rate, start, length, window, column)
            for column, channel in enumerate(channels)
        ]
        sweeps.append(Sweep(signals))
    return Recording(
        sweeps,
        events=_tags(path, header, notices),
        started=header.started,
        annotations={"abf_version": header.version},
        notices=notices,
    )


def _tags(path: Path, header: Header, notices: list[str]) -> list[RecordedEvents]:
    at, count = header.tags
    tags = FileArray(path, _TAG, None, at, count)[:]
    if len(tags) < count:
        notices.append(
            f"{path.name} is truncated: it lacks {count - len(tags)} of its {count} tags."
        )
    tags = tags[np.argsort(tags["time"], kind="stable")]
    labels = [text_of(tag["comment"]) or _TAG_KINDS.get(tag["kind"], "Tag") for tag in tags]
    return [RecordedEvents("Tag", tags["time"] * header.tick / 1e6, labels)] if labels else []
