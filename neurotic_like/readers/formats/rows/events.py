"""Makes an event at each row where a column of text says something new."""

import re

import numpy as np

from neurotic_like.core.recording import RecordedEvents, Recording
from neurotic_like.core.signal import Floats, Indexes
from neurotic_like.readers.formats.rows.body import Body

MAX_LABELS = 100_000  # in one column


def events_of(
    body: Body,
    names: dict[int, str],
    rows: Indexes,
    stamps: Floats | None,
    recording: Recording,
    notices: list[str],
) -> list[RecordedEvents]:
    """`names` is by column, and `rows` are the lines of `body` that `recording` has as samples.

    `stamps` are the times that the table gives those lines.
    """
    if not names:
        return []
    signals = [sweep.signals[0] for sweep in recording.tidied().sweeps]
    times = np.concatenate([signal.time_of(np.arange(signal.length)) for signal in signals])
    if stamps is not None and len(times) != len(rows):  # uneven rows, put on an even grid
        times = stamps + (times[0] - stamps[0])
    events = []
    for column, name in names.items():
        words = body.words[column]
        example = next(iter(words.values()))[:40]
        if len(words) > MAX_LABELS or (len(words) > 9 and re.match(r"\W?\d", example)):
            notices.append(f'{body.path.name}: "{name}" has text like "{example}", not samples.')
        marked, _, at = np.intersect1d(list(words), rows, return_indices=True)
        if 0 < len(marked) <= MAX_LABELS:
            # LabChart begins a comment with its channel's number, or * for all.
            labels = [re.sub(r"^#(\*|\d+) ", "", words[int(row)]) for row in marked]
            events.append(RecordedEvents(name, times[at], labels))
    return events
