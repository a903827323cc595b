"""Makes channels from the bits of a digital word, and events from their changes of state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents
from neurotic_like.core.signal import Floats, Indexes, Signal


@dataclass(frozen=True, eq=False)
class BitSource:
    """A source whose column k is bit k of `word`, as 0 or 1."""

    word: Signal

    def read(self, start: int, stop: int, columns: Sequence[int]) -> Floats:
        words = self.word.read(start, stop).astype(np.int64)[:, np.newaxis]
        return (words >> np.asarray(columns) & 1).astype(np.float64)


def lines_by_word(signals: Sequence[Signal]) -> dict[Signal, list[Signal]]:
    """The digital lines among `signals`, under the word whose bits they are."""
    words: dict[Signal, list[Signal]] = {}
    for signal in signals:
        if isinstance(signal.source, BitSource):
            words.setdefault(signal.source.word, []).append(signal)
    return words


def changes(word: Signal, job: Job, mask: int = -1) -> tuple[Indexes, Indexes]:
    """Where `word & mask` takes a new value, and that value. It is 0 before the first sample."""
    indexes, values, last = [np.empty(0, np.int64)], [np.empty(0, np.int64)], 0
    for first, chunk in word.chunks(job):
        words = np.rint(chunk).astype(np.int64) & mask
        at = np.flatnonzero(np.diff(words, prepend=last))
        indexes.append(first + at)
        values.append(words[at])
        last = int(words[-1])
    return np.concatenate(indexes), np.concatenate(values)


def high_spans(name: str, times: Floats, states: Indexes, end: float) -> RecordedEvents:
    """One event from each rising edge to the next falling one, or to `end`.

    `states` is the line's state from each of `times` on; repeats of a state are ignored.
    """
    edges = np.flatnonzero(np.diff(np.asarray(states) != 0, prepend=False, append=False))
    starts, ends = np.append(times, end)[edges].reshape(-1, 2).T
    return RecordedEvents(name, starts, [""] * len(starts), ends)
