import numpy as np
import pandas as pd
import pytest
import yaml
from PyQt5.QtWidgets import QLabel

from neurotic_like.workbenches.photometry.gui.plot import FitPlot
from tests.gui.driving import fill, form

pytestmark = pytest.mark.usefixtures("closing")

TIMES = np.arange(1000) / 20
CONTROL = 100 + 20 * np.exp(-TIMES / 10)


def labels(window):
    return [trace.label for trace in window.document.dataset.traces]


def test_the_dialog_shows_the_fit_and_adds_a_saved_trace(show, qtbot, tmp_path):
    columns = {"Time (s)": TIMES, "F 405": CONTROL, "F 465": 2 * CONTROL + 30}
    pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False)
    window = show(data_file="a.csv", plots=[{"channel": "F 465"}])
    window.commands["photometry"].trigger()
    dialog = form(qtbot)
    summary, plot = dialog.findChild(QLabel, "summary"), dialog.findChild(FitPlot)
    qtbot.waitUntil(lambda: "F = 2 × control + 30, after a low-pass at 8 Hz" in summary.text())
    assert plot.above.listDataItems()[1].yData == pytest.approx(2 * CONTROL + 30, abs=0.01)
    assert dialog.rect().contains(plot.geometry())
    dialog.fill(lowpass=50)
    qtbot.waitUntil(lambda: "too high" in summary.text())
    assert not plot.above.listDataItems()
    fill(qtbot, window, lowpass=2)
    assert labels(window) == ["F 465", "dFF"]
    window.commands["save_tuning"].trigger()
    window.document.tuning.finish_saving()
    assert yaml.safe_load((tmp_path / "made.yml").read_text())["made"]["photometry"] == [
        {"name": "dFF", "signal": "F 465", "control": "F 405", "lowpass": 2}
    ]


def test_a_neurophotometrics_file_opens_with_dff_and_a_change_keeps_each_fibre(
    show, answer, tmp_path
):
    states = 1 + np.arange(1000) % 2
    columns = {"Timestamp": TIMES, "LedState": states} | dict.fromkeys(
        ["G0", "G1", "R2"], CONTROL * states
    )
    pd.DataFrame(columns).to_csv(tmp_path / "a.csv", index=False)
    window = show(tmp_path / "a.csv")
    assert labels(window)[6:] == ["G0 dFF", "G1 dFF"]
    answer(window, "photometry", name="NAc")
    assert labels(window)[6:] == ["NAc", "G1 dFF"]
