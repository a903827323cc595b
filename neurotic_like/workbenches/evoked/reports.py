"""Gives the results of evoked responses as tables and as a MAT file."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.outputs import Kind, Output, ResultTable
from neurotic_like.export.matfile import cells, mat_bytes, structs
from neurotic_like.pipeline import Context, Effort, step
from neurotic_like.workbenches.evoked.averages import analyse
from neurotic_like.workbenches.evoked.checks import KEY, check
from neurotic_like.workbenches.evoked.inputs import AveragingInputs
from neurotic_like.workbenches.evoked.keys import Response
from neurotic_like.workbenches.evoked.measures import MEASURES, measured
from neurotic_like.workbenches.evoked.results import EvokedResult, units_of

Analysed = Sequence[tuple[Response, EvokedResult]]

_MEASURED = (
    *("Response", "Window", "Variable", "Channel", *MEASURES, "Unit"),
    *("Recording", "Value", "Value unit", "Sweeps", "Start (s)", "End (s)", "Polarity", "Remark"),
)
_SWEEPS = ("Response", "Recording", "Value", "Sweep", "Channel", "Reason", "Used")
_CHANNELS = ("Response", "Channel", "Reason", "Used")
_AVERAGES = (
    *("Response", "Recording", "Value", "Channel", "Time (s)"),
    *("Mean", "SD", "CSD", "Sweeps", "Unit"),
)


@step(effort=Effort.READS, title="Averaging")
def _averaged(context: Context, inputs: AveragingInputs) -> EvokedResult:
    return analyse(inputs, context.job)


@step(KEY)
def evoked_result(context: Context, index: int) -> EvokedResult:
    """The averages of one item of the key."""
    response = context.settings.evoked_responses[index]
    return context.get(_averaged, AveragingInputs.of(context, response))


@step(KEY)
def _analysed(context: Context) -> Analysed:
    context.get(check)
    analysed = []
    for i, response in enumerate(context.settings.evoked_responses or ()):
        with context.noting((KEY, i)):
            analysed.append((response, result := context.get(evoked_result, i)))
            remarks = (
                f'window "{m.window.name}" on "{m.channel}": {m.remark}.'
                for m in measured(result, response.windows)
                if m.remark
            )
            for text in dict.fromkeys([*result.messages, *remarks]):
                context.note((KEY, i), text)
    return analysed


@step("value_units")
def _rows(context: Context) -> dict[str, tuple[Sequence[str], list[Any]]]:
    """The columns and rows of each table."""
    analysed = context.get(_analysed)
    series = {n: (b.name, b.value) for n, b in enumerate(context.get(raw).series, start=1)}
    findings = [(response.name, f) for response, analysis in analysed for f in analysis.findings]
    sweeps = [
        (name, *series.get(f.recording, ("", None)), f.sweep, f.channel, f.reason, int(f.is_used))
        for name, f in findings
        if f.recording
    ]
    channels = [(n, f.channel, f.reason, int(f.is_used)) for n, f in findings if not f.recording]
    return {
        "evoked": (_MEASURED, _measures(analysed, context.settings.value_units or "")),
        "evoked_outliers": (_SWEEPS, sweeps),
        "evoked_channels": (_CHANNELS, channels),
    }


@step(KEY)
def _table_names(context: Context) -> list[str]:
    reports = ["evoked_outliers", "evoked_channels"] if context.settings.evoked_responses else []
    return ["evoked", *reports]


@step()
def _table(context: Context, name: str) -> ResultTable:
    return ResultTable.of(*context.get(_rows)[name])


@step(KEY)
def _averages_name(context: Context) -> list[str]:
    return ["evoked_averages"] if context.settings.evoked_responses else []


@step(effort=Effort.COMPUTES)
def _averages_table(context: Context, _: str) -> ResultTable:
    rows = (
        (
            response.name,
            one.series_part.name,
            one.series_part.value,
            c.name,
            *values,
            one.counts[k],
            unit,
        )
        for response, result in context.get(_analysed)
        for part in result.parts
        for one in part.recordings
        for k, c in enumerate(part.channels)
        for unit in [units_of(c, is_csd=False)]
        for values in zip(one.aligner.lags, one.lfp[k], one.sd[k], one.csd[k], strict=True)
    )
    return ResultTable.of(_AVERAGES, rows)


@step(effort=Effort.COMPUTES)
def _mat_file(context: Context) -> dict[str, bytes]:
    if not (analysed := context.get(_analysed)):
        return {}
    tables = zip(("measures", "outliers", "bad_channels"), context.get(_rows).values(), strict=True)
    variables = {name: _as_structs(*table) for name, table in tables}
    return {"evoked.mat": mat_bytes(variables | {"averages": _averages(analysed)})}


def _measures(analysed: Analysed, value_units: str) -> list[Any]:
    return [
        (
            *(response.name, m.window.name, m.window.variable, m.channel, *m.values.values()),
            *(
                m.units,
                m.recording.series_part.name,
                m.recording.series_part.value,
                value_units,
                m.sweeps,
            ),
            *(m.window.start, m.window.end, m.window.polarity, m.remark),
        )
        for response, analysis in analysed
        for m in measured(analysis, response.windows)
    ]


def _averages(analysed: Analysed) -> Any:
    return structs(
        [
            {
                "response": response.name,
                "recording": one.series_part.name,
                "value": math.nan if one.series_part.value is None else one.series_part.value,
                "channels": cells(part.names),
                "units": cells([units_of(channel, is_csd=False) for channel in part.channels]),
                "time": one.aligner.lags,
                "lfp": one.lfp,
                "sd": one.sd,
                "csd": one.csd,
                "sweeps": one.counts,
                "stimulus_times": np.array(list(one.times.values())),
            }
            for response, analysis in analysed
            for part in analysis.parts
            for one in part.recordings
        ]
    )


def _as_structs(columns: Sequence[str], rows: Sequence[Any]) -> Any:
    fields = [column.removesuffix(" (s)").lower().replace(" ", "_") for column in columns]
    values = ([math.nan if value is None else value for value in row] for row in rows)
    return structs([dict(zip(fields, row, strict=True)) for row in values])


WRITTEN = [Output(Kind.TABLE, _table, _table_names), Output(Kind.FILES, _mat_file)]
OUTPUTS = [
    *WRITTEN,
    Output(Kind.TABLE, _averages_table, _averages_name, on_request=True),
    Output(Kind.CHECK, check),
]
