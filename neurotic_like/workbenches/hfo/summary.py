"""How many events each channel has, for how long, and at what rate."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from neurotic_like.annotations.model import ACCEPTED, PERSON, Annotation
from neurotic_like.base.job import Job
from neurotic_like.base.table import shield, to_csv
from neurotic_like.core.intervals import united
from neurotic_like.dataset.state import DatasetState
from neurotic_like.workbenches.hfo.event_types import KINDS, has_features, kinds_of
from neurotic_like.workbenches.hfo.stages import runs_of


class ChannelRate(NamedTuple):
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


def searched_by(dataset: DatasetState, source: str | None) -> dict[str, float]:
    for run in runs_of(dataset):
        if run.keys.name == source:
            return run.seconds
    channels = dataset.recording.channels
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


def results(dataset: DatasetState, _: Job) -> dict[str, bytes]:
    sources, marks = [run.keys.name for run in runs_of(dataset)], dataset.marks
    sources += [PERSON] * any(map(has_features, events_in(marks, PERSON)))
    if not sources:
        return {}
    rows = list({*marks, *dataset.detections})
    lines = {s: summarize(events_in(rows, s), searched_by(dataset, s)) for s in sources}
    return {"hfo_summary.csv": as_csv(lines)}
