import numpy as np
import pandas as pd
import pytest
import yaml
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QMessageBox

from neurotic_like import read_annotations
from neurotic_like.cli.main import main
from neurotic_like.dataset.exclusions import changed_spans
from neurotic_like.demo import lfp
from neurotic_like.gui import pickers
from neurotic_like.gui.document import Range
from neurotic_like.gui.snapshot import settle
from neurotic_like.workbenches.artifacts.learning import model
from tests.gui.driving import choose, fill, pixels, point

pytestmark = pytest.mark.usefixtures("closing")

KEYS = {
    "data_file": "synthetic-lfp.vhdr",
    "annotations_file": "synthetic-lfp-hum.csv",
    "epoch_encoder_file": "marks.csv",
    "t_width": 10,
}


@pytest.fixture
def window(show, answer, tmp_path):
    lfp.make_lfp(tmp_path)
    window = show(**KEYS)
    answer(window, "artifacts", name="movement")
    return window


def page(window, index):
    window.view("artifacts").tabs.setCurrentIndex(index)
    return window.view("artifacts").pages[index]


def proposed(window, name="movement", channel="CA1"):
    return np.array(
        [r[:2] for r in window.document.review.open if (r.source, r.channel) == (name, channel)]
    )


def test_the_threshold_is_automatic_typed_dragged_or_taken_from_a_window(qtbot, window):
    label = page(window, 0)
    assert proposed(window) == pytest.approx(np.array(lfp.MOVEMENTS))
    plot = window.view("traces")
    inside, outside = (pixels(plot)[3 + 5, point(plot, time, "CA1").x()] for time in (2.35, 1.35))
    assert (inside != outside).any()

    label.typed.selectAll()
    qtbot.keyClicks(label.typed, "1e12")
    qtbot.keyClick(label.typed, Qt.Key_Return)
    settle(window)
    assert not len(proposed(window)) and len(proposed(window, channel="Cortex")) == len(
        lfp.MOVEMENTS
    )
    label.line.setValue(1)
    label.line.sigPositionChangeFinished.emit(label.line)
    qtbot.waitUntil(lambda: proposed(window).tolist() == [[0, lfp.SECONDS]])
    window.seek(2.35)
    label.buttons["cursor"].click()
    settle(window)
    samples = window.document.dataset.raw.channels["CA1"].pieces[0].read(2300, 2400)
    assert label.run.thresholds["CA1"] == pytest.approx(samples @ samples)
    assert any(start <= 2.35 < end for start, end in proposed(window))
    label.buttons["automatic"].click()
    settle(window)
    assert window.document.tuning.items("artifact_detectors") == [
        {"name": "movement", "method": "power", "window": 0.1}
    ]


def test_from_labels_through_training_and_a_saved_model_to_reviewed_artifacts(
    qtbot, window, tmp_path, monkeypatch
):
    pytest.importorskip("torch", reason="the learn extra is not installed")
    train = page(window, 1)
    train.buttons["train"].click()
    fill(
        qtbot, window, types=["movement", "hum"], more=True, epochs=3, learning_rate=0.001, batch=32
    )
    assert len(train.history) == 3
    network, power = (float(train.cells["Balanced accuracy", k].text()[:-1]) for k in (0, 1))
    assert network > 95 > power
    train.slider.setValue(500)
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "net.safetensors")
    train.buttons["save"].click()
    settle(window)
    found = proposed(window, "net")
    assert all(((found[:, 0] < end) & (found[:, 1] > start)).any() for start, end in lfp.HUMS)

    train.slider.setValue(600)
    train.buttons["save"].click()  # to the same file
    settle(window)
    assert page(window, 2).run.thresholds["CA1"] == 0.6

    window.view("epochs").reviewing.detector = "net"
    window.seek(0)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClicks(window, "nyx")
    assert read_annotations(tmp_path / "marks.csv")[["Source", "Status"]].to_numpy().tolist() == [
        ["net", "accepted"],
        ["net", "rejected"],
    ]
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "windows.csv")
    choose(page(window, 2).buttons["detector"], "Export its windows…")
    fill(qtbot, window)
    assert len(pd.read_csv(tmp_path / "windows.csv")) == 2 * 10 * lfp.SECONDS
    window.commands["save_tuning"].trigger()
    window.document.tuning.finish_saving()
    assert (
        yaml.safe_load((tmp_path / "made.yml").read_text())["made"]["artifact_detectors"][1][
            "model_file"
        ]
        == "net.safetensors"
    )
    assert main(["process", str(tmp_path / "made.yml"), "--out", str(tmp_path / "out")]) == 0
    assert len(pd.read_csv(tmp_path / "out/detections.csv")) == len(
        window.document.dataset.detections
    )


def test_the_stop_button_keeps_what_was_learned(qtbot, window, closing):
    pytest.importorskip("torch", reason="the learn extra is not installed")
    train = page(window, 1)
    train.changed.connect(lambda: train.buttons["stop"].click() if train.history else None)
    train.buttons["train"].click()
    fill(qtbot, window, network="lstm", more=True, epochs=9999)
    assert len(train.history) < 10 and train.buttons["save"].isEnabled()
    closing.append(QMessageBox.Cancel)
    assert not window.close()
    closing.pop()


def test_without_pytorch_the_window_says_what_to_install(window, monkeypatch, message):
    monkeypatch.setattr(model, "find_spec", lambda _: None)
    train = page(window, 1)
    assert train.advice.isVisible() and "pip install torch" in train.advice.text()
    train.buttons["train"].click()
    assert "CPU build is enough" in message()


def test_cleaning_follows_the_review_and_new_marks(qtbot, window):
    def largest(start, end):
        signal = window.document.dataset.traces[0].channel.pieces[0]
        return np.abs(np.diff(signal.read(round(start * 1000), round(end * 1000)), 2)).max()

    page(window, 3).buttons["Add…"].click()
    fill(qtbot, window, method="interpolate")
    assert largest(*lfp.MOVEMENTS[0]) < 1e-9 < 1 < largest(*lfp.HUMS[0])
    window.activateWindow()
    window.seek(0)
    for command in ("next", "reject"):
        window.commands[command].trigger()
    window.document.select_range(Range(*lfp.HUMS[0]))
    page(window, 0).buttons["mark"].click()
    settle(window)
    assert largest(*lfp.HUMS[0]) < 1e-9 < 1 < largest(*lfp.MOVEMENTS[0])
    assert window.view("traces").traces[0].channel is window.document.dataset.traces[0].channel
    window.commands["revert_tuning"].trigger()
    settle(window)
    assert largest(*lfp.HUMS[0]) > 1 and not window.document.dataset.get(changed_spans)
