"""Reads BrainVision's markers, which give the events, the date and the pauses."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import RecordedEvents
from neurotic_like.readers.formats.brainvision.header import Header
from neurotic_like.readers.formats.brainvision.settings import COMMON, Settings, fields_of

MAX_SEGMENTS = 1_000_000

_WHOLE = re.compile(r"\+?(\d{1,15})(\.0*)?")


@dataclass(frozen=True)
class Marker:
    """One entry of a marker file: an event, or the start of a new segment."""

    kind: str
    text: str
    at: int  # sample, from 0
    size: int  # samples
    date: datetime | None

    @property
    def is_new_segment(self) -> bool:
        return self.kind.lower() == "new segment"


def read_markers(path: Path, notices: list[str]) -> list[Marker]:
    try:
        settings = Settings(path)
    except InputError as error:
        notices.append(f"The markers are left out. {error}")
        return []
    notices += settings.doubts()
    if not settings.has("Marker Infos"):
        notices.append(f"{path.name} has no [Marker Infos], so there are no markers and no date.")
    markers, unreadable = [], []
    for key, line in settings.lines("Marker Infos"):
        kind, text, position, size, _, date = fields_of(line, 6)
        at, length = _WHOLE.fullmatch(position), _WHOLE.fullmatch(size)
        if key.startswith("mk") and at and line.count(",") >= 3:
            samples = int(length[1]) if length else 1  # an odd size does not cost the marker
            # Positions count from 1, though some exporters write 0 for the start.
            markers.append(Marker(kind, text, max(int(at[1]) - 1, 0), samples, _date(date)))
        else:
            unreadable.append(f"{key.capitalize()}={line}")
    if unreadable:
        notices.append(
            f"{len(unreadable)} of the markers in {path.name} cannot be read and are left out. "
            f'The first is "{unreadable[0][:80]}".'
        )
    return sorted(markers, key=lambda marker: marker.at)


def _date(digits: str) -> datetime | None:
    if not re.fullmatch(r"\d{14,20}", digits):
        return None
    try:
        return datetime.strptime(digits.ljust(20, "0"), "%Y%m%d%H%M%S%f")
    except ValueError:  # all zeros, for unknown
        return None


def segments_of(
    markers: list[Marker], header: Header, total: int, notices: list[str]
) -> tuple[dict[int, float], datetime | None]:
    """The first sample of each segment with its time, and the date at 0 s."""
    dates: dict[int, datetime | None] = {0: None}
    if size := header.settings.count(COMMON, "SegmentDataPoints"):
        if total > size * MAX_SEGMENTS:
            raise header.settings.wrong(f"SegmentDataPoints gives over {MAX_SEGMENTS:,} segments")
        dates = dict.fromkeys(range(0, total, size))
    for marker in markers:
        if marker.is_new_segment and marker.at < total:
            dates[marker.at] = dates.get(marker.at) or marker.date
    segments, started, paused, undated = {}, None, 0.0, 0
    for first, date in sorted(dates.items()):
        start = first / header.rate + paused
        if date and not started:
            started = date - timedelta(seconds=start)
        stated = (date - started).total_seconds() if date and started else -np.inf
        if stated > start + 0.5 / header.rate:
            start, paused = stated, stated - first / header.rate
        undated += first > 0 and stated < start - 1.5 / header.rate
        segments[first] = start
    if undated:
        notices.append(
            f"{undated} of the segments of {header.settings.path.name} have no usable date, so "
            "each is placed right after the one before it."
        )
    return segments, started


def events_of(
    markers: list[Marker], segments: dict[int, float], rate: float
) -> list[RecordedEvents]:
    """One group for each type. The marker that opens the recording is no event."""
    firsts, starts = np.array(list(segments)), np.array(list(segments.values()))

    def times(samples: list[int]) -> np.ndarray:
        segment = np.searchsorted(firsts, samples, side="right") - 1
        return starts[segment] + (samples - firsts[segment]) / rate

    kinds: dict[str, list[Marker]] = {}
    for marker in markers:
        if marker.at or not marker.is_new_segment:
            kinds.setdefault(marker.kind or "Marker", []).append(marker)
    events = []
    for kind, group in kinds.items():
        onsets, ends = times([marker.at for marker in group]), None
        lasting = np.array([marker.size > 1 for marker in group])  # one sample is an instant
        if lasting.any():
            lasts = times([marker.at + max(marker.size, 1) - 1 for marker in group])
            ends = np.where(lasting, lasts + 1 / rate, onsets)
        events.append(RecordedEvents(kind, onsets, [marker.text or kind for marker in group], ends))
    return events
