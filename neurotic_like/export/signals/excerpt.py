"""Selects the part of a dataset that is exported: chosen channels, over a span, at a rate."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Recording, SpikeTrain, Sweep
from neurotic_like.core.signal import Floats, OffsetSource, Signal
from neurotic_like.signals.groups import groups_of, read_together
from neurotic_like.signals.resample import resampled

Span = tuple[float, float]
WHOLE = (-math.inf, math.inf)


@dataclass(frozen=True)
class Excerpt:
    """The signals, spike trains and annotations that go into one exported file."""

    name: str
    recording: Recording  # only its signals and its date count
    trains: Sequence[SpikeTrain]
    rows: Sequence[Annotation]

    @property
    def size(self) -> int:
        return sum(signal.length for sweep in self.recording.sweeps for signal in sweep.signals)

    def within(
        self, span: Span, names: Sequence[str] | None = None, rate: float | None = None
    ) -> "Excerpt":
        """From the span's start to before its end. Annotations that touch it stay whole."""
        sweeps = []
        for sweep in self.recording.sweeps:
            by_name = {signal.name: signal for signal in sweep.signals}
            chosen = [
                by_name[name] for name in (by_name if names is None else names) if name in by_name
            ]
            made: dict[int, Signal] = {}
            for places in groups_of(chosen, None):
                group = [chosen[i] for i in places]
                made.update(
                    zip(
                        places,
                        _cut(group if rate is None else resampled(group, rate), span),
                        strict=False,
                    )
                )
            if made:
                sweeps.append(Sweep([made[i] for i in sorted(made)], name=sweep.name))
        order = [
            n
            for n in names or self.recording.channels
            if any(s.name == n for w in sweeps for s in w.signals)
        ]
        return Excerpt(
            self.name,
            Recording(sweeps, started=self.recording.started, order=order),
            [
                SpikeTrain(t.name, t.times[slice(*np.searchsorted(t.times, span))], t.annotations)
                for t in self.trains
            ],
            [row for row in self.rows if row.end >= span[0] and row.start < span[1]],
        )

    def by_sweep(self) -> Iterator["Excerpt"]:
        """What lies between two sweeps goes with the earlier."""
        sweeps = self.recording.sweeps
        borders = [WHOLE[0], *(sweep.span[0] for sweep in sweeps[1:]), WHOLE[1]]
        for sweep, start, stop in zip(sweeps, borders, borders[1:], strict=False):
            rest = replace(self, recording=Recording([])).within((start, stop))
            yield replace(rest, recording=Recording([sweep], started=self.recording.started))

    def joined(self) -> "Excerpt":
        """With its sweeps end to end. Spikes and annotations move with them."""
        sweeps, channels = self.recording.sweeps, self.recording.channels.values()
        if len(sweeps) < 2:
            return self
        lengths = [sweep.span[1] - sweep.span[0] for sweep in sweeps]
        for channel in channels:
            own = [piece.length / piece.rate for piece in channel.pieces]
            is_alike = len({(piece.rate, piece.units) for piece in channel.pieces}) == 1
            if not is_alike or len(own) < len(lengths) or not np.allclose(own, lengths, 0, 1e-7):
                raise InputError(
                    f'The sweeps cannot be joined: "{channel.name}" does not fill each of '
                    "them alike. Leave it out, or split by sweep."
                )
        edges = np.array([sweep.span for sweep in sweeps]).ravel()
        targets = np.repeat(np.cumsum([edges[0], *lengths]), 2)[1:-1]

        def moved(times: Floats) -> Floats:
            inside = times.clip(edges[0], edges[-1])
            return np.interp(inside, np.maximum.accumulate(edges), targets) + times - inside

        signals: dict[int, Signal] = {}
        columns = [list(channel.pieces) for channel in channels]
        for places in groups_of([own[0] for own in columns], None):
            source = _EndToEnd(list(zip(*(columns[i] for i in places), strict=True)))
            for k, i in enumerate(places):
                signals[i] = replace(
                    columns[i][0], source=source, column=k, length=source.starts[-1], origin=None
                )
        times = moved(np.array([row[:2] for row in self.rows]).reshape(-1, 2)).tolist()
        return Excerpt(
            self.name,
            Recording(
                [Sweep([signals[i] for i in sorted(signals)])], started=self.recording.started
            ),
            [replace(train, times=moved(train.times)) for train in self.trains],
            [row._replace(start=a, end=b) for row, (a, b) in zip(self.rows, times, strict=True)],
        )


def _cut(signals: Sequence[Signal], span: Span) -> list[Signal]:
    one = signals[0]
    first, stop = (one.index_from(min(max(time, one.t_start), one.t_stop)) for time in span)
    if stop <= first:
        return []
    source = OffsetSource(one.source, first)
    return [
        replace(s, source=source, t_start=one.time_of(first), length=stop - first, origin=None)
        for s in signals
    ]


class _EndToEnd:
    """A source that reads a channel's sweeps one after another, without the gaps between."""

    def __init__(self, sweeps: Sequence[Sequence[Signal]]) -> None:
        self._sweeps, self.starts = sweeps, [0, *accumulate(s[0].length for s in sweeps)]

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        return np.vstack(
            [
                read_together(
                    [self._sweeps[k][c] for c in columns],
                    start - self.starts[k],
                    stop - self.starts[k],
                )
                for k in range(
                    bisect_right(self.starts, start) - 1, bisect_right(self.starts, stop - 1)
                )
            ]
        )
