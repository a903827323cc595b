"""Handles the units, dates, TTL lines and experiments of both Open Ephys formats.

An experiment runs from one start of acquisition, which resets the sample counter, to its stop. It
has a recording for each time that Record was pressed.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.text import read_text
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import Floats, Indexes, Signal
from neurotic_like.readers.digital import high_spans
from neurotic_like.readers.formats.edges import line_channel
from neurotic_like.readers.formats.folders import contents
from neurotic_like.readers.formats.months import month_number
from neurotic_like.readers.formats.stretches import sweeps_of, with_trains

MAX_TEXT_BYTES = 2**26


@dataclass(frozen=True)
class Experiment:
    """The recordings of one Open Ephys experiment, which share a clock."""

    recordings: Sequence[Sweep]  # unlike a true sweep, each may hold several pieces of a channel
    begun: datetime | None  # when the first of them began


def positive(value: Any, key: str, path: Path) -> float:
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        found = "missing" if value is None else f'"{value}"'
        raise InputError(f"{path} is damaged: its {key} is {found}. Copy the file again.")
    return number


def unit_of(name: str, gain: float, stated: str = "") -> str:
    """Headstage channels are in microvolts and the others in volts, which files seldom say."""
    is_input = re.search(r"(?<![A-Z])(ADC|AUX|AI(?=\d))", name.upper())
    # Steps of under a thousandth are volts, though some versions label them "mV" or "uV".
    if gain < 1e-3 and (is_input or not stated):
        return "V"
    if stated or name.upper().endswith("SYNC"):
        return units.tidy(stated)
    return "V" if is_input and gain < 1 else "uV"


def date_in(text: str) -> datetime | None:
    """As in "3 Apr 2025 13:38:45" or "03-Apr-2025 133845", in English whatever the locale."""
    match = re.search(r"(\d+)[- ](\w{3})[- ](\d{4}) (\d\d?:\d\d?:\d\d?|\d{6})", text)
    if not match:
        return None
    clock = match[4].split(":") if ":" in match[4] else re.findall("..", match[4])
    hour, minute, second = map(int, clock)
    try:
        month = month_number(match[2])
        return datetime(int(match[3]), month, int(match[1]), hour, minute, second)
    except ValueError:
        return None


def settings_date(folder: Path, experiment: int) -> datetime | None:
    path = contents(folder).get(f"settings_{experiment}.xml" if experiment > 1 else "settings.xml")
    try:
        text = read_text(path, MAX_TEXT_BYTES).content if path else ""
    except InputError:  # nothing but the date depends on it
        return None
    return date_in(text.partition("<DATE>")[2][:40])


def ttl_line(name: str, times: Floats, states: Indexes, grid: Sequence[Signal]) -> Sweep:
    """A line as events and as a channel on `grid`. One that first falls was high until then."""
    order = np.argsort(times, kind="stable")
    times, states = times[order], states[order]
    spans = high_spans(name, times, states, max([times[-1], *(like.t_stop for like in grid)]))
    channel = line_channel(name, times, states, grid, before=not states[0])
    return Sweep(channel, [spans] if len(spans.starts) else [])


def together(parts: Sequence[Sweep]) -> Sweep:
    return Sweep(
        [signal for part in parts for signal in part.signals],
        [events for part in parts for events in part.events],
        [train for part in parts for train in part.trains],
    )


def on_one_clock(
    path: Path, experiments: Sequence[Experiment], notices: list[str], files: Sequence[Path]
) -> Recording:
    """The clock is the first experiment's. Later ones are placed by their dates if possible."""
    placed: list[Sweep] = []
    started, end = None, -math.inf
    for experiment in experiments:
        recordings = [r for r in experiment.recordings if r.signals or r.events or r.trains]
        if not recordings:
            continue
        begun, shift = experiment.begun, 0.0
        zero = begun and begun - timedelta(seconds=recordings[0].span[0])
        if not placed:
            started = zero
        else:
            notices.append(
                "Each experiment has a clock of its own. Later ones are placed by their dates or "
                "else end to end, so the time between experiments is not exact."
            )
            if started and zero and started.tzinfo == zero.tzinfo:
                shift = (zero - started).total_seconds()
        for recording in recordings:
            if recording.signals:
                shift = max(shift, end - recording.span[0])
                end = recording.span[1] + shift
            placed.append(recording.shifted(shift) if shift else recording)
    if not placed:
        why = notices[0] if notices else "Check that it was copied whole."
        raise InputError(f"{path} holds no samples, events or spikes. {why}")
    whole = together(placed)
    return Recording(
        sweeps=with_trains([s for part in placed for s in sweeps_of(part.signals)], whole.trains),
        events=_merged(whole.events),
        started=started,
        notices=list(dict.fromkeys(notices)),
        files=list(dict.fromkeys(files)),
    )


def _merged(events: Sequence[RecordedEvents]) -> list[RecordedEvents]:
    by_name: dict[str, list[RecordedEvents]] = {}
    for found in events:
        by_name.setdefault(found.name, []).append(found)
    merged = []
    for name, parts in by_name.items():
        starts = np.concatenate([part.starts for part in parts])
        labels = [label for part in parts for label in part.labels]
        ends = [part.ends for part in parts if part.ends is not None]
        merged.append(RecordedEvents(name, starts, labels, np.concatenate(ends) if ends else None))
    return merged
