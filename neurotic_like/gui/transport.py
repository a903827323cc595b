"""The playback controls. ephyviewer's navigation bar keeps the time underneath them."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.application import plain_label
from neurotic_like.gui.controls import Hint, NumberBox, button_for, choice_box
from neurotic_like.gui.document import Document
from neurotic_like.gui.icons import icon
from neurotic_like.gui.strip import OverviewStrip

_STEPS = {
    "200 µs": 2e-4, "1 ms": 1e-3, "10 ms": 0.01, "100 ms": 0.1, "1 s": 1, "10 s": 10, "60 s": 60
}  # fmt: skip
_WIDTHS = (1e-4, 1e7)  # s


class Transport(QWidget):
    """The bar and the commands that play, step, zoom and go to a sweep."""

    width_changed = pyqtSignal(float)

    def __init__(self, clock: Any, document: Document, actions: ActionTable) -> None:
        super().__init__()
        self._clock, self._document, self._actions = clock, document, actions
        self._recording = document.dataset.raw  # for its sweeps and date, which are fixed
        self.seconds_shown = 1.0
        self.datetime_format = "%Y-%m-%d %H:%M:%S"
        self._shows_pause = False
        clock.speed = 1.0
        clock.timer_play.timeout.connect(self._skip_gap)

        self.time_box = NumberBox((clock.t_start, clock.t_stop), " s", 9, clock.seek)
        self.time_box.keeps_milliseconds = True
        self.width_box = NumberBox(_WIDTHS, " s", 5, self.set_width)
        self.speed_box = NumberBox((0.001, 1000), "×", 4, clock.on_change_speed)
        self.speed_box.show_value(1)
        self.step_box = choice_box(list(_STEPS), lambda _: None)
        self.step_box.setToolTip("The size of a step")
        sweeps = len(self._recording.sweeps)
        self.sweep_box = choice_box(
            [f"{i + 1} of {sweeps}" for i in range(sweeps)], self.go_to_sweep
        )
        self.date_label, self.status = plain_label(), Hint("")
        document.said.connect(self.status.say)
        self.strip = OverviewStrip(document, clock)

        actions.add(self._commands())
        self._lay_out(with_sweeps=sweeps > 1)
        clock.time_changed.connect(self.refresh)
        document.look.changed.connect(self._restyle)
        self._restyle()

    @property
    def is_playing(self) -> bool:
        return bool(self._clock.timer_play.isActive())

    def set_width(self, seconds: float) -> None:
        self.seconds_shown = min(max(seconds, _WIDTHS[0]), _WIDTHS[1])
        self.width_box.show_value(self.seconds_shown)
        self.strip.seconds_shown = self.seconds_shown
        self.strip.update()
        self.width_changed.emit(self.seconds_shown)

    def follow_span(self) -> None:
        """After a video has moved on the clock, or marks have come in."""
        self._clock.set_start_stop(*self._document.dataset.span, seek=False)
        self.time_box.blockSignals(True)
        self.time_box.setRange(self._clock.t_start, self._clock.t_stop)
        self.time_box.blockSignals(False)
        self.set_width(self.seconds_shown)
        self._clock.seek(self._clock.t)

    def fit_step(self) -> None:
        """Choose a step that suits the width."""
        suiting = sum(step <= self.seconds_shown / 4 for step in _STEPS.values())
        self.step_box.setCurrentIndex(min(max(suiting - 1, 0), list(_STEPS).index("1 s")))

    def go_to_sweep(self, index: int) -> None:
        """With the start of the sweep at the left edge."""
        if 0 <= index < len(self._recording.sweeps):
            start, stop = self._recording.sweeps[index].span
            past = self._document.dataset.settings.past_fraction
            self._clock.seek(start + min(past, 0.99) * min(self.seconds_shown, stop - start))

    def refresh(self) -> None:
        clock = self._clock
        if not self.time_box.hasFocus():
            self.time_box.show_value(clock.t)
        self.strip.update()
        self.sweep_box.setCurrentIndex(self._recording.sweep_at(clock.t))
        self.date_label.setText(
            self._date() if self._document.look.preferences.show_datetime else ""
        )
        if self._shows_pause != self.is_playing:
            self._restyle()

    def _date(self) -> str:
        if self._recording.started is None:
            return "No date in the file"
        try:
            moment = self._recording.started + timedelta(seconds=self._clock.t)
        except OverflowError:
            return "Date out of range"
        return moment.strftime(self.datetime_format)

    def _commands(self) -> list[Action]:
        clock = self._clock

        def by(seconds: Callable[[], float], sign: int) -> Callable[[], None]:
            return lambda: clock.seek(clock.t + sign * seconds())

        def step() -> float:
            return _STEPS[self.step_box.currentText()]

        def page() -> float:
            return self.seconds_shown

        def sweep(by: int) -> Callable[[], None]:
            return lambda: self.go_to_sweep(self._recording.sweep_at(clock.t) + by)

        def many() -> bool:
            return len(self._recording.sweeps) > 1

        return [
            Action("play", "Play or pause", "Go", self._play, "Space"),
            Action("back", "Step back", "Go", by(step, -1), "Left", starts_group=True),
            Action("forward", "Step forward", "Go", by(step, 1), "Right"),
            Action("larger_step", "Larger steps", "Go", lambda: self._resize_step(1), "Ctrl+Up"),
            Action(
                "smaller_step", "Smaller steps", "Go", lambda: self._resize_step(-1), "Ctrl+Down"
            ),
            Action("page_back", "Page back", "Go", by(page, -1), "PgUp", starts_group=True),
            Action("page_forward", "Page forward", "Go", by(page, 1), "PgDown"),
            Action("start", "Start", "Go", lambda: clock.seek(clock.t_start), "Home"),
            Action("end", "End", "Go", lambda: clock.seek(clock.t_stop), "End"),
            Action(
                "sweep_back",
                "Previous sweep",
                "Go",
                sweep(-1),
                "Ctrl+Left",
                many,
                starts_group=True,
            ),
            Action("sweep_forward", "Next sweep", "Go", sweep(1), "Ctrl+Right", many),
            Action("zoom_in", "Zoom in", "View", lambda: self.set_width(page() / 2), "+; ="),
            Action("zoom_out", "Zoom out", "View", lambda: self.set_width(page() * 2), "-"),
        ]

    def _lay_out(self, *, with_sweeps: bool) -> None:
        def button(id: str) -> QWidget:
            return button_for(self._actions[id])

        groups: list[list[QWidget]] = [
            [button("play"), plain_label("Speed"), self.speed_box],
            [button("back"), self.step_box, button("forward")],
            [plain_label("Time"), self.time_box],
            [plain_label("Width"), self.width_box, button("zoom_out"), button("zoom_in")],
            [plain_label("Sweep"), self.sweep_box] if with_sweeps else [],
            [button("auto_scale")],
        ]
        row = QHBoxLayout()
        row.setSpacing(4)
        for group in filter(None, groups):
            for widget in group:
                row.addWidget(widget)
            row.addSpacing(14)
        row.addWidget(self.status, 1)
        row.addWidget(self.date_label)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 3, 6, 0)
        layout.setSpacing(3)
        layout.addLayout(row)
        layout.addWidget(self.strip)

    def _restyle(self) -> None:
        self._shows_pause = self.is_playing
        shapes = {"back": "back", "forward": "forward", "zoom_in": "plus", "zoom_out": "minus"}
        for id, shape in (shapes | {"play": "pause" if self.is_playing else "play"}).items():
            self._actions[id].setIcon(icon(shape, self._document.look.theme.text))
        self.refresh()

    def _play(self) -> None:
        if not self.is_playing and self._clock.t >= self._clock.t_stop:
            self._clock.seek(self._clock.t_start)
        self._clock.on_play_pause_shortcut()
        self.refresh()

    def _skip_gap(self) -> None:
        """With no video, there is nothing to watch between sweeps."""
        sweeps, time = self._recording.sweeps, self._clock.t
        index = self._recording.sweep_at(time)
        if not self._document.dataset.cameras and index + 1 < len(sweeps):
            ended, resumes = sweeps[index].span[1], sweeps[index + 1].span[0]
            if time > ended and resumes - ended > self.seconds_shown:
                self._clock.seek(resumes)

    def _resize_step(self, by: int) -> None:
        self.step_box.setCurrentIndex(
            min(max(self.step_box.currentIndex() + by, 0), len(_STEPS) - 1)
        )
