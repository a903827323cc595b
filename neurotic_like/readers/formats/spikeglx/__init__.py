"""Reads one SpikeGLX gate as a recording, from a .bin and .meta for each stream and trigger.

Neo takes the wrong gains where only some channels were saved, scales digital words as voltages,
and repeats the first trigger's events in every other.
"""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.readers.formats.folders import beside, names_in
from neurotic_like.readers.formats.interleaved import SCAN_OPTION, not_scanned
from neurotic_like.readers.formats.sidecars import mentions
from neurotic_like.readers.formats.spikeglx.stream import Stream, read_stream

OPTIONS = ("load_channel_location", SCAN_OPTION)  # the first is Neo's, and changes nothing
# Of a file that is searched for digital events unasked. A probe's has only the sync wave.
MAX_SCAN_BYTES = {"imec": 2**28, "nidq": 2**32, "obx": 2**32}

_NAME = re.compile(
    r"(?P<gate>.+?)(_t(?P<trigger>\d+))?\.(?P<stream>imec\d*\.(ap|lf)|nidq|obx\d*\.obx)\.(bin|meta)",
    re.I,
)
_PROBE_FOLDER = re.compile(r".*_imec\d+", re.I)


def locate(path: Path) -> Path | None:
    if _NAME.fullmatch(path.name):
        return next(iter(_headers(path)), path)
    header = beside(path, f"{path.stem}.meta")  # a pair that was renamed
    return header if header and mentions(header, "nSavedChans") else None


def _headers(path: Path) -> dict[Path, tuple[int, str]]:
    """Where each .meta of the same gate is or should be, with its trigger and its stream."""
    own = _NAME.fullmatch(path.name)
    if own is None:
        return {path: (0, "")}
    root = path.parent
    if _PROBE_FOLDER.fullmatch(root.absolute().name):
        root = root.parent if root.name else root.absolute().parent
    found: dict[tuple[int, str], Path] = {}
    for folder in [root, *(root / n for n in names_in(root) if _PROBE_FOLDER.fullmatch(n))]:
        for name in filter(None, map(_NAME.fullmatch, names_in(folder))):
            if name["gate"].lower() == own["gate"].lower():
                key = int(name["trigger"] or -1), name["stream"].lower()
                if name[0].lower().endswith(".meta"):
                    found[key] = folder / name[0]
                found.setdefault(key, (folder / name[0]).with_suffix(".meta"))
    return {found[key]: key for key in sorted(found)}


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    triggers: dict[int, dict[str, Stream]] = {}
    notices: list[str] = []
    for header, (trigger, name) in _headers(path).items():
        job.check()
        data = beside(header, f"{header.stem}.bin")
        if data and data != header and header.exists():
            triggers.setdefault(trigger, {})[name] = read_stream(header, data, notices)
        else:
            missing = header.with_suffix(".meta" if data else ".bin")
            notices.append(f"{missing.name} is missing, so its stream is not shown.")
    if not triggers:
        raise InputError(f"{path}: {' '.join(notices)} Put each .bin beside its .meta.")

    owners = {(s.name, n) for group in triggers.values() for n in group for s in group[n].signals}
    uses = Counter(channel for channel, _ in owners)
    sweeps = []
    for group, part in job.each(list(triggers.values())):
        for name, stream in group.items():
            stream.signals[:] = [
                replace(s, name=f"{name} {s.name}") if uses[s.name] > 1 else s
                for s in stream.signals
            ]
        signals = [signal for stream in group.values() for signal in stream.signals]
        if signals:
            sweeps.append(Sweep(signals, _events(group, options.get(SCAN_OPTION), notices, part)))
    streams = [stream for group in triggers.values() for stream in group.values()]
    return Recording(
        sweeps,
        started=_started(streams[0]),
        notices=notices,
        files=[file for stream in streams for file in (stream.meta.path, stream.data)],
    )


def _events(
    group: dict[str, Stream], scan: Any, notices: list[str], job: Job
) -> list[RecordedEvents]:
    """A probe's two bands carry the same lines, so only the faster that is small enough is used."""
    chosen: dict[str, Stream] = {}
    with_lines = {name: stream for name, stream in group.items() if stream.lines}
    for name, stream in with_lines.items():
        is_small = stream.data.stat().st_size <= MAX_SCAN_BYTES[stream.meta.kind]
        if is_small if scan is None else scan:
            chosen.setdefault(name.split(".")[0], stream)
    skipped = [s for name, s in with_lines.items() if name.split(".")[0] not in chosen]
    if scan is None:
        notices += [not_scanned(stream.data) for stream in skipped]
    parts = job.part(0, 1, "Finding digital events").each(list(chosen.values()))
    return [events for stream, part in parts for events in stream.events(part)]


def _started(stream: Stream) -> datetime | None:
    with suppress(ValueError, OverflowError):
        created = datetime.fromisoformat(stream.meta.tags.get("fileCreateTime", ""))
        return created - timedelta(seconds=stream.t_start)
    return None
