"""Playing a 1080p, 60 Hz video beside traces, against the wall clock."""

import time

import numpy as np
from PyQt5.QtCore import QEventLoop, QTimer

from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import Entry
from neurotic_like.gui.application import application
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow
from tests.benchmarks.measuring import SHARED_DATA, Result

VIDEO = SHARED_DATA / "video/spider_video.mp4"
SECONDS = 10


def wait(seconds):
    QTimer.singleShot(int(seconds * 1000), (loop := QEventLoop()).quit)
    loop.exec()


def ours(folder):
    """The wall-clock time and the video time of each new frame."""
    keys = {"data_file": "a.npy", "io_args": {"sampling_rate": 5000, "units": "uV"}, "t_width": 10}
    dataset = load(Entry(keys | {"video_file": VIDEO, "video_offset": 0}, folder=folder), Job())
    window = DatasetWindow(dataset, Look(Preferences()))
    window.show()
    settle(window)
    pane, seen = window.view("video").panes[0], {}
    paint = pane.paintEvent
    pane.paintEvent = lambda event: (paint(event), seen.setdefault(pane.shown[0], time.time()))[0]
    window.commands["play"].trigger()
    began = time.time()
    wait(SECONDS)
    window.close()
    return np.array([(at - began, pane.camera.times[index]) for index, at in seen.items()]).T


def ephyviewers(samples):
    import ephyviewer

    window, seen = ephyviewer.MainViewer(play_interval=1 / 60), []
    window.add_view(ephyviewer.TraceViewer.from_numpy(samples, 5000.0, 0.0, "traces"))
    video = ephyviewer.VideoViewer.from_filenames([str(VIDEO)], None, "video")
    window.add_view(video, location="right")
    video.qframe_grabbers[0].frame_ready.connect(lambda *_: seen.append(1))
    window.set_xsize(10)
    window.resize(1366, 768)
    window.show()
    window.navigation_toolbar.on_play()
    wait(SECONDS)
    window.navigation_toolbar.on_stop_pause()
    window.close()
    return len(seen)


def run(folder):
    if not VIDEO.exists():
        return
    application()
    samples = np.random.default_rng(0).normal(0, 20, (40 * 5000, 5)).astype("f4")
    np.save(folder / "a.npy", samples)
    wall, shown = ours(folder)
    work = "Play 1080p at 60 Hz with 5 traces"
    yield Result(
        f"{work}: time between frames",
        SECONDS / len(wall),
        "ephyviewer",
        SECONDS / ephyviewers(samples),
    )
    yield Result(f"{work}: time taken", wall[-1], "the video's own", shown[-1], at_most=1.01)
