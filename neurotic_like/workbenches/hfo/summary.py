"""Computes the count, the duration and the rate of the events on each channel."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from neurotic_like.annotations.model import ACCEPTED, PERSON, Annotation
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.intervals import united
from neurotic_like.dataset.events import events_of, mark_types, marks_of
from neurotic_like.dataset.outputs import Kind, Output, ResultTable
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.pipeline import Context, Effort, Results, step
from neurotic_like.workbenches.hfo.event_types import KINDS, has_features, kinds_of
from neurotic_like.workbenches.hfo.keys import DETECTORS
from neurotic_like.workbenches.hfo.steps import runs_of


class ChannelRate(NamedTuple):
    """The events of one type on one channel."""

    channel: str
    kind: str
    events: int
    duration: float  # s, of all of them
    seconds: float  # that were searched

    @property
    def rate(self) -> float:
        """Per minute."""
        return 60 * self.events / self.seconds if self.seconds else np.nan


def events_in(rows: Iterable[Annotation], source: str | None) -> list[Annotation]:
    """Of one detector; with `PERSON`, those that are marked or accepted; with None, all."""
    if source == PERSON:
        rows = (row for row in rows if row.status == ACCEPTED)
    elif source:
        rows = (row for row in rows if row.source == source)
    return [row for row in rows if row.counts and row.channel and kinds_of(row)]


def searched_by(results: Results, source: str | None) -> dict[str, float]:
    for run in runs_of(results):
        if run.keys.name == source:
            return run.seconds
    channels = results.get(cleaned).channels
    return {name: sum(p.length / p.rate for p in c.pieces) for name, c in channels.items()}


def summarize(events: Iterable[Annotation], seconds: Mapping[str, float]) -> list[ChannelRate]:
    """Events of one channel and type that overlap count as one; one of two types, under each."""
    spans: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for row in events:
        for kind in kinds_of(row):
            spans.setdefault((row.channel, kind), []).append(row[:2])
    kinds, lines = {kind for _, kind in spans} or {"ripple"}, []
    for channel in dict.fromkeys([*seconds, *(channel for channel, _ in spans)]):
        for kind in (kind for kind in KINDS if kind in kinds):
            own = united(np.array(spans.get((channel, kind), [])).reshape(-1, 2))
            lines.append(
                ChannelRate(
                    channel,
                    kind,
                    len(own),
                    float(np.ptp(own, axis=1).sum()),
                    seconds.get(channel, 0.0),
                )
            )
    return lines


def as_csv(by_source: Mapping[str, list[ChannelRate]]) -> bytes:
    header = "Source", "Channel", "Type", "Events", "Duration (s)", "Searched (s)", "Rate (1/min)"
    rows = [
        [shield(source), shield(line.channel), line.kind, str(line.events)]
        + [f"{x:.6g}" if x == x else "" for x in (line.duration, line.seconds, line.rate)]
        for source, lines in by_source.items()
        for line in lines
    ]
    return to_csv([header, *rows])


@step(effort=Effort.COMPUTES)
def channel_rates(context: Context, source: str | None) -> list[ChannelRate]:
    """The rates of the events that `events_in` gives for this source."""
    types = {*context.get(mark_types), *(run.keys.name for run in runs_of(context))}
    rows = {row for type in sorted(types) for row in context.get(events_of, type)}
    return summarize(events_in(sorted(rows), source), searched_by(context, source))


@step(DETECTORS)
def _sources(context: Context) -> list[str]:
    names = [keys.name for keys in context.settings.hfo_detectors or ()]
    marks = (row for type in context.get(mark_types) for row in context.get(marks_of, type))
    return names + [PERSON] * any(map(has_features, events_in(marks, PERSON)))


@step()
def _table_names(context: Context) -> list[str]:
    return ["hfo_summary"] if context.get(_sources) else []


@step()
def _table(context: Context, _: str) -> ResultTable:
    return ResultTable(as_csv({s: context.get(channel_rates, s) for s in context.get(_sources)}))


OUTPUTS = [Output(Kind.TABLE, _table, _table_names)]
