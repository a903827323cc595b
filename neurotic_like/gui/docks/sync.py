"""The synchronization assistant, which fits a video's clock to matched moments or flashes."""

import math
from dataclasses import replace

import numpy as np
from PyQt5.QtCore import QSize, Qt
from PyQt5.QtWidgets import QHBoxLayout, QPlainTextEdit, QPushButton, QSizePolicy, QVBoxLayout

from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.job import Job
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.cameras import pulse_sources, pulse_trains
from neurotic_like.descriptor import Key
from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.controls import choice_box
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.gui.video.residuals import ResidualPlot
from neurotic_like.gui.worker import Worker
from neurotic_like.video.alignment import (
    ClockFit,
    align_edges,
    align_moments,
    stop_tags,
    suggested_jumps,
)
from neurotic_like.video.camera import Camera
from neurotic_like.video.pulses import flash_onsets

_MOMENTS, _LIGHT, _NOTES = "By matching moments", "By a flashing light", "Pauses from AxoGraph"
_TOGETHER = "They start together"
_ADVICE = {
    _MOMENTS: (
        'Step to a frame in which something happens, and press "This frame". Then move the cursor'
        ' to the same moment in the signals, and press "This time". One pair sets the offset; '
        "pairs far apart also give drift and pauses."
    ),
    _LIGHT: (
        'Choose the channel with the pulses that drove the light. Then press "Draw a box", and '
        "drag around the light in the video."
    ),
}


class SyncDock(View):
    """The dock that leads the user through synchronizing a camera, and shows the fit."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.result: ClockFit | None = None
        self._key: Key = document.camera_key
        self._moments: list[tuple[float, float]] = []
        self._frame_time: float | None = None  # of a pair that has only its frame so far
        self._flashes: Floats | None = None
        self._worker = Worker(self)
        self._worker.failed.connect(self._on_failure)
        self._worker.progressed.connect(
            lambda done, text: self._say(f"{text}: {done:.0%}. Esc stops it.")
        )

        ways = [
            _MOMENTS,
            _LIGHT,
            *([_NOTES] if suggested_jumps(document.dataset.recording) else []),
            *([_TOGETHER] if document.dataset.signal_span else []),
        ]
        self.way = choice_box(ways, lambda _: self._start_over())
        self.pulses = choice_box(
            pulse_sources(document.dataset), lambda _: self._match(), characters=12
        )
        self.buttons = {
            title: QPushButton(title)
            for title in ("This frame", "This time", "Undo pair", "Draw a box", "Apply and save")
        }
        slots = self._mark_frame, self._mark_time, self._undo, self._want_box, self._apply
        for button, slot in zip(self.buttons.values(), slots, strict=True):
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(slot)
        self.report, self.plot = QPlainTextEdit(), ResidualPlot(document.look)
        self.report.setReadOnly(True)
        self.report.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.report.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        bar, body, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.way, self.pulses, *self.buttons.values()):
            bar.addWidget(widget)
        bar.insertStretch(bar.count() - 1)
        body.addWidget(self.report, 3)
        body.addWidget(self.plot, 2)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.setSpacing(3)
        layout.addLayout(bar)
        layout.addLayout(body, 1)
        document.box_drawn.connect(self._read_light)
        document.cameras_changed.connect(
            lambda: None if self._key == document.camera_key else self._start_over()
        )
        self._start_over()

    def install(self, actions: ActionTable) -> None:
        actions.add(
            [
                Action(
                    "synchronize", "Synchronize…", "Video", self._summon, starts_group=True
                ).with_tip("Find the video's offset, drift and pauses")
            ]
        )
        actions["escape"].triggered.connect(self._stop)

    def refresh(self) -> None:
        """Nothing here depends on the time."""

    def sizeHint(self) -> QSize:
        return QSize(600, 9 * self.fontMetrics().height())

    @property
    def _camera(self) -> Camera:
        return self.document.dataset.cameras[self._key]

    @property
    def _stops(self) -> list[float]:
        """Where a pause would be, if there is one."""
        recording = self.document.dataset.recording
        known = [at for at, _ in self._camera.clock.jumps] + [
            sweep.span[0] for sweep in recording.sweeps[1:]
        ]
        return stop_tags(recording) + known

    def _summon(self) -> None:
        self.summoned.emit()
        self._go_to_video()

    def _go_to_video(self) -> None:
        if self._camera.frame_at(self.t) is None:
            self.time_changed.emit(self._camera.span[0])

    def _say(self, text: str) -> None:
        many = len(self.document.dataset.cameras) > 1
        self.report.setPlainText(
            f"Camera {self._camera.name} (click another to choose it). " * many + text
        )

    def _start_over(self) -> None:
        self._worker.cancel()
        self._key, self._moments, self._frame_time, self._flashes = (
            self.document.camera_key,
            [],
            None,
            None,
        )
        self.document.is_box_wanted = False
        way = self.way.currentText()
        self.pulses.setVisible(way == _LIGHT)
        for title, owner in [
            ("This frame", _MOMENTS),
            ("This time", _MOMENTS),
            ("Undo pair", _MOMENTS),
            ("Draw a box", _LIGHT),
        ]:
            self.buttons[title].setVisible(way == owner)
        self._show(None)
        if way == _TOGETHER and (span := self.document.dataset.signal_span):
            clock = replace(self._camera.clock, offset=span[0])
            self._show(ClockFit(clock, np.empty(0), np.empty(0), []))
        if way == _NOTES:
            clock = replace(
                self._camera.clock, jumps=suggested_jumps(self.document.dataset.recording)
            )
            advice = (
                "These lengths are in whole seconds. Apply them, then match a moment after "
                "each pause."
            )
            self._show(ClockFit(clock, np.empty(0), np.empty(0), [advice]))

    def _stop(self) -> None:
        if self._worker.is_busy or self.document.is_box_wanted:
            self._start_over()

    def _show(self, result: ClockFit | None) -> None:
        self.result, frame = result, self._camera.interval
        self.plot.show_fit(result if result and result.times.size else None, frame)
        self.buttons["Apply and save"].setEnabled(result is not None)
        self.buttons["This time"].setEnabled(self._frame_time is not None)
        self.buttons["Undo pair"].setEnabled(bool(self._moments))
        if result is None:
            self._say(_ADVICE.get(self.way.currentText(), ""))
            return
        clock = result.clock
        facts = [f"Offset {clock.offset:.4f} s", f"drift {(clock.rate - 1) * 1e6:+.0f} ppm"]
        facts += [f"a pause of {pause:.3f} s at {at:.3f} s" for at, pause in clock.jumps]
        if count := len(result.times):
            facts.append(
                f"{count} matched, the worst {np.abs(result.residuals).max() / frame:.1f} "
                "frames off"
            )
        self._say(
            "\n".join([", ".join(facts) + ".", *(f"⚠ {warning}" for warning in result.warnings)])
        )

    def _on_failure(self, error: Exception) -> None:
        self._show(None)
        self._say(explain(error))

    def _mark_frame(self) -> None:
        index = self._camera.frame_at(self.t)
        if index is None:
            self._say(
                "There is no frame here. The video covers {:g} to {:g} s.".format(
                    *self._camera.span
                )
            )
            return
        self._frame_time = float(self._camera.times[index])
        span = self.document.dataset.signal_span
        if span and not (span[0] < self._camera.span[1] and self._camera.span[0] < span[1]):
            self.time_changed.emit(span[0])  # the signals are nowhere near
        self.buttons["This time"].setEnabled(True)
        self._say(
            f"Frame {index} is marked. Move the cursor to the same moment in the signals (a "
            'double-click goes there), and press "This time".'
        )

    def _mark_time(self) -> None:
        if self._frame_time is not None:
            self._moments.append((self.t, self._frame_time))
            self._frame_time = None
            self._fit_moments()

    def _undo(self) -> None:
        self._moments.pop()
        self._fit_moments()

    def _fit_moments(self) -> None:
        camera = self._camera
        try:
            self._show(
                align_moments(self._moments, camera.interval, camera.clock, self._stops)
                if self._moments
                else None
            )
        except InputError as error:
            self._on_failure(error)

    def _want_box(self) -> None:
        self.document.is_box_wanted = True
        self.document.box_wanted.emit()
        self._say("Drag a box closely around the light. The wheel zooms the picture.")

    def _read_light(self, box: tuple[float, float, float, float]) -> None:
        """`box` is in shares of the picture."""
        self._start_over()
        camera = self._camera

        def work(job: Job) -> Floats:
            levels = []
            for video, part in job.part(0, 1, "Reading the light").each(camera.videos):
                left, top, right, bottom = np.multiply(box, video.size * 2)
                pixels = int(left), int(top), math.ceil(right), math.ceil(bottom)
                levels.append(video.brightness(pixels, part))
            return flash_onsets(np.concatenate(levels), camera.times)

        def keep(flashes: Floats) -> None:
            self._flashes = flashes
            self._match()

        self._worker.submit(work, keep)

    def _match(self) -> None:
        if (flashes := self._flashes) is None:
            return
        dataset, name = self.document.as_it_stands(), self.pulses.currentText()
        frame, stops = self._camera.interval, self._stops

        def work(job: Job) -> ClockFit:
            reading = job.part(0, 0.5, "Reading the pulses")
            trains = pulse_trains(dataset, name, reading, ("rising", "falling"))
            return align_edges(trains, flashes, frame, stops, job.part(0.5, 1, "Matching"))

        self._worker.cancel()
        self._worker.submit(work, self._show)

    def _apply(self) -> None:
        if self.result:
            self.document.set_clock(self._key, self.result.clock)
            self._frame_time = None
            self.buttons["Apply and save"].setEnabled(False)
            self._go_to_video()
