"""Reads the legacy Open Ephys format (0.4 to 0.6): a folder with a file for each channel.

Neo's reader is not used: it fails on the names of version 0.5, drops TTL events and messages, and
fills the time between recordings with zeros.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep, distinct
from neurotic_like.core.signal import Signal
from neurotic_like.readers.formats.folders import contents
from neurotic_like.readers.formats.openephys import experiments, marks
from neurotic_like.readers.formats.openephys.continuous import read_channel
from neurotic_like.readers.formats.openephys.experiments import Experiment
from neurotic_like.readers.formats.openephys.files import File, survey

OPTIONS = ("ignore_timestamps_errors", "fill_gap_value")  # Neo's; gaps stay gaps whatever they say

_Channels = list[tuple[File, dict[int, list[Signal]]]]


def locate(path: Path) -> Path | None:
    suffix = path.suffix.lower()
    if suffix == ".xml" and not re.fullmatch(r"settings(_\d+)?", path.stem.lower()):
        return None
    signs = (".continuous", ".openephys")
    found = suffix in signs or any(name.endswith(signs) for name in contents(path.parent))
    return path.parent if found else None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    folder = path if path.is_dir() else path.parent
    notices: list[str] = []
    files, indexes = survey(folder, notices)
    own = {f.base: f.header.get("channel") or f.base for f in files if _is(f, ".continuous")}
    names = dict(zip(own, distinct(own.values()), strict=True))
    found = []
    for number, part in job.each(sorted({file.experiment for file in files})):
        chosen = [file for file in files if file.experiment == number]
        dates = (experiments.date_in(file.header.get("date_created", "")) for file in chosen)
        begun = min(filter(None, dates), default=None) or experiments.settings_date(folder, number)
        found.append(Experiment(_recordings(chosen, names, notices, part), begun))
    return experiments.on_one_clock(folder, found, notices, [f.path for f in files] + indexes)


def _is(file: File, suffix: str) -> bool:
    return file.path.suffix.lower() == suffix


def _recordings(
    files: Sequence[File], names: Mapping[str, str], notices: list[str], job: Job
) -> list[Sweep]:
    parts: dict[int, list[Sweep]] = defaultdict(list)
    channels: _Channels = []
    # Channels come first and messages last, since each needs to know those before.
    in_turn = sorted(files, key=lambda file: (not _is(file, ".continuous"), not file.header))
    several = sum(_is(file, ".events") and bool(file.header) for file in files) > 1
    for file, part in job.each(in_turn):
        try:
            if _is(file, ".continuous"):
                channels.append((file, read_channel(file, names[file.base], notices, part)))
                for recording, pieces in channels[-1][1].items():
                    parts[recording].append(Sweep(pieces))
            elif _is(file, ".spikes"):
                rate = _stream_of(file, channels)[0]
                for recording, train in marks.spikes(file, rate, notices, part):
                    parts[recording].append(Sweep(trains=[train]))
            elif file.header:
                for recording, line in _lines(file, channels, several, notices):
                    parts[recording].append(line)
            else:
                found = marks.messages(file, _stream_of(in_turn[0], channels)[0], notices)
                parts[min(parts, default=0)].append(Sweep(events=found))
        except InputError as error:
            notices.append(str(error))
    return [experiments.together(parts[recording]) for recording in sorted(parts)]


def _stream_of(file: File, channels: _Channels) -> tuple[float, dict[int, list[Signal]]]:
    """The rate of a file's sample numbers, and a channel that is on the same clock."""
    stated = file.number("sampleRate") if "sampleRate" in file.header else None
    same_rate = [(f, pieces) for f, pieces in channels if f.number("sampleRate") == stated]
    same_name = [(f, pieces) for f, pieces in channels if f.base.startswith(f"{file.base}_")]
    like, pieces = (same_name or same_rate or channels or [(file, {})])[0]
    return like.number("sampleRate"), pieces


def _lines(
    file: File, channels: _Channels, several: bool, notices: list[str]
) -> list[tuple[int, Sweep]]:
    records = marks.ttl_records(file, notices)
    if not len(records):
        return []
    rate, grids = _stream_of(file, channels)
    processors = len(np.unique(records["processor"]))
    keys = records[["processor", "line", "recording"]]
    lines = []
    for key in np.unique(keys):
        (processor, line, recording), own = key.item(), records[keys == key]
        source = " ".join([file.base] * several + [str(processor)] * (processors > 1))
        name = f"TTL {line + 1}" + (f" ({source})" if source else "")  # from 1, as the GUI counts
        grid = grids.get(recording, [])
        lines.append(
            (recording, experiments.ttl_line(name, own["time"] / rate, own["state"], grid))
        )
    return lines
