"""The results of evoked responses, as CSV and MAT files."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.base.table import shield, to_csv
from neurotic_like.dataset.context import note, noting
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError
from neurotic_like.export.matfile import cells, mat_bytes, structs
from neurotic_like.workbenches.evoked.averages import EvokedResult, analyse, units_of
from neurotic_like.workbenches.evoked.checking import KEY
from neurotic_like.workbenches.evoked.inputs import AveragingInputs
from neurotic_like.workbenches.evoked.keys import Response
from neurotic_like.workbenches.evoked.measures import MEASURES, measured
from neurotic_like.workbenches.probe import setting

Done = Sequence[tuple[Response, EvokedResult]]

_MEASURED = (
    *("Response", "Window", "Variable", "Channel", *MEASURES, "Unit"),
    *("Recording", "Value", "Value unit", "Sweeps", "Start (s)", "End (s)", "Polarity", "Remark"),
)
_SWEEPS = ("Response", "Recording", "Value", "Sweep", "Channel", "Reason", "Used")
_CHANNELS = ("Response", "Channel", "Reason", "Used")


def results(dataset: DatasetState, job: Job) -> dict[str, bytes]:
    done = []
    for (i, response), part in job.each(list(enumerate(setting(dataset, KEY) or ()))):
        with noting(dataset, (KEY, i)):
            analysis = analyse(AveragingInputs.of(dataset, response), part.part(0, 1, "Averaging"))
            done.append((response, analysis))
            remarks = (
                f'window "{m.window.name}" on "{m.channel}": {m.remark}.'
                for m in measured(analysis, response.windows)
                if m.remark
            )
            for text in dict.fromkeys([*analysis.messages, *remarks]):
                note(dataset, (KEY, i), text)
    if len(done) < len(setting(dataset, KEY) or ()):
        raise DescriptorError(dataset.result_errors)
    return files(dataset, done)


def files(dataset: DatasetState, done: Done) -> dict[str, bytes]:
    rows = _measures(done, dataset.settings.value_units or "")
    if not done:
        return {"evoked.csv": _csv(_MEASURED, rows)}
    series = {n: (b.name, b.value) for n, b in enumerate(dataset.raw.series, start=1)}
    findings = [(response.name, f) for response, analysis in done for f in analysis.findings]
    sweeps = [
        (name, *series.get(f.recording, ("", None)), f.sweep, f.channel, f.reason, int(f.is_used))
        for name, f in findings
        if f.recording
    ]
    channels = [(n, f.channel, f.reason, int(f.is_used)) for n, f in findings if not f.recording]
    tables = {"measures": (_MEASURED, rows), "outliers": (_SWEEPS, sweeps)}
    tables["bad_channels"] = _CHANNELS, channels
    variables = {name: _as_structs(*table) for name, table in tables.items()}
    return {
        "evoked.csv": _csv(_MEASURED, rows),
        "evoked_outliers.csv": _csv(_SWEEPS, sweeps),
        "evoked_channels.csv": _csv(_CHANNELS, channels),
        "evoked.mat": mat_bytes(variables | {"averages": _averages(done)}),
    }


def _measures(done: Done, value_units: str) -> list[Any]:
    return [
        (
            *(response.name, m.window.name, m.window.variable, m.channel, *m.values.values()),
            *(m.units, m.recording.block.name, m.recording.block.value, value_units, m.sweeps),
            *(m.window.start, m.window.end, m.window.polarity, m.remark),
        )
        for response, analysis in done
        for m in measured(analysis, response.windows)
    ]


def _averages(done: Done) -> Any:
    return structs(
        [
            {
                "response": response.name,
                "recording": one.block.name,
                "value": math.nan if one.block.value is None else one.block.value,
                "channels": cells(part.names),
                "units": cells([units_of(channel, is_csd=False) for channel in part.channels]),
                "time": one.cutter.lags,
                "lfp": one.lfp,
                "sd": one.sd,
                "csd": one.csd,
                "sweeps": one.counts,
                "stimulus_times": np.array(list(one.times.values())),
            }
            for response, analysis in done
            for part in analysis.parts
            for one in part.recordings
        ]
    )


def _csv(columns: Sequence[str], rows: Sequence[Any]) -> bytes:
    def cell(value: Any) -> str:
        if isinstance(value, str):
            return shield(value)
        return "" if value is None or math.isnan(value) else f"{value + 0.0:.12g}"

    return to_csv([columns, *(map(cell, row) for row in rows)])


def _as_structs(columns: Sequence[str], rows: Sequence[Any]) -> Any:
    fields = [column.removesuffix(" (s)").lower().replace(" ", "_") for column in columns]
    values = ([math.nan if value is None else value for value in row] for row in rows)
    return structs([dict(zip(fields, row, strict=True)) for row in values])
