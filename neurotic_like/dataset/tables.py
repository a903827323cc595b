"""The tables that every dataset has: spikes, detections and marks."""

from collections.abc import Iterable, Sequence
from itertools import chain

from neurotic_like.annotations.columns import CHANNEL, DURATION, LABEL, SOURCE, STATUS
from neurotic_like.annotations.editing import with_periods
from neurotic_like.annotations.model import PERIOD, Annotation
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.cells import format_time
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.dataset import events
from neurotic_like.dataset.outputs import Kind, Output, ResultTable
from neurotic_like.dataset.spike_trains import recounted, trains
from neurotic_like.pipeline import Context, Effort, step


def spike_table(trains: Iterable[SpikeTrain]) -> bytes:
    rows = (
        (name, format_time(time))
        for train in trains
        for name in [shield(train.name)]
        for time in train.times.tolist()
    )
    return to_csv(chain([("Unit", "Time (s)")], rows))


def _annotation_table(context: Context, rows: Sequence[Annotation]) -> ResultTable:
    rows = with_periods(rows, context.get(events.marks_of, PERIOD))
    features = dict.fromkeys(name for row in rows for name, _ in row.extra)
    columns = list(dict.fromkeys([LABEL, CHANNEL, *features, DURATION, SOURCE, STATUS]))
    return ResultTable(table_bytes(Table(rows, columns, durations=(DURATION, 1.0))))


@step(effort=Effort.COMPUTES)
def _spikes(context: Context, _: str) -> ResultTable:
    return ResultTable(spike_table(context.get(trains)))


@step("burst_detectors", effort=Effort.COMPUTES)
def _detections(context: Context, _: str) -> ResultTable:
    return _annotation_table(context, recounted(context, context.get(events.detections)))


@step(effort=Effort.COMPUTES)
def _marks(context: Context, _: str) -> ResultTable:
    rows = chain(*(context.get(events.marks_of, type) for type in context.get(events.mark_types)))
    detectors = context.get(events.detectors)
    return _annotation_table(context, sorted(row for row in rows if row.source not in detectors))


OUTPUTS = [
    Output(Kind.TABLE, _spikes, ["spikes"]),
    Output(Kind.TABLE, _detections, ["detections"]),
    Output(Kind.TABLE, _marks, ["marks"], on_request=True),
]
