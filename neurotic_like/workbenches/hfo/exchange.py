"""Writes HFOApp's three files, reads its summary, and interprets HFOs in BIDS events."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.annotations.model import PERSON, Annotation
from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import InputError
from neurotic_like.base.table import MAX_BYTES
from neurotic_like.base.text import read_text
from neurotic_like.dataset.state import DatasetState
from neurotic_like.export.matfile import cells, mat_bytes, structs
from neurotic_like.workbenches.hfo.event_types import FEATURES, KINDS, kinds_of
from neurotic_like.workbenches.hfo.hfoapp import FIRST_LINE, LOCATION, Event, split_sheet
from neurotic_like.workbenches.hfo.keys import PAGE, WHOLE
from neurotic_like.workbenches.hfo.marks import marking_of
from neurotic_like.workbenches.hfo.rows import piece_at, sample_of
from neurotic_like.workbenches.hfo.steps import runs_of
from neurotic_like.workbenches.hfo.summary import ChannelRate

_COLUMNS = f"Trial,Channel,{LOCATION}, EventType,AverageFreq(Hz),PeakZscore,NoCycles,BPFreq"
_DURATIONS, _COUNTS = ([f"{k.capitalize()}{end}" for k in KINDS] for end in ("Dur(s)", "No"))
# As in the Zurich data set, whose trial types read like "ripple_HL2-3".
_BIDS_KINDS = {"fr": "fastripple", "frandr": "ripple; fastripple", **{k: k for k in KINDS}}


def hfoapp_files(dataset: DatasetState, rows: Iterable[Annotation], stem: str) -> dict[str, bytes]:
    order = {name: i for i, name in enumerate(dataset.recording.channels)}
    found = [(_event(dataset, row), row) for row in rows]
    events = sorted((e for e, _ in found), key=lambda e: (e.trial, order[e.channel], e.first))
    pieces = [dataset.recording.channels[n].pieces for n in {e.channel for e in events} or order]
    if len({piece.rate for own in pieces for piece in own}) > 1:
        raise InputError(
            "HFOApp's files have one sampling rate, and these channels have several. Export as "
            "BIDS events instead."
        )
    first, trials = pieces[0][0], max(map(len, pieces))
    preamble = _preamble(dataset, first.rate, first.length, trials, {r.source for _, r in found})
    listed = [
        [str(e.trial), e.channel, f"{e.first}  {e.last}", e.types]
        + [f"{e.features[i]:.2f}".replace("nan", "NaN") for i in (0, 2, 1)]
        + ["{:6.1f} {:6.1f}".format(*e.features[3:])]
        for e in events
    ]
    return {
        f"{stem}.txt": _sheet(preamble, _COLUMNS.split(","), listed),
        f"{stem}_summary.txt": _sheet(
            preamble, ["NoTrial", "Channel", *_DURATIONS, *_COUNTS], _summary(events, first.rate)
        ),
        f"{stem}.mat": _mat(events, trials),
    }


def read_summary(path: Path) -> list[ChannelRate]:
    sheet = split_sheet(read_text(path, MAX_BYTES).content, str(path))
    if sheet.columns[2:] != _DURATIONS + _COUNTS:
        raise InputError(f"{path} is no summary of HFOApp's. Choose HFOEvents_…_summary.txt.")
    seconds, lines = (sheet.seconds or 0.0) * sheet.trials, []
    for number, (_, channel, *texts) in sheet.rows:
        values = [x for text in texts if (x := parse_number(text)) is not None and 0 <= x < 1e15]
        if len(values) < len(texts):
            raise InputError(f"{path}:{number}: a count or a duration is no number. Mend it.")
        lines += [
            ChannelRate(channel, kind, int(values[len(KINDS) + k]), values[k], seconds)
            for k, kind in enumerate(KINDS)
        ]
    kinds = {line.kind for line in lines if line.events}
    return [line for line in lines if line.kind in kinds]


def from_trial_type(row: Annotation) -> Annotation:
    """A type such as "ripple_HL2-3" becomes a ripple on "HL2-HL3". Other rows stay as they are."""
    kind, _, channel = row.type.partition("_")
    if row.channel or not channel or kind.lower() not in _BIDS_KINDS:
        return row
    channel = re.sub(r"^(\D+)(\d+)-(\d+)$", r"\1\2-\1\3", channel)
    return row._replace(type=_BIDS_KINDS[kind.lower()], channel=channel)


def _event(dataset: DatasetState, row: Annotation) -> Event:
    channel = dataset.recording.channels.get(row.channel)
    if not (channel and (piece := piece_at(channel, row.start))):
        raise InputError(
            f'The event at {row.start:g} s is on "{row.channel}", which has no samples there, so '
            "it has no sample numbers. Restore that channel or montage, or export as BIDS events."
        )
    given = (parse_number(dict(row.extra).get(name, "")) for name in FEATURES)
    unknown = 0, 0, math.nan, 0, piece.rate / 2
    features = tuple(u if x is None else x for x, u in zip(given, unknown, strict=True))
    first, last = (sample_of(piece, time) + 1 for time in row[:2])
    trial = channel.pieces.index(piece) + 1
    return Event(trial, row.channel, first, last, "; ".join(kinds_of(row)), features)


def _preamble(
    dataset: DatasetState, rate: float, length: int, trials: int, sources: set[str]
) -> list[str]:
    recording = dataset.recording
    began = (recording.started or datetime(1970, 1, 1)) + timedelta(
        seconds=recording.sweeps[0].span[0]
    )
    times = (f"{began + timedelta(seconds=s):%Y-%m-%d %H:%M:%S}" for s in (0, length / rate))
    return [
        FIRST_LINE,
        "Number of header lines:  11",
        f"Number of trials: {trials}",
        f"Data file: {dataset.settings.data_file or ''}",
        f"Time: {' - '.join(times)}",
        f"Total number of channels: {len(recording.channels)}",
        f"Length of data: {length / rate:.4f} s",
        f"Sampling rate: {rate:.12g} Hz",
        _tests(dataset, sources),
        "-" * 100,
    ]


def _tests(dataset: DatasetState, sources: set[str]) -> str:
    """The settings that gave these events; NaN if they had several, or another method."""
    runs, keys = {run.keys.name: run for run in runs_of(dataset)}, marking_of(dataset)
    whole = "Whole time series"

    def of(source: str) -> tuple[float, float, float, str] | None:
        if source not in runs:
            baseline = {WHOLE: whole, PAGE: "Current window"}.get(keys.baseline)
            baseline = baseline or f"{keys.baseline_length:g} s"
            return keys.onset_z, keys.inclusion_z, keys.min_cycles, baseline
        if runs[source].keys.method != "hilbert":
            return None
        given = runs[source].parameters
        baseline = f"{given['epoch']:g} s" if given["epoch"] else whole
        return given["onset_z"], given["inclusion_z"], given["min_cycles"], baseline

    first, *others = {*map(of, sources or {PERSON})}
    line = "Onset threshold: {:g}; Inclusion threshold: {:g}; Number of cycles: {:g}; Baseline: {}."
    return (
        line.format(*first) if first and not others else line.replace(":g", "").format(*["NaN"] * 4)
    )


def _sheet(preamble: list[str], columns: list[str], rows: list[list[str]]) -> bytes:
    widths = [max(map(len, column)) for column in zip(columns, *rows, strict=True)]
    table = [", ".join(map(str.rjust, row, widths)) for row in [columns, *rows]]
    table[0] = table[0].replace(" BPFreq", "BPFreq")  # as HFOApp aligns it
    return "".join(f"{' '.join(line.splitlines())}\n" for line in preamble + table).encode()


def _by_channel(events: Iterable[Event]) -> dict[str, list[Event]]:
    found: dict[str, list[Event]] = {}
    for event in events:
        found.setdefault(event.channel, []).append(event)
    return found


def _summary(events: Sequence[Event], rate: float) -> list[list[str]]:
    rows = []
    for channel, own in _by_channel(events).items():
        lengths = [[e.last - e.first for e in own if k in e.types.split("; ")] for k in KINDS]
        rows.append(
            [str(len({event.trial for event in own})), channel]
            + [f"{sum(of_kind) / rate:.3f}" for of_kind in lengths]
            + [str(len(of_kind)) for of_kind in lengths]
        )
    return rows


def _mat(events: Sequence[Event], trials: int) -> bytes:
    def info(own: Sequence[Event]) -> Any:
        table = np.empty((len(own), 3), object)
        for i, event in enumerate(own):
            hz, cycles, z, *band = map(float, event.features)
            table[i, 0] = np.array([event.first, event.last], float)
            table[i, 1] = cells(event.types.split("; "))
            table[i, 2] = {"AvgFreq": hz, "PeakZScore": z, "NoCycles": cycles, "BPFreq": band}
        return table

    evs = np.empty(trials, object)
    for trial in range(trials):
        channels = _by_channel(event for event in events if event.trial == trial + 1)
        items = [{"label": name, "info": info(own)} for name, own in channels.items()]
        evs[trial] = structs(items).reshape(-1, 1) if items else np.empty((0, 0))
    return mat_bytes({"evs": evs if trials > 1 else evs[0], "nbtrls": float(trials)})
