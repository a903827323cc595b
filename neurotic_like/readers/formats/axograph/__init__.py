"""Reads AxoGraph's chart recordings and episodes, with their notes, tags and interval bars."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import Signal
from neurotic_like.readers.binary import cut_short
from neurotic_like.readers.formats.axograph.columns import Column, Fields, read_columns
from neurotic_like.readers.formats.axograph.episodes import INTERVAL, at_their_interval
from neurotic_like.readers.formats.axograph.trailer import Trailer, read_trailer
from neurotic_like.readers.formats.months import month_number
from neurotic_like.readers.matrix import timing_of

OPTIONS = ("force_single_segment", INTERVAL)


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    with path.open("rb") as file:
        version, count, columns = read_columns(path, Fields(file))
        trailer = read_trailer(Fields(file), version) if len(columns) == count else Trailer()
    signals = _signals(path, columns, trailer)
    notices = _losses(path, columns, count, signals, trailer)
    episodes = _stated_episodes(signals, trailer)
    if notices and version >= 3 and trailer.episodes is None:
        episodes = _episodes_by_name(signals)
    if options.get("force_single_segment") or not episodes:
        episodes = [list(signals.values())]
    elif trailer.episodes is None and len(episodes) > 1:
        notices.append(f"The episodes of {path.name} are told from its repeating column names.")
    if not columns[0].units:
        notices.append(f"{path.name} states no unit of time, so AxoGraph's seconds are taken.")
    sweeps = [Sweep([signal for signal in episode if signal.length]) for episode in episodes]
    sweeps, spacing = at_their_interval(path, sweeps, trailer.notes, options)
    # Interval bars belong to no episode. The first keeps the file's times when they are laid out.
    sweeps[0] = replace(sweeps[0], events=_events(path, columns[0], trailer))
    return Recording(
        [sweep for sweep in sweeps if sweep.signals or sweep.events],
        started=_created(trailer.notes),
        annotations={"format_ver": version, "comment": trailer.comment, "notes": trailer.notes},
        notices=notices + spacing,
    )


def _signals(path: Path, columns: list[Column], trailer: Trailer) -> dict[int, Signal]:
    """By column. Each goes with its trace's x column, or else with the last series before it."""
    stated = {t["y_index"]: t["x_index"] for t in trailer.traces if t["x_index"] < len(columns)}
    axes, timings, signals, latest = {0, *stated.values()}, {}, {}, 0
    for i, column in enumerate(columns):
        if column.values is None:
            latest = i
        elif i not in axes:
            if (x := stated.get(i, latest)) not in timings:
                timings[x] = _timing(path, columns[x])
            length = len(column.values.array)
            signals[i] = Signal(column.name, column.units, *timings[x], length, column.values)
    return signals


def _to_seconds(path: Path, axis: Column) -> float:
    if (factor := units.factor(axis.units or "s", "s")) is None:
        raise InputError(
            f'{path} is a graph against "{axis.name} ({axis.units})", not against time. '
            "Choose the recording that it was made from."
        )
    return factor


def _timing(path: Path, axis: Column) -> tuple[float, float]:
    """Rate and start."""
    factor = _to_seconds(path, axis)
    if axis.series and 0 < axis.series[1] < math.inf and math.isfinite(axis.series[0]):
        return 1 / (axis.series[1] * factor), axis.series[0] * factor
    if axis.values:
        try:
            rate, stretches = timing_of(path, axis.values.read(0, axis.length, [0])[:, 0] * factor)
        except InputError:  # it asks for a rate, which is of no use for a graph of results
            stretches = []
        if len(stretches) == 1:
            return rate, stretches[0][2]
    raise InputError(
        f'{path}: the times in "{axis.name}" are not evenly spaced. Choose the recording that this '
        "graph was made from."
    )


def _stated_episodes(signals: dict[int, Signal], trailer: Trailer) -> list[list[Signal]]:
    """A group of traces is a channel if it has one for each episode, all in one unit."""
    if sorted(trace["y_index"] for trace in trailer.traces) != list(signals):
        return []
    groups: dict[int, list[Signal]] = {}
    for trace in trailer.traces:
        groups.setdefault(trace["group_id_for_this_trace"], []).append(signals[trace["y_index"]])
    channels = []
    for first, *others in groups.values():
        if len(others) + 1 != trailer.episodes or {s.units for s in others} - {first.units, ""}:
            return []
        channels.append([first, *(replace(s, name=first.name, units=first.units) for s in others)])
    return [list(episode) for episode in zip(*channels, strict=True)]


def _episodes_by_name(signals: dict[int, Signal]) -> list[list[Signal]]:
    every = list(signals.values())
    titles = [(signal.name, signal.units) for signal in every]
    width = titles.index(titles[0], 1) if titles[0] in titles[1:] else len(titles)
    if titles[width:] != titles[:-width]:
        return []
    return [every[first : first + width] for first in range(0, len(every), width)]


def _losses(
    path: Path, columns: list[Column], count: int, signals: dict[int, Signal], trailer: Trailer
) -> list[str]:
    notices = [
        f'In "{signal.name}", '
        + cut_short(path, signal.length / signal.rate, columns[i].length / signal.rate)
        for i, signal in signals.items()
        if signal.length < columns[i].length
    ]
    if len(columns) < count:
        lost = count - len(columns)
        notices.append(f"{path.name} is truncated: it lacks {lost} of its {count} columns.")
    if notices or not trailer.is_whole:
        notices.append(
            f"The end of {path.name} is truncated or cannot be read, so notes, tags and intervals "
            "may be missing."
        )
    return notices


def _events(path: Path, axis: Column, trailer: Trailer) -> list[RecordedEvents]:
    # Tags count samples from the start of acquisition, even in a file that was cropped later.
    tags = np.array([sample for sample, _ in trailer.tags]) / _timing(path, axis)[0]
    spans = np.array([(bar["t_start"], bar["t_stop"]) for bar in trailer.intervals]).reshape(-1, 2)
    starts, ends = np.sort(spans).T * _to_seconds(path, axis)
    return [
        RecordedEvents("AxoGraph Tags", tags, [text for _, text in trailer.tags]),
        RecordedEvents(
            "AxoGraph Intervals", starts, [bar["title"] for bar in trailer.intervals], ends
        ),
    ]


def _created(notes: str) -> datetime | None:
    """Not by `strptime`, whose month names follow the user's language."""
    day = re.search(r"Created (?:on|:) +\w+ (\w{3}) +(\d+) (\d{4})", notes)
    time = re.search(r"(?:Created : .*?|Start data acquisition at +)(\d+):(\d+):(\d+)", notes)
    if not day or not time:
        return None
    hour, minute, second = map(int, time.groups())
    try:
        return datetime(int(day[3]), month_number(day[1]), int(day[2]), hour, minute, second)
    except ValueError:
        return None
