import numpy as np
import pytest
import yaml
from PyQt5.QtWidgets import QTableWidget

from tests.gui.driving import form, opened
from tests.readers.test_real_recordings import RECORDINGS


@pytest.mark.parametrize("name", [*RECORDINGS, "nwb/A8604-211122.nwb", "tdt/tank_incomplete"])
def test_each_real_recording_shows_its_data(show, data, name):
    window = show(data / name)
    assert window.notices.texts == [problem.brief for problem in window.document.dataset.problems]
    if window.document.dataset.traces:
        assert np.isfinite(window.view("traces").drawn.ranges()[0]).any()
    else:
        assert {"Epochs", "Spike trains"} & set(window.viewers)


def test_a_missing_rate_is_asked_for_once(qtbot, launcher, tmp_path):
    (path := tmp_path / "a.txt").write_text("7 8\n5 3\n9 1\n")
    launcher.open_files([path])
    dialog = form(qtbot)
    assert dialog.findChild(QTableWidget).item(1, 1).text() == "3"
    for text in ("", "2 kHz", "2,500", "0"):
        dialog.inputs["sampling_rate"].setText(text)
        dialog.accept()
        assert dialog.isVisible()
        assert "Sampling rate" in dialog.advice.text()
    dialog.inputs["sampling_rate"].setText("2500")
    dialog.inputs["units"].setText("mV")
    dialog.accept()
    opened(qtbot, launcher).close()
    io_args = {"sampling_rate": 2500, "units": "mV"}
    saved = yaml.safe_load((tmp_path / "a.txt.yml").read_text())
    assert saved == {"a.txt": {"data_file": "a.txt", "io_args": io_args}}

    launcher.open_files([path])
    piece = opened(qtbot, launcher).document.dataset.traces[0].channel.pieces[0]
    assert (piece.rate, piece.units) == (2500, "mV")


def test_the_answer_goes_into_the_datasets_own_descriptor(qtbot, launcher, tmp_path):
    (tmp_path / "a.txt").write_text("7\n5\n9\n")
    (path := tmp_path / "d.yml").write_text("rat:\n  data_file: a.txt  # from the old rig\n")
    launcher.open_files([path])
    dialog = form(qtbot)
    dialog.inputs["sampling_rate"].setText("10")
    dialog.accept()
    opened(qtbot, launcher)
    assert path.read_text().endswith("# from the old rig\n  io_args: {sampling_rate: 10}\n")
