"""Reads Neurodata Without Borders 2 with h5py alone, following the NWB format specification."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, SpikeTrain, Sweep, distinct
from neurotic_like.readers.formats.arrays import h5
from neurotic_like.readers.formats.arrays.lazy_array import Unreadable
from neurotic_like.readers.formats.arrays.values import one_text
from neurotic_like.readers.formats.nwb.marks import events_of, trains_of
from neurotic_like.readers.formats.nwb.nodes import Node, walk
from neurotic_like.readers.formats.nwb.series import read_series
from neurotic_like.readers.formats.nwb.sweeps import arrange

OPTIONS = ()


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    with h5.opened(path) as file:
        root = Node(path, file)
        if not root.text("nwb_version").removeprefix("NWB-").startswith("2"):
            raise InputError(
                f"{path} is not of NWB version 2. Convert it, or read its datasets with "
                'io_class: "HDF5" in a descriptor.'
            )
        return _read(root, job)


def _read(root: Node, job: Job) -> Recording:
    everything = list(walk(root, job, {root.group}))
    nodes = [node for node in everything if node.group is not h5.ELSEWHERE]
    notices = []
    if links := len(everything) - len(nodes):
        notices.append(
            f"{root.path.name} has {links} links to other files, which are not followed."
        )
    repeats = Counter(node.name for node in nodes if node.type)
    electrical = [node for node in nodes if node.has("data", "electrodes")]
    uses = Counter(int(row) for node in electrical for row in node.column("electrodes"))
    series, events, trains = [], [], []
    left_out: dict[str, list[str]] = {}
    for node, _ in job.each(nodes):
        name = node.name if repeats[node.name] < 2 else node.group.name[1:]
        if node.has("spike_times", "spike_times_index"):
            trains += trains_of(node)
        elif marks := events_of(node, name):
            events += [marks] if marks.labels else []
        elif node.has("data", "timestamps") or node.has("data", "starting_time"):
            if isinstance(one := read_series(node, name, uses), Unreadable):
                left_out.setdefault(one.reason, []).append(name)
            else:
                series.append(one)
                notices += [one.notice] if one.notice else []
    notices += [f"Left out is {listing(names)}: it {why}." for why, names in left_out.items()]
    if not (series or events or trains):
        advice = " ".join(notices) or "Check that it is the right file."
        raise InputError(f"{root.path} has no traces, spikes or intervals to show. {advice}")
    sweeps, order, doubts = arrange(root.path.name, series)
    recording = Recording(
        sweeps or [Sweep()],
        events=events,
        started=_started(root),
        annotations={
            key: one_text(root.column(key)) for key in ("identifier", "session_description")
        },
        notices=notices + doubts,
        order=order,
    )
    return _with_trains(recording, trains)


def _with_trains(recording: Recording, trains: list[SpikeTrain]) -> Recording:
    names = distinct(train.name for train in trains)
    parts = [recording.split(train.times) for train in trains]
    sweeps = [
        replace(
            sweep,
            trains=[
                replace(train, name=name, times=times[i])
                for train, name, times in zip(trains, names, parts, strict=True)
            ],
        )
        for i, sweep in enumerate(recording.sweeps)
    ]
    return replace(recording, sweeps=sweeps)


def _started(root: Node) -> datetime | None:
    for name in ("timestamps_reference_time", "session_start_time"):
        try:
            return datetime.fromisoformat(one_text(root.column(name)))
        except ValueError:
            continue
    return None
