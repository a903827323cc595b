"""Reads the Open Ephys binary format: Record Node N/experimentN/recordingN/structure.oebin.

Neo's reader is not used: it ignores gaps, loses TTL pulses that are cut off by the end, takes the
auxiliary inputs for microvolts, and reads no events from a recording that ended in a crash.
"""

import json
import os
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.job import Job
from neurotic_like.base.text import read_text
from neurotic_like.core.recording import Recording, Sweep, distinct
from neurotic_like.readers.formats.folders import contents, head, matching, natural
from neurotic_like.readers.formats.openephys import experiments
from neurotic_like.readers.formats.openephys_binary import marks
from neurotic_like.readers.formats.openephys_binary.arrays import Folder, Log, folders
from neurotic_like.readers.formats.openephys_binary.streams import read_stream, synchronized

OPTIONS = ("experiment_names",)
_LEVELS = (r"record ?node ?\d+", r"experiment\d+", r"recording\d+")
_IN_DATA_FOLDERS = re.compile(
    r"continuous\.dat|(sample_numbers|(synchronized_)?timestamps|(channel_)?states|channels|text"
    r"|full_words|metadata|data_array|(spike_)?(waveforms|clusters)|spike_(times|electrode_indices))"
    r"\.npy"
)


def locate(path: Path) -> Path | None:
    name, path = path.name.lower(), Path(os.path.abspath(path))  # noqa: PTH100 (keeps links)
    if re.fullmatch(r"settings(_\d+)?\.xml", name):
        indexes = _indexes(path.parent)
    elif name.endswith(".oebin"):
        indexes = [path]
    elif name == "sync_messages.txt" or _IN_DATA_FOLDERS.fullmatch(name):
        indexes = [index for parent in path.parents[:4] for index in matching(parent, r".*\.oebin")]
    else:
        return None
    if not indexes:
        return None
    folder = indexes[0].parent
    for level in reversed(_LEVELS):
        if not re.fullmatch(level, folder.name.lower()):
            break
        if (
            level == _LEVELS[0]
            and sum(bool(_indexes(n)) for n in matching(folder.parent, level)) < 2
        ):
            break
        folder = folder.parent
    return folder


def _indexes(folder: Path, levels: Sequence[str] = _LEVELS) -> list[Path]:
    found = matching(folder, r".*\.oebin")[:1]
    for i, level in enumerate(levels):
        found += [x for below in matching(folder, level) for x in _indexes(below, levels[i + 1 :])]
    return found


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    # By experiment and recording, the index of each Record Node.
    found: dict[str, dict[str, list[Path]]] = {}
    for index in _indexes(path if path.is_dir() else path.parent):
        experiment = found.setdefault(index.parent.parent.name, {})
        experiment.setdefault(index.parent.name, []).append(index)
    if not found:
        raise InputError(f"{path} has no structure.oebin. Copy the recording's whole folder.")
    chosen = options.get("experiment_names") or list(found)
    chosen = [str(name) for name in (chosen if isinstance(chosen, list | tuple) else [chosen])]
    for name in set(chosen) - found.keys():
        raise InputError(f'{path} has no experiment "{name}". {suggest(name, found)}')
    log, done = Log([], []), []
    for name, part in job.each(sorted(set(chosen), key=natural)):
        nodes = [found[name][key] for key in sorted(found[name], key=natural)]
        recordings = [_recording(indexes, log, share) for indexes, share in part.each(nodes)]
        done.append(experiments.Experiment(recordings, _begun(nodes[0][0].parent)))
    return experiments.on_one_clock(path, done, log.notices, log.files)


def _begun(recording: Path) -> datetime | None:
    if path := contents(recording).get("sync_messages.txt"):
        match = re.search(rb"1970 UTC\): (\d{12,13})\b", head(path, 4096))
        if match:  # from version 0.6 on
            return datetime.fromtimestamp(int(match[1]) / 1000, UTC)
    number = re.fullmatch(r"experiment(\d+)", recording.parent.name.lower())
    if not number or recording.name.lower() != "recording1":
        return None
    return experiments.settings_date(recording.parent.parent, int(number[1]))


def _sections(index: Path, log: Log) -> dict[str, list[Folder]]:
    log.files.append(index)
    text = read_text(index, experiments.MAX_TEXT_BYTES)
    log.notices.extend(filter(None, [text.doubt(index.name)]))
    try:
        structure = json.loads(text.content)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{index}:{error.lineno}: it is damaged ({error.msg}). Copy the file again."
        ) from error
    return {key: folders(index, structure, key, log) for key in ("continuous", "events", "spikes")}


def _recording(indexes: Sequence[Path], log: Log, job: Job) -> Sweep:
    nodes = {index: _sections(index, log) for index in indexes}

    def every(section: str) -> list[tuple[Path, Folder]]:
        return [(index, folder) for index, node in nodes.items() for folder in node[section]]

    channels = [channel for _, f in every("continuous") for channel in f.about["channels"]]
    names = iter(
        distinct(str(c.get("channel_name") or f"Channel {i}") for i, c in enumerate(channels))
    )
    read = [
        read_stream(f, index, names, part) for (index, f), part in job.each(every("continuous"))
    ]
    streams = [stream for stream in read if stream]
    in_step = synchronized(streams) if len(streams) > 1 else None
    if len({stream.folder.source for stream in streams}) > 1 and not in_step:
        log.notices.append("The streams were not synchronized, so each is timed by its own clock.")
    streams = in_step or streams
    parts = [Sweep(s.pieces(column)) for s in streams for column in range(len(s.wholes))]
    # Record Nodes that are fed by one source each save its events.
    sources = {(f.source, f.path.name): (index, f) for index, f in every("events")}
    ttls = [source for source, name in sources if name.upper().startswith("TTL")]
    spikes = {(f.source, f.path.name): (index, f) for index, f in every("spikes")}
    for key, (index, folder) in (sources | spikes).items():
        label = " ".join(key) if ttls.count(folder.source) > 1 else folder.source
        tag = f" ({label})" if len(ttls) > 1 else ""
        try:
            if key in spikes:
                parts.append(marks.read_spikes(folder, index, streams))
            else:
                parts.append(marks.read_events(folder, index, streams, bool(in_step), tag))
        except InputError as error:
            log.notices.append(str(error))
    return experiments.together(parts)
