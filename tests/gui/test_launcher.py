import threading

import pytest
from PyQt5.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt5.QtGui import QDropEvent
from PyQt5.QtWidgets import QLabel

from neurotic_like.dataset import discriminators
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.worker import Worker
from tests.gui.driving import opened
from tests.making import analog, pulses, write_mat
from tests.video_files import write_numbered_video


def drop(launcher, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    launcher.dropEvent(QDropEvent(QPointF(9, 9), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier))


@pytest.fixture
def files(tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([1]))])
    write_numbered_video(tmp_path / "v.mp4", 10)
    return tmp_path


@pytest.mark.parametrize(
    ("names", "docks"),
    [(["d.mat"], {"Signals"}), (["v.mp4"], {"Video"}), (["v.mp4", "d.mat"], {"Signals", "Video"})],
)
def test_dropped_files_open_with_no_yaml_and_become_recent(qtbot, launcher, files, names, docks):
    drop(launcher, *(files / name for name in names))
    window = opened(qtbot, launcher)
    assert set(window.viewers) & {"Signals", "Video"} == docks
    window.close()
    recent = launcher.page.recent
    assert recent.topLevelItem(0).text(0) == " + ".join(names)
    recent.itemActivated.emit(recent.topLevelItem(0), 0)
    assert set(opened(qtbot, launcher).viewers) >= docks


def test_datasets_are_listed_with_the_state_of_their_files(qtbot, launcher, files, message):
    (files / "a.yml").write_text(
        "one: {data_file: d.mat, description: First}\ntwo: {data_file: no.mat}\nthree: {t_width: x}"
    )
    launcher.open_files([files / "a.yml"])
    datasets = launcher.page.datasets
    qtbot.waitUntil(lambda: datasets.topLevelItemCount() == 3)
    assert [[datasets.topLevelItem(r).text(c) for c in range(3)] for r in range(3)] == [
        ["one", "Present", "First"],
        ["two", "1 missing", ""],
        ["three", "Has errors", ""],
    ]
    datasets.setCurrentItem(datasets.topLevelItem(2))
    launcher.commands["launch"].trigger()
    assert 'a.yml:3: dataset "three": t_width' in message()
    datasets.setCurrentItem(datasets.topLevelItem(0))
    launcher.commands["launch"].trigger()
    assert opened(qtbot, launcher).windowTitle().startswith("one")


def test_loading_shows_progress_and_can_be_cancelled(qtbot, launcher, files, monkeypatch):
    stopped = threading.Event()

    def endless(pairs, job):
        try:
            while not stopped.wait(0.01):
                job.report(0.5)
        finally:
            stopped.set()

    monkeypatch.setattr(discriminators, "discriminate", endless)
    unit = "{name: u, channel: a, amplitude: [1, 2]}"
    (files / "d.yml").write_text(f"d: {{data_file: d.mat, amplitude_discriminators: [{unit}]}}")
    launcher.open_files([files / "d.yml"])
    qtbot.waitUntil(lambda: launcher.page.progress.value() > 500, timeout=30_000)
    assert launcher.page.status.text() == "Detecting spikes"
    launcher.commands["cancel"].trigger()
    assert stopped.wait(5)
    assert not launcher.page.progress.isVisible()
    assert not launcher.windows


def test_the_demo_opens_with_nothing_amiss(qtbot, launcher):
    launcher.page.demo_buttons[0].click()
    window = opened(qtbot, launcher)
    assert "Synthetic" in window.windowTitle()
    assert window.notices.texts == []
    assert window.view("video").panes[0].shown is not None


def test_a_newer_request_replaces_a_waiting_one(qtbot, launcher):
    worker, started, go, done = Worker(launcher), threading.Event(), threading.Event(), []
    worker.submit(lambda _: (started.set(), go.wait(5), 0)[-1], done.append)
    started.wait(5)
    for number in (1, 2, 3):
        worker.submit(lambda _, number=number: number, done.append)
    go.set()
    qtbot.waitUntil(lambda: not worker.is_busy)
    assert done == [0, 3]


def test_the_theme_changes_after_a_window_has_closed(qtbot, launcher, files):
    drop(launcher, files / "d.mat")
    with qtbot.waitSignal((window := opened(qtbot, launcher)).destroyed):
        window.close()
    launcher.commands["theme.dark"].trigger()
    labels = launcher.findChildren(QLabel)
    assert all(label.palette().windowText().color().lightness() > 128 for label in labels)


def test_a_video_that_is_far_from_its_recording_is_synchronized(qtbot, launcher, files):
    write_mat(files / "d.mat", [analog("a", pulses([1]), t_start=640)])
    drop(launcher, files / "d.mat", files / "v.mp4")
    window = opened(qtbot, launcher)
    window.commands["synchronize"].trigger()
    (dock := window.view("sync")).buttons["This frame"].click()
    assert dock.buttons["This time"].isEnabled() and dock.t == 640
    dock.way.setCurrentText("They start together")
    dock.way.activated.emit(dock.way.currentIndex())
    dock.buttons["Apply and save"].click()
    settle(window)
    assert "video_offset: 640" in (files / "d.mat.yml").read_text()
