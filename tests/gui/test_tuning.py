import numpy as np
import pytest
import yaml
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QMessageBox
from scipy.signal import butter, sosfiltfilt

from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.strip import OverviewStrip
from tests.gui.driving import drag, form, pixels, point
from tests.making import analog, pulses, write_mat

NOISE = np.random.default_rng(0).normal(size=(3, 10_000))
UNIT = {"name": "u", "channel": "a", "units": "uV", "amplitude": [80, 120]}


pytestmark = pytest.mark.usefixtures("closing")


@pytest.fixture
def noisy(show, tmp_path):
    write_mat(tmp_path / "d.mat", [analog(name, x) for name, x in zip("abc", NOISE, strict=True)])
    return show(data_file="d.mat")


@pytest.fixture
def spiky(show, tmp_path):
    small = pulses([1, 1.05, 1.1, 1.15, 9], height=50)
    write_mat(tmp_path / "d.mat", [analog("a", pulses([2, 6]) + small)])
    return show(
        data_file="d.mat",
        t_width=4,
        plots=[{"channel": "a", "ylim": [0, 150]}],
        amplitude_discriminators=[UNIT],
        burst_detectors=[{"spiketrain": "u", "thresholds": [10, 5]}],
    )


def saved(tmp_path):
    return yaml.safe_load((tmp_path / "made.yml").read_text())["made"]


def samples(window, name):
    return window.document.dataset.recording.channels[name].pieces[0].read()


def press(qtbot, window, dock, button, **values):
    window.view(dock).buttons[button].click()
    if values:
        (dialog := form(qtbot)).fill(**values)
        dialog.accept()
        assert not dialog.isVisible(), dialog.advice.text()
    settle(window)


def test_steps_chain_in_the_window_and_come_back_from_the_descriptor(
    noisy, answer, qtbot, show, tmp_path
):
    answer(noisy, "filters", kind="band", highpass=20, lowpass=200, order=2)
    press(qtbot, noisy, "filters", "Add…", kind="bipolar", channels=["a", "b"])
    band = sosfiltfilt(butter(2, [20, 200], "bandpass", fs=1000, output="sos"), NOISE)
    assert noisy.view("traces").lane_names() == ["a-b", "b", "c"]
    assert samples(noisy, "a-b") == pytest.approx(band[0] - band[1], abs=1e-8)
    assert "filters" not in saved(tmp_path)

    noisy.commands["save_tuning"].trigger()
    noisy.document.tuning.finish_saving()
    assert saved(tmp_path)["filters"] == [
        {"channels": ["all"], "highpass": 20, "lowpass": 200, "order": 2},
        {"channels": ["a", "b"], "reference": "bipolar"},
    ]
    assert np.array_equal(samples(show(tmp_path / "made.yml"), "a-b"), samples(noisy, "a-b"))


def test_raw_shows_beside_filtered_until_the_filter_is_reverted(noisy, answer):
    answer(noisy, "filters", kind="low", lowpass=10, channels=["b"])
    noisy.commands["raw"].trigger()
    settle(noisy)
    view = noisy.view("traces")
    assert view.lane_names() == ["a", "b raw", "b", "c"]
    assert view.drawn.ranges()[1, 1] > 3 * view.drawn.ranges()[2, 1]
    noisy.commands["revert_tuning"].trigger()
    assert view.lane_names() == ["a", "b", "c"]
    assert np.array_equal(samples(noisy, "b"), NOISE[1])


def test_steps_can_be_edited_moved_and_removed(noisy, answer, qtbot):
    answer(noisy, "filters", kind="notch", notch=50, harmonics=3)
    press(qtbot, noisy, "filters", "Add…", kind="median")
    press(qtbot, noisy, "filters", "Add…", kind="stop", bandstop=[5, 9], design="chebyshev2")
    steps = noisy.view("filters").steps
    steps.setCurrentRow(0)
    press(qtbot, noisy, "filters", "Edit…", notch=60)
    press(qtbot, noisy, "filters", "Down")
    steps.setCurrentRow(0)
    press(qtbot, noisy, "filters", "Remove")
    assert [steps.item(i).text() for i in range(steps.count())] == [
        "1. Notch 60 Hz × 3: all channels",
        "2. Band-stop 5–9 Hz, Chebyshev II: all channels",
    ]


def test_a_filter_that_cannot_work_is_refused_in_its_dialog(noisy, qtbot):
    noisy.commands["filters"].trigger()
    (dialog := form(qtbot)).fill(kind="low", lowpass=600)
    dialog.accept()
    assert "below 500 Hz" in dialog.advice.text()
    assert not noisy.document.tuning.is_unsaved
    dialog.reject()


def test_dragging_a_bound_brings_spikes_waveforms_and_bursts_along(spiky, tmp_path):
    spiky.commands["units"].trigger()
    settle(spiky)
    view, dock = spiky.view("traces"), spiky.view("units")
    assert dock.waveforms.shown[1].max(axis=1).tolist() == [100, 100]
    at = [QPoint(400, round(view.area.height() * (1 - value / 150))) for value in (80, 30)]
    drag(view, *at)
    settle(spiky)
    activity = spiky.document.dataset.activity
    assert activity.trains[0].times == pytest.approx([1, 1.05, 1.1, 1.15, 2, 6, 9])
    assert len(dock.waveforms.shown[1]) == 7
    assert dock.summary.text.endswith("7 spikes, 1 burst")
    spiky.commands["save_tuning"].trigger()
    spiky.document.tuning.finish_saving()
    (unit,) = saved(tmp_path)["amplitude_discriminators"]
    assert unit == UNIT | {"amplitude": [pytest.approx(30, abs=1), 120]}


def test_the_bounds_leave_the_trace_when_their_dock_goes_behind_another(spiky):
    for command, unit in ("units", "u"), ("dock.notes", None):
        spiky.commands[command].trigger()
        settle(spiky)
        assert spiky.document.tuning.unit == unit


def test_during_a_drag_the_spikes_in_view_follow(spiky):
    tuning = spiky.document.tuning
    tuning.choose("u")
    tuning.move_bounds([30, 60], (0, 4))
    settle(spiky)
    assert spiky.document.dataset.activity.trains[0].times == pytest.approx([1, 1.05, 1.1, 1.15, 6])


def test_a_first_unit_is_made_in_the_window_and_follows_a_new_filter(show, answer, qtbot, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([2, 6]))])
    window = show(data_file="d.mat")
    answer(window, "units", name="mine", amplitude=[60, 200], units="uV")
    assert window.view("spike_trains").isVisible()
    assert window.document.dataset.activity.trains[0].times.tolist() == [2, 6]
    answer(window, "filters", kind="low", lowpass=20)
    assert window.document.dataset.activity.trains[0].times.tolist() == []
    press(qtbot, window, "units", "Remove")
    assert window.document.dataset.activity.trains == []


def test_closing_asks_about_what_is_not_saved(noisy, answer, closing, tmp_path):
    answer(noisy, "filters", kind="high", highpass=3, channels=["c"])
    closing.append(QMessageBox.Cancel)
    assert not noisy.close()
    closing.append(QMessageBox.Save)
    assert noisy.close()
    assert saved(tmp_path)["filters"] == [{"channel": "c", "highpass": 3}]


def test_the_pointer_reads_off_time_and_value(spiky):
    view = spiky.view("traces")
    name, time, _, value, unit = view.tip_at(point(view, 2, "a")).split()
    assert (name, unit) == ("a:", "µV")
    assert (float(time), float(value)) == (2, 100)


def test_a_click_on_the_strip_goes_there(spiky, qtbot):
    strip = spiky.findChild(OverviewStrip)
    assert np.nanmax(strip.drawn.band.highs) == 100
    qtbot.mouseClick(strip, Qt.LeftButton, pos=QPoint(strip.width() * 3 // 4, 9))
    assert spiky.view("traces").t == pytest.approx(7.5, abs=0.02)


@pytest.mark.parametrize("seconds", [0.02, 0.5, 5, 90, 700, 2000])
def test_a_one_sample_spike_is_painted_at_every_zoom(show, tmp_path, seconds):
    samples = np.zeros((6_000_000, 1), np.int16)
    samples[3_000_017] = 100
    np.save(tmp_path / "d.npy", samples)
    window = show(
        data_file="d.npy",
        io_args={"sampling_rate": 3000, "units": "uV"},
        plots=[{"channel": "Column 0", "ylim": [-25, 125], "color": "#00ff00"}],
    )
    window.set_xsize(seconds)
    window.seek(3_000_017 / 3000 - seconds / 5)
    settle(window)
    view = window.view("traces")
    picture = pixels(view).astype(int)
    ys, xs = np.nonzero(picture[..., 1] - picture[..., 0] > 100)
    assert ys.min() == pytest.approx(view.area.height() / 6, abs=2)
    assert xs[ys.argmin()] == pytest.approx(view.x_of(3_000_017 / 3000), abs=2.5)


def test_peaks_below_zero_stay_peaks_and_a_click_moves_no_bound(show, qtbot, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([2, 6], height=40) - 2570)])
    unit = UNIT | {"amplitude": [-2540, -2000], "type": "peak"}
    plots = [{"channel": "a", "ylim": [-2575, -2525]}]
    window = show(data_file="d.mat", amplitude_discriminators=[unit], plots=plots)
    window.commands["units"].trigger()
    settle(window)
    press(qtbot, window, "units", "Edit…", name="u")
    view, tuning = window.view("traces"), window.document.tuning
    qtbot.mouseClick(view, Qt.LeftButton, pos=QPoint(400, 1))
    assert not tuning.is_unsaved
    drag(view, *(QPoint(400, round(view.area.height() * share)) for share in (0.3, 0.36)))
    settle(window)
    assert tuning.discriminator.amplitude == pytest.approx([-2543, -2000], abs=0.2)
    assert window.document.dataset.activity.trains[0].times.tolist() == [2, 6]


def test_saving_keeps_what_was_done_in_an_editor(spiky, closing, tmp_path):
    def edit(units):
        keys = saved(tmp_path) | {"amplitude_discriminators": units}
        (tmp_path / "made.yml").write_text(yaml.safe_dump({"made": keys}))

    tuning = spiky.document.tuning
    tuning.choose("u")
    tuning.move_bounds([30, 120], None)
    edit([UNIT | {"color": "red"}])
    closing.append(QMessageBox.Save)
    assert not spiky.close()
    assert tuning.is_unsaved
    edit([dict(UNIT), UNIT | {"name": "theirs", "amplitude": [1, 2]}])
    assert spiky.close()
    units = saved(tmp_path)["amplitude_discriminators"]
    assert [unit["amplitude"] for unit in units] == [[30, 120], [1, 2]]


def test_a_renamed_unit_keeps_the_decisions_on_its_bursts(spiky, qtbot):
    spiky.commands["units"].trigger()
    settle(spiky)
    press(qtbot, spiky, "units", "Edit…", amplitude=[30, 120])
    for command in ("next", "reject", "units"):
        spiky.commands[command].trigger()
    settle(spiky)
    press(qtbot, spiky, "units", "Edit…", name="z")
    assert len(spiky.document.dataset.proposals["u burst"]) == 1
    assert spiky.document.dataset.detections == []


def test_the_strip_shows_a_recording_with_fewer_samples_than_pixels(show, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", np.arange(60), rate=1)])
    assert np.nanmax(show(data_file="d.mat").findChild(OverviewStrip).drawn.band.highs) == 59
