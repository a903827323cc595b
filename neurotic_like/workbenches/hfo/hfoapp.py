"""Reads the event files of HFOApp (Zhou et al. 2021). Their samples count from 1, in each trial."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from neurotic_like.annotations.model import OTHER, Annotation
from neurotic_like.annotations.table import Table
from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import InputError, cause, listing
from neurotic_like.base.job import Job
from neurotic_like.base.table import MAX_BYTES
from neurotic_like.base.text import read_text
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats.arrays.values import items, number, numbers, texts
from neurotic_like.readers.formats.folders import head
from neurotic_like.workbenches.hfo.event_types import as_extra, kinds_in

KIND = "HFOApp"
FIRST_LINE = "File created by HFOApp. DO NOT EDIT."
LOCATION = "EventLocation(sample)"


@dataclass(frozen=True)
class Event:
    """One event as HFOApp stores it, with its trial, channel, samples and features."""

    trial: int
    channel: str
    first: int
    last: int
    types: str
    features: tuple[float, ...]


@dataclass(frozen=True)
class Sheet:
    """The header values and the rows of HFOApp's text file of events, or of its summary."""

    rate: float | None
    seconds: float | None  # of one trial
    trials: int
    columns: list[str]
    rows: list[tuple[int, list[str]]]  # each with its line


def read_events(path: Path, recording: Recording | None) -> Table | None:
    """Read HFOApp's .mat or .txt file of events. Give None for a file of another kind."""
    if path.suffix.lower() == ".mat":
        return _read_mat(path, recording)
    return _read_text(path, recording) if _is_sheet(path) else None


def _is_sheet(path: Path) -> bool:
    try:
        start = head(path, 8000).replace(b"\0", b"") if path.is_file() else b""  # UTF-16 too
    except OSError:
        return False
    return bool(re.search(rb"Trial *, *Channel *, *(EventLocation|GammaDur)\(", start))


def split_sheet(content: str, name: str) -> Sheet:
    lines = [(n, line.strip()) for n, line in enumerate(content.split("\n"), 1) if line.strip()]
    top = next((i for i, (_, t) in enumerate(lines[:40]) if re.match(r"(No)?Trial\s*,", t)), None)
    if top is None:
        raise InputError(
            f'{name} has no row of column names that starts with "Trial,". Save it again '
            "from HFOApp."
        )

    def stated(title: str) -> float | None:
        found = (re.match(rf"{title}:\s*([0-9.eE+]+)", text) for _, text in lines[:top])
        value = next((parse_number(match[1]) for match in found if match), None)
        return value if value and 0 < value < math.inf else None

    columns, rows = [cell.strip() for cell in lines[top][1].split(",")], []
    for at, line in lines[top + 1 :]:
        cells = line.split(",")
        if (commas := len(cells) - len(columns)) < 0:  # more are in the channel's name
            raise InputError(f"{name}:{at}: the row is cut short. Complete or remove it.")
        cells[1 : commas + 2] = [",".join(cells[1 : commas + 2])]
        rows.append((at, [cell.strip() for cell in cells]))
    trials = int(stated("Number of trials") or 1)
    return Sheet(stated("Sampling rate"), stated("Length of data"), trials, columns, rows)


def _read_text(path: Path, recording: Recording | None) -> Table:
    sheet, events = split_sheet(read_text(path, MAX_BYTES).content, str(path)), []
    if sheet.columns[2:3] != [LOCATION] or len(sheet.columns) != 8:
        raise InputError(
            f'{path} has no events, but perhaps their summary. Choose the file without "_summary".'
        )
    for line, (trial, channel, place, types, hz, z, cycles, band) in sheet.rows:
        try:
            (first, last), (low, high) = map(int, place.split()), band.split()
            features = tuple(float(x) for x in (hz, cycles, z, low, high))
            events.append(_checked(Event(int(trial), channel, first, last, types, features)))
        except ValueError as error:
            raise InputError(
                f"{path}:{line}: this is no row of HFOApp's events ({cause(error)}). Mend "
                "or remove it."
            ) from error
    return _table(events, path, sheet, recording)


def _read_mat(path: Path, recording: Recording | None) -> Table:
    from neurotic_like.readers.formats.mat.loader import load

    variables, notices = load(path, Job())
    try:
        if notices or "evs" not in variables:
            raise InputError("it is cut short" if notices else 'it has no "evs"')
        evs = items(variables["evs"])
        is_one = (number(variables.get("nbtrls")) or 1) == 1 and all(
            isinstance(x, dict) for x in evs
        )
        events = [
            _checked(event)
            for trial, channels in enumerate([evs] if is_one else evs, 1)
            for channel in items(channels)
            for event in _events(trial, channel["label"], items(channel["info"]))
        ]
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{path} is not in the layout of HFOApp's events ({cause(error)}). Choose "
            "HFOEvents_….mat or HFOEvents_….txt."
        ) from error
    sheet = None
    if _is_sheet(twin := path.with_suffix(".txt")):
        sheet = split_sheet(read_text(twin, MAX_BYTES).content, str(twin))
    return _table(events, path, sheet, recording)


def _events(trial: int, label: Any, info: list[Any]) -> Iterator[Event]:
    """`info` is a cell of events × 3, column by column."""
    count = len(info) // 3
    for place, types, about in zip(info[:count], info[count:-count], info[-count:], strict=True):
        fields = {name.lower(): numbers(value) for name, value in about.items()}
        features = [
            float(value)
            for name, size in [("avgfreq", 1), ("nocycles", 1), ("peakzscore", 1), ("bpfreq", 2)]
            for value in [*fields.get(name, ()), math.nan, math.nan][:size]
        ]
        first, last = map(int, numbers(place))
        yield Event(
            trial, "".join(texts(label)), first, last, "; ".join(texts(types)), tuple(features)
        )


def _checked(event: Event) -> Event:
    if not (1 <= event.first <= event.last < 2**53 and 1 <= event.trial < 2**31):
        raise InputError("trials and samples count from 1, and the start comes first")
    return event


def _table(
    events: list[Event], path: Path, sheet: Sheet | None, recording: Recording | None
) -> Table:
    """On the recording's clock; with none, from 0 and with the trials end to end."""
    channels = recording.channels if recording else {}
    rows, usual = [], next(iter(channels.values()), None)
    for event in events:
        pieces = channel.pieces if (channel := channels.get(event.channel, usual)) else ()
        if not (rate := (sheet and sheet.rate) or (pieces and pieces[0].rate)):
            raise InputError(
                f"{path} states no sampling rate. Import it in the window of its recording, or "
                "keep HFOApp's .txt of the same name beside it."
            )
        if event.trial <= len(pieces):
            zero = pieces[event.trial - 1].t_start
        elif not pieces and (event.trial == 1 or (sheet and sheet.seconds)):
            zero = (event.trial - 1) * round(((sheet and sheet.seconds) or 0) * rate) / rate
        else:
            raise InputError(
                f"{path} has events in trial {event.trial}, which the recording lacks. Open "
                "the recording that they were marked on."
            )
        start, end = (zero + (sample - 1) / rate for sample in (event.first, event.last))
        kind = "; ".join(kinds_in(event.types)) or event.types or OTHER
        rows.append(Annotation(start, end, kind, "", event.channel, extra=as_extra(event.features)))
    absent = sorted({event.channel for event in events} - channels.keys()) if channels else []
    notices = [f"{path.name} has events on {listing(absent)}, which this dataset lacks."]
    return Table(rows, notices=notices if absent else [], kind="table" if channels else KIND)
