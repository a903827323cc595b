"""Makes the manual's pictures from the demo. Needs PyTorch, and no screen."""

import os
import tempfile
from pathlib import Path

from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication

from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.dataset.loading import load
from neurotic_like.demo import ieeg, make_demo
from neurotic_like.descriptor import read_descriptor
from neurotic_like.gui.application import application
from neurotic_like.gui.launcher import Launcher
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow

IMAGES = Path(__file__).parent / "images"


def opened(name: str) -> DatasetWindow:
    entry = read_descriptor(make_demo()).entry(name)
    window = DatasetWindow(load(entry, Job()), Look(Preferences()))
    window.show()
    settle(window)
    return window


def save(window: DatasetWindow, name: str) -> None:
    settle(window)
    QTest.qWait(100)  # for the layout
    window.grab().save(str(IMAGES / f"{name}.png"))


with tempfile.TemporaryDirectory() as folder:
    os.environ["NEUROTIC_LIKE_HOME"] = folder
    application(offscreen=True)
    Launcher(Look(Preferences())).grab().save(str(IMAGES / "welcome.png"))
    window = opened("Synthetic sea slug")
    window.seek(13.5)
    save(window, "demo")

    window.seek(8)
    for command in ("dock.data_frame", "next", "accept", "accept", "bad", "reject"):
        window.commands[command].trigger()
    save(window, "review")
    for command in ("dock.data_frame", "synchronize"):
        window.commands[command].trigger()
    buttons = window.view("sync").buttons
    for time in (4.01, 23.02, 41.0, 57.03):
        window.seek(time)
        buttons["This frame"].click()
        buttons["This time"].click()
    save(window, "synchronize")
    window.close()

    window = opened("Synthetic cortex")
    for key in ("epoch_encoder", "epochs", "event_list"):
        window.commands[f"dock.{key}"].trigger()
    window.set_xsize(0.25)
    window.seek(22.3)
    window.viewers["Laminar"]["dock"].raise_()
    window.auto_scale()
    save(window, "laminar")
    for key in ("auxiliary", "spike_trains"):
        window.commands[f"dock.{key}"].trigger()
    for command in ("depth", "evoked"):
        window.commands[command].trigger()
        save(window, command)
    window.close()

    window = opened("Synthetic HFOs")
    window.commands["dock.epoch_encoder"].trigger()
    window.commands["dock.epochs"].trigger()
    window.seek(ieeg.RIPPLES[0][0] - 0.2)
    save(window, "hfo")
    window.close()

    window = opened("Synthetic artifacts")
    for command in ("dock.epoch_encoder", "dock.epochs", "artifacts"):
        window.commands[command].trigger()
    save(window, "artifacts")
    dock = window.view("artifacts")
    dock.tabs.setCurrentIndex(1)
    dock.pages[1].buttons["train"].click()
    (form := QApplication.activeModalWidget()).fill(types=["movement", "hum"], more=True, epochs=12)
    form.accept()
    save(window, "training")
    dock.pages[1].outcome = None  # or closing would ask whether to discard it
    window.close()
