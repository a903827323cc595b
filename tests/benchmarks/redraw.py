"""From a change of the time until the new traces are painted, beside two other viewers."""

import numpy as np
from PyQt5.QtCore import QEventLoop, QSize
from PyQt5.QtWidgets import QApplication

from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.strip import OverviewStrip
from tests.benchmarks.measuring import Result, median_seconds
from tests.benchmarks.recordings import GAIN, RATE, window_on, write_raw

SIZE = QSize(1600, 900)
HOP = 0.137  # s from one redraw to the next


def until(condition):
    QApplication.processEvents()
    while not condition():
        QApplication.processEvents(QEventLoop.WaitForMoreEvents)
    QApplication.processEvents()


def ours(keys, folder, seconds):
    window = window_on(keys | {"past_fraction": 0}, folder)
    view = window.view("traces")
    for viewer in window.viewers.values():
        viewer["dock"].setVisible(viewer["widget"] is view)
    view.lanes_wanted = len(view.traces)
    window.set_xsize(seconds)
    settle(window)
    window.resize(window.size() + SIZE - view.size())
    settle(window)
    until(lambda: not window.findChild(OverviewStrip).filler.is_busy)
    assert view.size() == SIZE

    def redraw(i):
        before = view.drawn
        window.seek(HOP * (i + 1))
        until(lambda: view.drawn is not before)
        assert len(view.drawn.traces) == len(view.traces)
        assert not view.drawn.band.is_pending.any()

    took = median_seconds(redraw, 21)
    window.close()
    return took


def ephyviewers(samples, seconds):
    import ephyviewer

    viewer, arrived = ephyviewer.TraceViewer.from_numpy(samples, float(RATE), 0.0, "traces"), []
    viewer.datagrabber.data_ready.connect(lambda time, *_: arrived.append(time))
    viewer.params["xratio"], viewer.params["xsize"] = 0, seconds
    viewer.resize(SIZE)
    viewer.show()
    until(lambda: arrived)
    viewer.auto_scale()

    def redraw(i):
        viewer.seek(HOP * (i + 1))
        until(lambda: arrived[-1] == viewer.t)
        QApplication.processEvents()  # the scene asks for its painting one turn later

    took = median_seconds(redraw, 3 if samples.size > 10**7 else 21)
    viewer.close()
    return took


def mnes(samples, seconds):
    import mne

    mne.set_log_level("error")
    mne.viz.set_browser_backend("qt")
    count = samples.shape[1]
    raw = mne.io.RawArray(samples.T * 1e-6, mne.create_info(count, RATE, "eeg"))
    options = {"precompute": False, "use_opengl": False, "overview_mode": "hidden"}
    browser = raw.plot(duration=seconds, n_channels=count, scalings={"eeg": 1e-4}, **options)
    browser.resize(SIZE)
    browser.show()
    QApplication.processEvents()

    def redraw(i):
        browser.mne.plt.setXRange(HOP * (i + 1), HOP * (i + 1) + seconds, padding=0)
        QApplication.processEvents()
        QApplication.processEvents()

    took = median_seconds(redraw, 3 if samples.size > 10**7 else 21)
    browser.close()
    return took


def run(folder):
    for channels, seconds, target in (64, 60, 30), (512, 10, 10), (5, 10, 2):
        keys = write_raw(path := folder / f"{channels}.bin", channels, seconds + 4)
        samples = np.fromfile(path, np.int16).reshape(-1, channels) * np.float32(GAIN)
        work, took = f"Redraw {channels} ch × 30 kHz, {seconds} s", ours(keys, folder, seconds)
        yield Result(work, took, "ephyviewer", ephyviewers(samples, seconds), at_least=target)
        yield Result(work, took, "mne-qt-browser", mnes(samples, seconds))
    keys = write_raw(folder / "long.bin", 64, 600)
    whole, second = ours(keys, folder, 600), ours(keys, folder, 1)
    yield Result("Redraw 64 ch, all 10 min in view", whole, "1 s in view", second, at_most=2)
