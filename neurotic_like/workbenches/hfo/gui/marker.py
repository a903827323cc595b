"""Marks HFOs by eye: holds the chosen point and the outlined events, and acts on them."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PyQt5.QtCore import QObject, pyqtSignal

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError, counted, explain
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Signal
from neurotic_like.gui.document import Document
from neurotic_like.gui.worker import Worker
from neurotic_like.workbenches.hfo import assist
from neurotic_like.workbenches.hfo.assist import Span
from neurotic_like.workbenches.hfo.event_types import FEATURES
from neurotic_like.workbenches.hfo.gabor import Gabor
from neurotic_like.workbenches.hfo.keys import MarkingSettings
from neurotic_like.workbenches.hfo.marks import MAX_SECONDS, adding, marking_of, on_raw, overlapping
from neurotic_like.workbenches.hfo.rows import kinds_for, piece_at

ASSISTED, SNAPPED, MANUAL = MODES = ("Assisted", "By hand, snapped", "By hand")

Band = Sequence[float] | None  # None: the raw trace


class Marker(QObject):
    """Carries out the marking keys in order, so F, D and A can be typed faster than D runs."""

    changed = pyqtSignal()
    said = pyqtSignal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.mode = ASSISTED
        self.channel = ""
        self.band: Band = None
        self.pointer: float | None = None
        self.edges: list[float | None] = [None, None]
        self.outlined: list[Annotation] = []
        self._by_hand: list[Annotation] = []  # those of them that S and E gave
        self._steps: deque[tuple[Callable[[Job], Any], Callable[[Any], None]]] = deque()
        self._worker = Worker(self)
        self._worker.failed.connect(self._fail)
        self._worker.progressed.connect(lambda done, _: self.said.emit(f"Baseline: {done:.0%}"))

    @property
    def keys(self) -> MarkingSettings:
        return marking_of(self._document.dataset)

    def choose(self, channel: str) -> None:
        if channel != self.channel:
            self.channel, self.edges = channel, [None, None]
            self.changed.emit()

    def click(self, channel: str, time: float, band: Band, page: Span) -> None:
        self._point_at(channel, time, band)
        keys, signal, is_assisted = self.keys, self._signal(time), self.mode == ASSISTED
        where = f"{channel}, {time:.4f} s"
        if not (signal and band):
            self.said.emit(where)
            return
        span = max(time - assist.CLICK_REACH, page[0]), min(time + assist.CLICK_REACH, page[1])

        def work(job: Job) -> tuple[float, list[Annotation]]:
            around = time - assist.CLICK_REACH, time + assist.CLICK_REACH
            seen = assist.look(signal, band, keys, around, page, job)
            return seen.z_at(time), seen.detected(span) if is_assisted else []

        def show(found: tuple[float, list[Annotation]]) -> None:
            z = "no signal" if math.isnan(found[0]) else f"z = {found[0]:.2f}"
            self._outline(self._unmarked(found[1]), f"{where}: {z}. ")

        self._do(work, show)

    def click_hot_spot(self, spectra: Gabor, time: float, hz: float) -> None:
        self._point_at(self.channel, time, self.band)
        if (signal := self._signal(time)) and self.mode == ASSISTED:
            keys = self.keys

            def show(found: tuple[Span, list[Annotation]]) -> None:
                lead = "{:g}–{:g} Hz: ".format(*found[0]) + "no event passes the tests. " * (
                    not found[1]
                )
                self._outline(found[1], lead)

            self._do(lambda _: assist.hot_spot(signal, spectra, time, hz, keys), show)

    def detect(self, channels: Sequence[str], page: Span) -> None:
        if page[1] - page[0] > MAX_SECONDS:
            raise InputError(f"Zoom in to {MAX_SECONDS:g} s or less, or detect automatically.")
        keys, every = self.keys, self._document.dataset.recording.channels
        searched = [
            (piece, band)
            for name in channels
            for piece in every[name].between(*page)
            for band in keys.bands
            if band[1] < piece.rate / 2
        ]
        if not searched and any(every[name].between(*page) for name in channels):
            raise InputError(
                "No band lies below half the sampling rate of these channels. Set one under Views."
            )

        def work(job: Job) -> list[Annotation]:
            return [
                row
                for piece, band in searched
                for row in assist.look(piece, band, keys, page, page, job).detected(page)
            ]

        def show(rows: list[Annotation]) -> None:
            self.outlined = []
            new = self._unmarked(rows)
            self._outline(new, "" if new else "No new event on this page.")

        self._do(work, show)

    def set_edge(self, which: int, page: Span) -> None:
        """0 for the start and 1 for the end, at the clicked point or else at the cursor."""
        is_seen = self.pointer is not None and page[0] <= self.pointer <= page[1]
        self.edges[which] = self.pointer if is_seen else self._document.time
        self.changed.emit()
        times = sorted(time for time in self.edges if time is not None)
        if len(times) < 2:
            self.said.emit(f"Now click the {('end', 'start')[which]}, and press {'ES'[which]}.")
            return
        span, keys, band, snaps = (times[0], times[1]), self.keys, self.band, self.mode != MANUAL
        signal = self._signal(span[0])
        if not signal or signal is not self._signal(span[1]) or span[1] - span[0] > MAX_SECONDS:
            self.said.emit(f"An event lies in one sweep, and lasts {MAX_SECONDS:g} s or less.")
            return

        def work(job: Job) -> tuple[list[Annotation], str]:
            if band is None:
                return [on_raw(signal, span, kinds_for(keys, keys.bands[0]))], ""
            seen = assist.look(signal, band, keys, span, page, job)
            if snaps and (rows := seen.snapped(span)):
                return rows, ""
            return [seen.measured(span)], "Below the onset threshold, so not snapped. " * snaps

        def show(found: tuple[list[Annotation], str]) -> None:
            self.outlined = [row for row in self.outlined if row not in self._by_hand]
            self._by_hand = found[0]
            self._outline(*found)

        self._do(work, show)

    def drop(self, channel: str, time: float, reach: float) -> None:
        near = [
            r
            for r in self.outlined
            if r.channel == channel and r.start - reach <= time <= r.end + reach
        ]
        self.outlined = [row for row in self.outlined if row not in near[-1:]]
        self._outline([], "")

    def add(self) -> None:
        self.edges = [None, None]
        self._then(self._add)

    def turn_page(self) -> None:
        self.edges, self.pointer = [None, None], None
        self._then(self.clear)

    def clear(self) -> None:
        self.outlined = []
        self.said.emit("")
        self.changed.emit()

    def stop(self) -> None:
        self._steps.clear()
        self._worker.cancel()
        self.edges = [None, None]
        self.clear()

    def _add(self) -> None:
        document, rows = self._document, self.outlined
        if not rows:
            self.said.emit(
                "Nothing is outlined. Press D, click a band-passed trace, or use S and E."
            )
            return
        self.clear()
        document.edit(
            adding(document.dataset, document.stored, rows), f"Added {counted(len(rows), 'event')}"
        )
        document.select()

    def _point_at(self, channel: str, time: float, band: Band) -> None:
        self.choose(channel)
        self.pointer, self.band = time, band
        self.changed.emit()

    def _signal(self, time: float) -> Signal | None:
        channel = self._document.dataset.recording.channels.get(self.channel)
        return piece_at(channel, time) if channel else None

    def _unmarked(self, rows: list[Annotation]) -> list[Annotation]:
        return [row for row in rows if not overlapping(self._document.stored, row)]

    def _outline(self, rows: list[Annotation], lead: str) -> None:
        """New ones take the place of those that they overlap."""

        def is_replaced(old: Annotation) -> bool:
            return any(
                (r.channel, r.type) == (old.channel, old.type)
                and r.start <= old.end
                and old.start <= r.end
                for r in rows
            )

        self.outlined = [*(row for row in self.outlined if not is_replaced(row)), *rows]
        about = f"{describe(rows[0])}. " if len(rows) == 1 else ""
        rest = f"{len(self.outlined)} outlined: A adds, a right click drops." * bool(self.outlined)
        self.said.emit(lead + about + rest)
        self.changed.emit()

    def _then(self, act: Callable[[], None]) -> None:
        if self._steps:
            self._do(lambda _: None, lambda _: act())
        else:
            act()

    def _do(self, work: Callable[[Job], Any], then: Callable[[Any], None]) -> None:
        self._steps.append((work, then))
        if len(self._steps) == 1:
            self._next()

    def _next(self) -> None:
        if self._steps:
            work, then = self._steps[0]
            self._worker.submit(work, partial(self._finish, then))

    def _finish(self, then: Callable[[Any], None], result: Any) -> None:
        self._steps.popleft()
        self._next()
        try:
            then(result)
        except InputError as error:
            self._document.report(error)

    def _fail(self, error: Exception) -> None:
        self._finish(lambda _: self.said.emit(explain(error)), None)
        self._document.report(error)


def describe(row: Annotation) -> str:
    hz, cycles, z = (dict(row.extra).get(name, "?") for name in FEATURES[:3])
    return f"{(row.end - row.start) * 1000:.1f} ms, {hz} Hz, {cycles} cycles, peak z {z}"
