"""Converts the columns of a table to channels and events on one clock."""

import re
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.core.signal import ArraySource, Floats, Indexes
from neurotic_like.readers.formats.arrays.not_waveforms import kind_of
from neurotic_like.readers.formats.rows import selection, timing
from neurotic_like.readers.formats.rows.body import Body
from neurotic_like.readers.formats.rows.events import events_of
from neurotic_like.readers.formats.rows.header import Header
from neurotic_like.readers.formats.rows.labels import Label
from neurotic_like.readers.formats.rows.layout import no_numbers
from neurotic_like.readers.formats.rows.settings import Settings
from neurotic_like.readers.formats.rows.tokens import EMPTY, STAMP
from neurotic_like.readers.matrix import Column, from_columns, preview
from neurotic_like.readers.questions import RATE, UNITS, NeedsOptions, Question

_TIME_UNITS = Question("time_units", "Unit of the times", "ms", is_required=False)


@dataclass
class Table:
    """A table that has been parsed, from which a recording is made."""

    body: Body
    header: Header
    settings: Settings
    has_names: bool  # its headings were not skipped
    notices: list[str] = field(default_factory=list)

    def recording(self) -> Recording:
        body, settings = self.body, self.settings
        width = len(body.layout.kinds)
        every = list(range(width))
        self._used = [self._pick("usecols", i, every) for i in settings.usecols or every]
        clocks = self._clocks()
        channels = [i for i in self._used if i not in clocks and self._is_channel(i)]
        if not channels:
            raise no_numbers(body.path)
        # Some programs put a column of times before each channel, for they differ in rate.
        heads = [
            i for i in clocks if self._label(i) == self._label(clocks[0]) and i + 1 in channels
        ]
        if len(heads) < 2:
            return self._group(clocks, channels, with_events=True)
        spans = zip(heads, [0, *heads[1:]], [*heads[1:], width], strict=True)
        parts = [self._group([h], [i for i in channels if a <= i < b], not a) for h, a, b in spans]
        together = zip_longest(*(part.sweeps for part in parts), fillvalue=Sweep())
        sweeps = [Sweep([s for sweep in group for s in sweep.signals]) for group in together]
        return replace(parts[0], sweeps=sweeps, notices=[n for p in parts for n in p.notices])

    def _label(self, column: int) -> Label:
        return self.header.labels.get(column, Label())

    def _pick(self, key: str, index: int, columns: list[int]) -> int:
        if not -len(columns) <= index < len(columns):
            raise InputError(
                f"{self.body.path}: {key} in io_args has {index}, but there are {len(columns)} "
                "columns to choose from. They are counted from 0."
            )
        return columns[index]

    def _is_channel(self, column: int) -> bool:
        values, label = self.body.values[:, column], self._label(column)
        if self.body.layout.kinds[column] == STAMP:
            return False
        if np.isnan(values).all():  # a channel with no samples, or no column at all
            is_for_text = re.match("comment|mark|note|event|label|remark", label.name, re.I)
            return bool(label.name) and not is_for_text and column not in self.body.words
        layout = self.body.layout
        before = range(layout.valued[0], column)
        is_apart = np.isnan(values).mean() > 0.8 and any(
            layout.kinds[i] == EMPTY and not self._label(i).name for i in before
        )
        if is_apart and not self.settings.usecols:
            self.notices.append(f"{self.body.path.name}: numbers beside the table are left out.")
            return False
        is_headed = self.has_names and any(label.name for label in self.header.labels.values())
        return bool(self.settings.usecols) or not (is_headed and timing.is_counter(label, values))

    def _clocks(self) -> list[int]:
        settings = self.settings
        if settings.timecolumn is not None:
            return [self._pick("timecolumn", settings.timecolumn, self._used)]
        found = timing.time_columns(self.body, self.header.labels)
        if settings.rate:  # as in Neo, the rate is then enough, and no column need be left out
            return [i for i in found if i in self._used and self.header.labels]
        if not found and self._may_be_time():
            first = self.body.layout.valued[0]
            # Steps of 1 are a counter's, whatever the header's rate.
            if settings.time_unit or (
                timing.mean_step(self.body.values[:, first]) != 1 and self._times([first])
            ):
                return [first]
        return found

    def _may_be_time(self) -> bool:
        """Whether the first column rises, though nothing says that it is a time."""
        first, *others = self.body.layout.valued
        label = self._label(first)
        is_other = label.units or (label.name and label.is_counter)
        return bool(others and not is_other and timing.mean_step(self.body.values[:, first]))

    @property
    def _rate(self) -> float | None:
        rates = self.header.rates
        return max(rates) if rates and max(rates) / min(rates) < 1.001 else None

    def _times(self, clocks: list[int]) -> timing.Times | None:
        body, rate = self.body, self._rate or self.settings.rate
        stamps = [i for i in clocks if body.layout.kinds[i] == STAMP]
        stamped = timing.from_stamps(body, stamps)
        numeric = sorted(set(clocks) - set(stamps), key=lambda i: (not self._label(i).units, i))
        for i in numeric:
            label, values = self._label(i), body.values[:, i]
            times = timing.from_numbers(body.path.name, values, label, rate, self.settings)
            if times and not (times.notice and stamped):
                if stamped and stamped.started and not np.nan_to_num(times.seconds[0]):
                    return replace(times, started=stamped.started)
                return times
        return stamped

    def _columns(self, channels: list[int], rows: Indexes) -> list[Column]:
        is_whole = not len(rows) or rows[-1] == len(rows) - 1
        values = self.body.values[: len(rows)] if is_whole else self.body.values[rows]
        source = ArraySource(values, self.settings.gain)
        columns = []
        for i in channels:
            alias, label = f"Column {self._used.index(i) if i in self._used else i}", self._label(i)
            name = label.name if self.has_names and label.name else alias
            columns.append(Column(name, source, i, self.settings.units or label.units, alias))
        return columns

    def _group(self, clocks: list[int], channels: list[int], with_events: bool) -> Recording:
        body, settings, notices = self.body, self.settings, list[str]()
        times, seconds = self._times(clocks), None
        rows = selection.sample_rows(body, times is not None, settings.keeps_blanks, notices)
        if times:
            filled = ~np.isnan(body.values[:, channels]).all(axis=1) | ~np.isnan(times.seconds)
            rows = rows[filled[rows]]
            rows, seconds = selection.timed_rows(body, rows, times.seconds[rows], notices)
            notices += filter(None, [times.notice])
        elif not self._rate and not settings.rate and len(rows):
            self._ask(clocks, channels, rows)
        for i in channels:
            notices += selection.unread_cells(body, i, rows)
        part = self._laid_out(self._columns(channels, rows), len(rows), seconds)
        texts = self._text_columns(channels) if with_events else {}
        events = events_of(body, texts, rows, seconds, part, notices)
        started = times.started if times and times.started else self.header.started
        if settings.t_start is not None and settings.timecolumn is None:
            started = None  # the clock has been moved
        notices = [*self.notices, *notices, *part.notices]
        is_stamped = bool(started and times and times.started)
        return replace(part, events=events, started=started, notices=notices, is_stamped=is_stamped)

    def _laid_out(self, columns: list[Column], length: int, times: Floats | None) -> Recording:
        path, settings = self.body.path, self.settings
        start = float(times[0]) if times is not None and length else 0.0
        if settings.timecolumn is not None and times is not None:
            # Neo puts the times before sampling_rate and t_start.
            rate, options = self._rate or settings.rate, {}
        else:
            rate, options = self._rate, {RATE.key: settings.rate, "t_start": settings.t_start}
        return from_columns(path, columns, length, options, rate=rate, times=times, t_start=start)

    def _ask(self, clocks: list[int], channels: list[int], rows: Indexes) -> None:
        kinds = [kind_of((self._label(i).name.replace(" ", "_"),)) for i in channels]
        if all(kinds):
            raise InputError(
                f"{self.body.path} holds {kinds[0]}, to judge by its headings, and no waveform. "
                "Choose the recording that it belongs to. If it is a waveform, give its "
                "sampling_rate in io_args."
            )
        numeric = [i for i in clocks if self.body.layout.kinds[i] != STAMP]
        shown = self._columns(sorted(numeric + channels), rows[:8])
        questions, reason = [RATE], "does not state its sampling rate"
        if numeric or self._may_be_time():
            questions = [replace(RATE, is_required=False), _TIME_UNITS]
            reason = (
                "states neither the unit of its times nor its sampling rate (one is enough)"
                if numeric
                else f"{reason}, nor a unit for its first column, if that is time (one is enough)"
            )
        elif self.header.rates:
            reason = "states several sampling rates"
        if not all(self._label(i).units or self.settings.units for i in channels):
            questions.append(UNITS)
        raise NeedsOptions(self.body.path, reason, questions, preview(shown, min(len(rows), 8)))

    def _text_columns(self, channels: list[int]) -> dict[int, str]:
        wanted = set(self._used if self.settings.usecols else self.body.words)
        columns = (wanted & self.body.words.keys()) - {*channels, *self.body.layout.valued}
        return {i: self._label(i).name or "Comments" for i in sorted(columns)}
