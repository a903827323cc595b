"""Plays the sound of a camera or a channel during playback, following the clock."""

import time
from functools import partial
from typing import Any

import numpy as np
from PyQt5.QtCore import QObject, QTimer

from neurotic_like.dataset.sounds import AudioSource, CameraSound, ChannelSound, Samples
from neurotic_like.gui.actions import Action
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.worker import Worker
from neurotic_like.video.sound import RATE

SPEEDS = (0.1, 4.0)  # beyond these, sound is only noise

_AHEAD, _PIECE = 0.15, 0.1  # s of sound that are kept queued, and read at a time
_IN_STEP = 0.04  # s that sound may be off before it is put right


class Speaker:
    """The system's sound output. Making one raises `OSError` if there is none."""

    def __init__(self, parent: QObject) -> None:
        try:
            from PyQt5 import QtMultimedia as qt
        except ImportError as error:
            raise OSError("the package libpulse-mainloop-glib0 is missing") from error
        form = qt.QAudioFormat()
        form.setCodec("audio/pcm")
        form.setSampleRate(RATE)
        form.setChannelCount(1)
        form.setSampleSize(16)
        form.setSampleType(qt.QAudioFormat.SampleType.SignedInt)
        if not qt.QAudioDeviceInfo.defaultOutputDevice().isFormatSupported(form):
            raise OSError("no sound device was found")
        self._output = qt.QAudioOutput(form, parent)
        self._output.setBufferSize(2 * int(RATE * (_AHEAD + 2 * _PIECE)))
        self._device: Any = None

    @property
    def queued(self) -> float:
        """Seconds that are written but not yet heard."""
        return (
            (self._output.bufferSize() - self._output.bytesFree()) / 2 / RATE
            if self._device
            else 0.0
        )

    def write(self, samples: Samples) -> None:
        self._device = self._device or self._output.start()
        if not self._device:
            raise OSError("the sound device cannot be opened")
        self._device.write((samples.clip(-1, 1) * 32767).astype("<i2").tobytes())

    def silence(self) -> None:
        if self._device:
            self._output.reset()
            self._output.stop()
            self._device = None


class AudioPlayback(QObject):
    """Keeps the speaker supplied with the chosen sound, and has the commands to choose it."""

    def __init__(self, document: Document, clock: Any, parent: Any) -> None:
        super().__init__(parent)
        self._document, self._clock, self._window = document, clock, parent
        self.choice: tuple[str, str] | None = None  # "camera" or "channel", and its name
        self._source: AudioSource | None = None
        self._speaker: Speaker | None = None
        self._next: float | None = None  # the recording time up to which sound is queued
        self._is_muted = self._has_no_device = False
        self._worker = Worker(self)
        self._worker.failed.connect(self._on_failure)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._feed)
        clock.timer_play.timeout.connect(
            lambda: None if self._timer.isActive() else self._timer.start(20)
        )
        if document.dataset.cameras:
            self.choose(("camera", document.camera.name))
        document.signals_changed.connect(self._follow_filters)

    def _follow_filters(self) -> None:
        if self.choice and self.choice[0] == "channel":
            self.choose(self.choice if self.choice in self._choices().values() else None)

    def actions(self) -> list[Action]:
        return [
            Action(
                "listen",
                "Listen to…",
                "Video",
                self._ask,
                enabled=lambda: bool(self._choices()),
                starts_group=True,
            ).with_tip("Choose the camera or the channel that you hear"),
            Action(
                "mute",
                "Mute",
                "Video",
                self._toggle,
                "Ctrl+M",
                lambda: bool(self.choice),
                lambda: self._is_muted,
            ),
        ]

    def choose(self, choice: tuple[str, str] | None) -> None:
        self.close()
        dataset, self.choice = self._document.dataset, choice
        if choice and choice[0] == "channel":
            self._source = ChannelSound(dataset.recording.channels[choice[1]])
        elif choice:
            key = next(key for key, camera in dataset.cameras.items() if camera.name == choice[1])
            self._source = CameraSound(lambda: self._document.dataset.cameras[key])

    def restore(self, saved: list[Any]) -> None:
        choice, self._is_muted = tuple(saved[0]) if saved[0] else None, bool(saved[1])
        if choice is None or choice in self._choices().values():
            self.choose(choice)

    @property
    def state(self) -> list[Any]:
        return [self.choice, self._is_muted]

    def close(self) -> None:
        self._stop()
        self._worker.close()
        if self._source:
            self._source.close()
        self._source = None

    def _choices(self) -> dict[str, Any]:
        dataset = self._document.dataset
        cameras = {f"The sound of {c.name}": ("camera", c.name) for c in dataset.cameras.values()}
        return cameras | {
            f"Channel {name}": ("channel", name) for name in dataset.recording.channels
        }

    def _ask(self) -> None:
        def apply(values: Values) -> None:
            self._is_muted = self._has_no_device = False
            self.choose(values["source"] or None)

        field = Field(
            "source",
            "During playback",
            "choice",
            self.choice or (),
            {"Nothing": (), **self._choices()},
        )
        Form(self._window, "Listen to", [field], apply)

    def _toggle(self) -> None:
        self._is_muted = not self._is_muted

    def _stop(self) -> None:
        self._timer.stop()
        self._worker.cancel()
        self._next = None
        if self._speaker:
            self._speaker.silence()

    def _heard_next(self) -> float:
        """The recording time at which a sample that is written now will be heard."""
        clock, queued = self._clock, self._speaker.queued if self._speaker else 0.0
        return float(clock.t + (time.time() - clock.last_time + queued) * clock.speed)

    def _feed(self) -> None:
        speed, source = self._clock.speed, self._source
        is_silent = self._is_muted or self._has_no_device or not SPEEDS[0] <= speed <= SPEEDS[1]
        if source is None or is_silent or not self._clock.timer_play.isActive():
            self._stop()
            return
        if (
            self._next is not None
            and abs(self._next - self._heard_next()) > (_AHEAD + 2 * _PIECE) * speed
        ):
            self._stop()  # the user has gone elsewhere
        elif not self._worker.is_busy and (self._speaker is None or self._speaker.queued < _AHEAD):
            start = self._heard_next() if self._next is None else self._next
            stop = start + _PIECE * speed
            self._worker.submit(
                lambda _: source.read(start, stop, int(_PIECE * RATE)),
                partial(self._play, start, stop),
            )

    def _play(self, start: float, stop: float, samples: Samples) -> None:
        self._next = stop
        if self._speaker is None and not samples.any():
            self._next = None  # a silent video needs no device
            return
        try:
            self._speaker = self._speaker or Speaker(self)
            late = (self._heard_next() - start) / self._clock.speed
            if abs(late) > _IN_STEP:
                shift = round(min(abs(late), _PIECE) * RATE)
                samples = (
                    samples[shift:] if late > 0 else np.append(np.zeros(shift, np.float32), samples)
                )
            self._speaker.write(samples)
        except OSError as error:
            self._has_no_device = True
            self._document.said.emit(f"Playing without sound: {error}.")

    def _on_failure(self, error: Exception) -> None:
        self._is_muted = True
        self._document.report(error)
