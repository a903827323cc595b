import numpy as np
import pytest
import yaml
from PyQt5.QtWidgets import QTableWidget

from neurotic_like.gui.options_dialog import OptionsDialog
from tests.gui.driving import opened
from tests.readers.test_real_recordings import RECORDINGS


@pytest.mark.parametrize("name", [*RECORDINGS, "nwb/A8604-211122.nwb", "tdt/tank_incomplete"])
def test_each_real_recording_shows_its_data(show, data, name):
    window = show(data / name)
    assert window.notices.texts == [problem.brief for problem in window.document.dataset.problems]
    if window.document.dataset.traces:
        assert np.isfinite(window.view("traces").drawn[0].lines[0]).any()
    else:
        assert {"Epochs", "Spike trains"} & set(window.viewers)


def asked(qtbot, launcher):
    qtbot.waitUntil(lambda: launcher.findChild(OptionsDialog) is not None, timeout=30_000)
    return launcher.findChild(OptionsDialog)


def test_a_missing_rate_is_asked_for_once(qtbot, launcher, tmp_path):
    (path := tmp_path / "a.txt").write_text("7 8\n5 3\n9 1\n")
    launcher.open_files([path])
    dialog = asked(qtbot, launcher)
    assert dialog.findChild(QTableWidget).item(1, 1).text() == "3"
    for text in ("", "2 kHz", "2,500", "0"):
        dialog.fields["sampling_rate"].setText(text)
        assert not dialog.open_button.isEnabled()
    dialog.fields["sampling_rate"].setText("2500")
    dialog.fields["units"].setText("mV")
    dialog.open_button.click()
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
    dialog = asked(qtbot, launcher)
    dialog.fields["sampling_rate"].setText("10")
    dialog.open_button.click()
    opened(qtbot, launcher)
    assert path.read_text().endswith("# from the old rig\n  io_args: {sampling_rate: 10}\n")
