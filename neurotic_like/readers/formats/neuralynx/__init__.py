"""Reads a Neuralynx folder, with its files for channels, events and spikes.

Neo's reader is not used: it refuses jitter, sparse headers and channels with different gaps, and
it takes the unused end of a partly filled record for samples.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import require
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, distinct
from neurotic_like.core.signal import Signal
from neurotic_like.readers.formats.folders import head, matching
from neurotic_like.readers.formats.neuralynx import marks
from neurotic_like.readers.formats.neuralynx.continuous import ChannelReader
from neurotic_like.readers.formats.neuralynx.header import Header, read_header
from neurotic_like.readers.formats.stretches import in_order, sweeps_of, with_trains
from neurotic_like.readers.questions import (
    NeedsOptions,
    gap_tolerance_ms,
    given_rate,
)

OPTIONS = (
    "keep_original_times",
    "gap_tolerance_ms",
    "strict_gap_mode",
    "include_filenames",
    "exclude_filenames",
    "filename",
    "exclude_filename",
)
# Pegasus and Cheetah 6 count local time from 1970; older systems count from when they started.
_CALENDAR_STAMPS = range(10**15, 4 * 10**15)  # µs: the years 2001 to 2096


def locate(path: Path) -> Path | None:
    return path.parent if _is_ours(path) else None


def _is_ours(path: Path) -> bool:
    try:  # Blackrock has .nev files too
        start = head(path, 64) if path.suffix.lower() == ".nev" else b"#"
    except OSError:
        return False
    return start.startswith(b"#") or b"Neuralynx" in start


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    notices: list[str] = []
    reader = ChannelReader(given_rate(options), _tolerance(options), notices)
    stamped: list[tuple[Header, list[tuple[int, Signal]]]] = []
    marked: list[tuple[Header, Any]] = []
    failures = []
    for file, part in job.each(_chosen_files(path, options)):
        try:
            header = read_header(file, notices)
            if file.suffix.lower() == ".ncs":
                stamped.append((header, reader.read(header, part)))
            elif len(records := marks.read_marks(header, notices, part)):
                marked.append((header, records))
        except NeedsOptions:
            raise
        except InputError as error:
            failures.append(error)
    firsts = [pieces[0][0] for _, pieces in stamped] + [int(m["time"][0]) for _, m in marked]
    if not firsts:
        raise (failures or [InputError(f"{path} holds no Neuralynx data. Check the folder.")])[0]
    notices += [f"A file is left out: {error}" for error in failures]
    origin = 0 if options.get("keep_original_times") else min(firsts)
    channels = _channels(stamped, origin, notices)
    events, trains = [], []
    for header, records in marked:
        if header.path.suffix.lower() == ".nev":
            events.append((marks.events_of(header, records, origin), records))
        else:
            trains += marks.trains_of(header, records, origin)
    fastest = max(channels, key=lambda pieces: pieces[0].rate, default=[])
    signals = [signal for pieces in channels for signal in pieces]
    headers = [header for header, _ in (*stamped, *marked)]
    if len({header.properties.get("sessionuuid") for header in headers} - {None}) > 1:
        notices.append(
            f"The files in {path.name} come from different recordings. To open only some, use "
            "io_args: {include_filenames: [...]}."
        )
    return Recording(
        sweeps=with_trains(sweeps_of(signals + marks.ttl_channels(events, fastest)), trains),
        events=[found for found, _ in events],
        started=_started(headers, min(firsts), origin),
        notices=list(dict.fromkeys(notices)),
        files=[header.path for header in headers],
    )


def _tolerance(options: Mapping[str, Any]) -> float | None:
    milliseconds = gap_tolerance_ms(options)
    if milliseconds is None:
        # What Neo's loose mode comes to at 32 kHz.
        return 4000.0 if options.get("strict_gap_mode") is False else None
    return milliseconds * 1000


def _chosen_files(path: Path, options: Mapping[str, Any]) -> list[Path]:
    def named(*keys: str) -> list[str]:
        given: Any = next((options[key] for key in keys if options.get(key)), [])
        return [Path(str(n)).name for n in (given if isinstance(given, list | tuple) else [given])]

    if not path.is_dir():
        return [path]
    files = [file for file in matching(path, r".*\.(ncs|nev|nse|nst|ntt)") if _is_ours(file)]
    if included := dict.fromkeys(named("include_filenames", "filename")):
        by_name = {file.name.lower(): file for file in files}
        files = [by_name.get(name.lower(), path / name) for name in included]
    for file in files:
        require(file)
    excluded = {name.lower() for name in named("exclude_filenames", "exclude_filename")}
    return [file for file in files if file.name.lower() not in excluded]


def _channels(
    stamped: Sequence[tuple[Header, list[tuple[int, Signal]]]], origin: int, notices: list[str]
) -> list[list[Signal]]:
    """A file that carries on where another of its channel stops (CSC1_0001.ncs) is joined to it."""
    channels: list[list[Signal]] = []
    for header, stretches in stamped:
        timed = [replace(signal, t_start=(stamp - origin) / 1e6) for stamp, signal in stretches]
        pieces = in_order(timed, header.path, notices)
        for known in channels:
            if _follows(known[-1], pieces[0]):
                known += pieces
                break
            if _follows(pieces[-1], known[0]):
                known[:0] = pieces
                break
        else:
            channels.append(pieces)
    names = distinct(pieces[0].name for pieces in channels)
    return [
        [replace(signal, name=name) for signal in pieces]
        for name, pieces in zip(names, channels, strict=True)
    ]


def _follows(before: Signal, after: Signal) -> bool:
    same = (before.name, before.units) == (after.name, after.units)
    return same and after.t_start > before.t_stop - 0.9 / before.rate


def _started(headers: Sequence[Header], first: int, origin: int) -> datetime | None:
    if first in _CALENDAR_STAMPS:
        return datetime(1970, 1, 1) + timedelta(microseconds=origin)
    opened = min((header.opened for header in headers if header.opened), default=None)
    if opened is None or first > _CALENDAR_STAMPS.start:
        return None
    return opened - timedelta(microseconds=first - origin)
