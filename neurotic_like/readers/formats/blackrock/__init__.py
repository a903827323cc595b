"""Reads the Blackrock .nsX files and the .nev that share a name, in specs 2.1 to 3.0.

The layouts of the .nsX headers are Neo's. Its reader is not used: it needs suffixes in lower case,
and refuses files that are truncated, differ in their pauses or have events out of order.
"""

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError, cause, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, SpikeTrain, distinct
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.readers.formats.blackrock import nev, nsx
from neurotic_like.readers.formats.blackrock.clock import set_clock
from neurotic_like.readers.formats.folders import contents, head
from neurotic_like.readers.formats.stretches import in_order, sweeps_of, with_trains
from neurotic_like.readers.questions import gap_tolerance_ms

OPTIONS = ("nsx_to_load", "load_nev", "nsx_override", "nev_override", "gap_tolerance_ms", "verbose")

_SUFFIXES = (*(f"ns{number}" for number in range(1, 10)), "nev")


def locate(path: Path) -> Path | None:
    suffix = path.suffix[1:].lower()
    if suffix == "nev" and not _is_marked(path):  # Neuralynx has the suffix too
        return None
    marked = (file for file in _set_of(path).values() if _is_marked(file))
    return next(marked, path if suffix in _SUFFIXES else None)


def _is_marked(path: Path) -> bool:
    try:
        return head(path, 8) in (*nsx.MARKS, *nev.MARKS)
    except OSError:
        return False


def _set_of(path: Path) -> dict[str, Path]:
    """By suffix. `path` may lack one, as Neo allows in the overrides."""
    stem = path.stem if path.suffix[1:].lower() in (*_SUFFIXES, "ccf", "sif") else path.name
    near, found = contents(path.parent), {}
    for suffix in _SUFFIXES:
        if other := near.get(f"{stem}.{suffix}".lower()):
            exact = other.with_stem(stem)  # two sets may differ only in case
            found[suffix] = exact if exact.exists() else other
    return found


def _chosen(path: Path, options: Mapping[str, Any]) -> list[Path]:
    def overridden(key: str) -> dict[str, Path]:
        found = _set_of(path.parent / str(options.get(key) or path.name))
        if options.get(key) and not found:
            raise InputError(
                f'{path}: there are no files "{options[key]}". Check {key} in io_args.'
            )
        return found

    files = {s[2]: file for s, file in overridden("nsx_override").items() if s != "nev"}
    wanted = options.get("nsx_to_load")
    if wanted in (None, "all", "max"):
        wanted = list(files)[-1:] if wanted == "max" else list(files)
    numbers = sorted({str(n) for n in (wanted if isinstance(wanted, list | tuple) else [wanted])})
    for number in numbers:
        if number not in files:
            there = listing(file.name for file in files.values()) or "no .nsX"
            raise InputError(f"{path}: nsx_to_load asks for .ns{number}, but the set has {there}.")
    events = overridden("nev_override").get("nev") if options.get("load_nev", True) else None
    return [files[number] for number in numbers] + ([events] if events else [])


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    tolerance = (gap_tolerance_ms(options) or 0) / 1000
    streams, marks, files, faults = [], None, [], []
    for file, part in job.each(_chosen(path, options)):
        try:
            if file.suffix.lower() == ".nev":
                marks = nev.read_nev(file, part)
            else:
                stream = nsx.read_nsx(file, tolerance, part)
                if not any(len(stretch.array) for stretch in stream.stretches):
                    raise EOFError("it has no samples")
                streams.append(stream)
            files.append(file)
        except (ValueError, EOFError, OSError, struct.error) as error:
            faults.append(f"{file.name} cannot be read: {cause(error)}.")
    if not files:
        fault = " ".join(faults) or "There is no .nsX or .nev file to read."
        raise InputError(f"{path}: {fault} Check that the set is complete.")
    clock = set_clock(path.stem, streams, marks)
    notices = [f"{fault} It is left out." for fault in faults] + clock.notices
    names = distinct(channel.name for stream in streams for channel in stream.channels)
    signals, unused = [], iter(names)
    for stream, starts in zip(streams, clock.starts, strict=True):
        notices += stream.notices
        channels = [c._replace(name=next(unused)) for c in _scaled(stream, marks, notices)]
        signals += _signals(stream, channels, starts, notices)
    events: list[RecordedEvents] = []
    trains: list[SpikeTrain] = []
    if marks:
        notices += marks.notices
        kept = ~np.isnan(clock.packet_times)
        events, trains = nev.events_and_trains(
            marks.packets[kept], clock.packet_times[kept], marks.texts
        )
    dates = [stream.started for stream in streams] + [marks.started if marks else None]
    return Recording(
        with_trains(sweeps_of(signals), trains),
        events=events,
        started=next(filter(None, dates), None),
        annotations={"ptp_origin_ns": clock.origin} if clock.origin else {},
        notices=notices,
        files=files,
        order=names,
    )


def _scaled(stream: nsx.Stream, marks: nev.Nev | None, notices: list[str]) -> list[nsx.Channel]:
    gains = marks.gains if marks and not stream.is_scaled else {}
    channels = [
        c._replace(units="uV", gain=gains[c.electrode]) if c.electrode in gains else c
        for c in stream.channels
    ]
    if not stream.is_scaled and (bare := [c.name for c in channels if not c.units]):
        notices.append(
            f"{stream.path.name} leaves the scale of {listing(bare)} to its .nev, which is absent "
            "or lacks it. The converter's steps are shown, with no unit."
        )
    return channels


def _signals(
    stream: nsx.Stream,
    channels: list[nsx.Channel],
    starts: list[tuple[float, nsx.Stretch]],
    notices: list[str],
) -> list[Signal]:
    gains, offsets = np.array([(c.gain, c.offset) for c in channels]).T
    sources = [(t, len(s.array), ArraySource(s.array, gains, offsets)) for t, s in starts]
    signals = []
    for i, channel in enumerate(channels):
        notes = {"channel_id": str(channel.electrode)}
        pieces = [Signal(channel.name, channel.units, stream.rate, *s, i, notes) for s in sources]
        signals += in_order(pieces, stream.path, notices)
    return signals
