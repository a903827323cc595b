"""The window, `process` and `open_dataset` are views of one pipeline."""

import threading

import numpy as np
import pandas as pd
import pytest
import yaml
from PyQt5.QtCore import Qt

from neurotic_like import open_dataset
from neurotic_like.annotations.model import Annotation, Edit
from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.cli.main import main
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import read_descriptor
from neurotic_like.gui import pickers, tuning
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow
from tests.pipeline.rig import CHOICES, STIMULI, write_rig

pytestmark = pytest.mark.usefixtures("closing")


@pytest.fixture
def path(tmp_path):
    return write_rig(tmp_path)


def saved(path):
    return yaml.safe_load(path.read_text())["d"]


def test_all_three_agree_on_every_step(show, path, tmp_path, monkeypatch):
    keys = saved(path)
    path.write_text(yaml.safe_dump({"d": {k: v for k, v in keys.items() if k not in CHOICES}}))
    window = show(path)
    document = window.document
    for key in CHOICES:  # one by one, as a user sets them up
        document.tuning.change({key: keys[key]})
    settle(window)
    burst = document.dataset.proposals["u burst"][1]
    document.edit(Edit((burst,), (burst._replace(status="rejected"),)), "Rejected")
    document.edit(Edit(added=(Annotation(7.4, 8, "bite"),)), "Marked")
    window.commands["save_tuning"].trigger()
    settle(window)
    monkeypatch.setattr(pickers, "ask_for_folder", lambda *_: tmp_path)
    window.commands["results"].trigger()
    settle(window)
    assert main(["process", str(path), "--out", str(tmp_path / "out")]) == 0

    written = {file.stem: file for file in (tmp_path / "out").glob("*.csv")}
    assert written.keys() == {
        *("spikes", "detections", "cleaned", "hfo_summary"),
        *("evoked", "evoked_outliers", "evoked_channels"),
    }
    with open_dataset(path) as script:
        for name, file in written.items():
            assert (tmp_path / "d results" / file.name).read_bytes() == file.read_bytes()
            pd.testing.assert_frame_equal(script.table(name), pd.read_csv(file))
        shown = document.dataset
        drawn = {trace.channel.name: trace.channel for trace in window.view("traces").traces}
        drawn |= {f"{t.channel.name} RAUC": t.channel for t in window.view("traces_rauc").traces}
        drawn |= {
            "u rate": window.view("traces_rates").traces[0].channel,
            "b CSD": shown.channel("b CSD"),
        }
        for name, channel in drawn.items():
            assert np.array_equal(script.signal(name).magnitude[:, 0], channel.pieces[0].read())
        for train in shown.activity.trains:
            assert np.array_equal(script.spikes(train.name), train.times) and train.times.size
        detections = script.table("detections")
        assert [row.start for row in document.review.open] == pytest.approx(
            detections["Start (s)"].tolist(), abs=1e-6
        )
        assert set(detections["Source"]) == {"stim", "jump", "dense", "u burst", "noise", "ripple"}
        for title, table, column in [
            ("evoked", "evoked_averages", "Mean"),
            ("depth", "depth_overview", "LFP (V)"),
        ]:
            (dock := window.view(title)).summoned.emit()
            settle(window)
            means = (
                dock.result.recordings[0].lfp if title == "evoked" else dock.result[0].potentials
            )
            assert script.table(table)[column].tolist() == pytest.approx(means.ravel(), rel=1e-9)


def test_the_search_dialog_finds_what_process_finds_beside_a_blank_step(
    show, path, answer, tmp_path
):
    window = show(path)
    answer(window, "search", name="large", channel="a", threshold=500, min_interval=0.5)
    assert [row.start for row in window.document.dataset.proposals["large"]] == pytest.approx(
        STIMULI, abs=1e-3
    )
    assert main(["process", str(path), "--out", str(tmp_path / "out")]) == 0
    assert (pd.read_csv(tmp_path / "out/detections.csv")["Source"] == "large").sum() == len(STIMULI)


def test_marks_and_settings_are_undone_in_the_order_in_which_they_were_made(show, path, qtbot):
    window = show(path)
    document = window.document

    def state():
        settle(window)
        dataset = document.dataset
        return len(dataset.proposals["u burst"]), len(document.stored), saved(path).get("t_width")

    states = [state()]
    for act in [
        lambda: document.tuning.change({"burst_detectors": CHOICES["burst_detectors"][1]}),
        lambda: document.edit(Edit(added=(Annotation(7.4, 8, "bite"),)), "Marked"),
        lambda: document.change_settings({"t_width": 3}),
    ]:
        act()
        states.append(state())
    assert states == [(6, 2, None), (4, 2, None), (4, 3, None), (4, 3, 3)]
    for key, expected in [(Qt.Key_Z, states[-2::-1]), (Qt.Key_Y, states[1:])]:
        for one in expected:
            qtbot.keyClick(window, key, Qt.ControlModifier)
            assert state() == one


def test_unsaved_settings_survive_a_crash_but_not_being_discarded(show, path, qtbot):
    def reopened():
        dataset = load(read_descriptor(path).entry(), Job())
        qtbot.addWidget(window := DatasetWindow(dataset, Look(Preferences()), remembers=True))
        window.show()
        settle(window)
        return window

    crashed = show(path)  # it is never closed in time to save anything
    crashed.document.tuning.change({"burst_detectors": CHOICES["burst_detectors"][1]})
    window = reopened()
    assert len(window.document.dataset.proposals["u burst"]) == 4
    assert window.document.tuning.is_unsaved and "last time" in str(window.notices.texts)
    assert saved(path)["burst_detectors"] == CHOICES["burst_detectors"][0]
    window.close()
    assert len(reopened().document.dataset.proposals["u burst"]) == 6


def test_the_notice_of_restored_settings_goes_when_they_are_saved(show, path, qtbot):
    show(path).document.tuning.change({"t_width": 3})
    dataset = load(read_descriptor(path).entry(), Job())
    qtbot.addWidget(window := DatasetWindow(dataset, Look(Preferences()), remembers=True))
    assert "last time" in str(window.notices.texts)
    window.document.tuning.save()
    window.document.tuning.finish_saving()
    assert "last time" not in str(window.notices.texts) and saved(path)["t_width"] == 3


def test_the_descriptor_is_written_off_the_windows_thread(show, path, monkeypatch):
    threads, real = [], tuning.save_settings
    monkeypatch.setattr(
        tuning,
        "save_settings",
        lambda *given: threads.append(threading.current_thread()) or real(*given),
    )
    window = show(path)
    for text in ("one", "one, two"):
        window.view("notes").text.setPlainText(text)
        window.view("notes").finish()
    window.close()
    assert saved(path)["recording_notes"] == "one, two"
    assert threads and threading.main_thread() not in threads
