import threading

import pytest
import yaml
from PyQt5.QtWidgets import QApplication, QMessageBox

from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.dataset.loading import load
from neurotic_like.gui.launcher import Launcher
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow
from tests.gui.driving import form


@pytest.fixture(autouse=True)
def nothing_left_running(qapp):
    yield
    for widget in QApplication.topLevelWidgets():
        widget.close()
    workers = [thread for thread in threading.enumerate() if thread.name == "worker"]
    for thread in workers:
        thread.join(5)
    assert not any(thread.is_alive() for thread in workers)


@pytest.fixture
def show(qtbot, tmp_path):
    """Open a window on a file, or on descriptor keys whose files are in `tmp_path`."""

    def show(path=None, **keys):
        if path is None:
            (path := tmp_path / "made.yml").write_text(yaml.safe_dump({"made": keys}))
        window = DatasetWindow(load(describe_files([path]).entry(), Job()), Look(Preferences()))
        qtbot.addWidget(window)
        window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        settle(window)
        return window

    return show


@pytest.fixture
def launcher(qtbot):
    launcher = Launcher(Look(Preferences()))
    qtbot.addWidget(launcher)
    launcher.show()
    return launcher


@pytest.fixture
def message(qtbot):
    """Wait for a message box, close it, and give its text."""

    def message():
        qtbot.waitUntil(lambda: isinstance(QApplication.activeModalWidget(), QMessageBox))
        box = QApplication.activeModalWidget()
        text = box.text()
        box.accept()
        return text

    return message


@pytest.fixture
def answer(qtbot):
    """Run a command, and fill in and accept its dialog."""

    def answer(window, command, **values):
        window.commands[command].trigger()
        dialog = form(qtbot)
        dialog.fill(**values)
        dialog.accept()
        assert not dialog.isVisible(), dialog.advice.text()
        window.activateWindow()
        settle(window)

    return answer


@pytest.fixture
def closing(monkeypatch):
    """The answer to the question that closing asks."""
    answers = [QMessageBox.Discard]
    monkeypatch.setattr(QMessageBox, "question", lambda *_: answers[-1])
    yield answers
    answers.append(QMessageBox.Discard)
