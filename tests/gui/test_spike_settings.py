import numpy as np
import pytest

from neurotic_like.gui.snapshot import settle
from tests.gui.driving import form
from tests.gui.test_tuning import NOISE, UNIT, press, saved
from tests.making import analog, pulses, write_mat

pytestmark = pytest.mark.usefixtures("closing")


def test_a_dead_time_and_the_least_burst_are_set_in_the_dock_and_saved(show, qtbot, tmp_path):
    times = np.array([1, 1.05, 3, 3.05, 3.1])
    write_mat(tmp_path / "d.mat", [analog("a", pulses(times) + pulses(times + 0.002, height=90))])
    window = show(data_file="d.mat", amplitude_discriminators=[UNIT])
    window.commands["units"].trigger()
    settle(window)
    dock = window.view("units")
    assert dock.doubt.isVisible() and "50% are within 3 ms" in dock.doubt.text
    press(qtbot, window, "units", "Edit…", dead_time=0.003, bursts=True, min_spikes=3)
    assert not dock.doubt.isVisible() and dock.summary.text.endswith("5 spikes, 1 burst")
    press(qtbot, window, "units", "Edit…", min_duration=0.05)
    window.commands["save_tuning"].trigger()
    window.document.tuning.finish_saving()
    assert saved(tmp_path)["amplitude_discriminators"] == [UNIT | {"dead_time": 0.003}]
    assert saved(tmp_path)["burst_detectors"] == [
        {"spiketrain": "u", "thresholds": [10, 5], "min_spikes": 3, "min_duration": 0.05}
    ]


def test_suggested_bounds_ignore_a_stray_sample_and_the_rail(show, qtbot, tmp_path):
    samples = 100 * np.sin(np.arange(10_000) / 9)
    samples[500], samples[2000:3000] = 1e6, 32767
    write_mat(tmp_path / "d.mat", [analog("a", samples)])
    show(data_file="d.mat").commands["units"].trigger()
    dialog = form(qtbot)
    qtbot.waitUntil(lambda: dialog.inputs["amplitude"].lines[1].text() != "")
    assert [line.text() for line in dialog.inputs["amplitude"].lines] == ["50", "110"]
    dialog.reject()


def test_a_filter_over_a_long_hole_gives_a_notice(show, answer, qtbot, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", np.r_[NOISE[0], np.full(500, np.nan), NOISE[1]])])
    window = show(data_file="d.mat")
    with qtbot.waitSignal(window.document.noticed) as told:
        answer(window, "filters", kind="low", lowpass=20)
    assert "1 gap of up to 0.5 s, from 10.000 s on" in told.args[0]
