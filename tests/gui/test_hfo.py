import runpy
from pathlib import Path

import pytest
import yaml
from PyQt5.QtCore import QPoint, Qt

from neurotic_like import plugins, read_annotations
from neurotic_like.annotations.model import Edit
from neurotic_like.dataset import loading
from neurotic_like.demo import ieeg
from neurotic_like.gui import pickers
from neurotic_like.gui.snapshot import settle
from neurotic_like.workbenches.hfo.methods.registry import methods
from tests.gui.driving import form, opened, point

pytestmark = pytest.mark.usefixtures("closing")

KEYS = {"data_file": "synthetic-ieeg.vhdr", "epoch_encoder_file": "marks.csv", "t_width": 1}
FIRST, _, FIRST_HZ = ieeg.RIPPLES[0]
BAND = "80–250 Hz"


@pytest.fixture(autouse=True)
def files(tmp_path):
    ieeg.make_ieeg(tmp_path)


@pytest.fixture
def window(show):
    window = show(**KEYS)
    window.commands["hfo"].trigger()
    window.seek(FIRST - 0.2)
    settle(window)
    return window


def press(qtbot, window, keys):
    qtbot.keyClicks(window, keys)
    settle(window)


def click(qtbot, window, time, pane=BAND, channel="HL1", button=Qt.LeftButton):
    plot = window.view("hfo").panes[pane]
    qtbot.mouseClick(plot, button, pos=point(plot, time, channel))
    settle(window)


def assert_ripples_are_proposed(window):
    """The sharp spikes ring in the band, and may be proposed too."""
    starts = [row.start for row in window.document.review.open]
    others = [t for t in starts if min(abs(t - spike) for spike, _ in ieeg.SPIKES) > 0.05]
    assert others == pytest.approx([time for time, *_ in ieeg.RIPPLES], abs=0.06)


def marks(window):
    return list(window.document.stored)


def test_f_d_a_marks_the_planted_ripples_however_fast_they_are_typed(qtbot, window, tmp_path):
    window.seek(0.3)
    press(qtbot, window, "fda" * 8)
    planted = [(time, f"HL{contact + 1}", hz) for time, contact, hz in ieeg.RIPPLES if time < 9]
    table = read_annotations(tmp_path / "marks.csv")
    assert table["Channel"].tolist() == [channel for _, channel, _ in planted]
    assert ((table["Start (s)"] + table["End (s)"]) / 2).tolist() == pytest.approx(
        [p[0] for p in planted], abs=0.015
    )
    assert table["Frequency (Hz)"].astype(float).tolist() == pytest.approx(
        [p[2] for p in planted], rel=0.05
    )
    press(qtbot, window, "da")  # what is marked is not offered again
    window.commands["undo"].trigger()
    assert len(marks(window)) == len(planted) - 1


def test_the_keys_are_off_while_the_dock_is_closed(qtbot, show):
    window = show(**KEYS)
    before = window.document.time
    press(qtbot, window, "fda")
    assert window.document.time == before


def test_a_click_shows_z_and_outlines_and_a_right_click_drops(qtbot, window):
    dock = window.view("hfo")
    click(qtbot, window, FIRST, channel="HL3")
    assert dock.marker.channel == "HL3" and not dock.marker.outlined
    click(qtbot, window, FIRST)
    assert float(dock.status.text.split("z = ")[1][:4]) > 5 and len(dock.marker.outlined) == 1
    click(qtbot, window, FIRST, button=Qt.RightButton)
    press(qtbot, window, "a")
    assert not marks(window)


def by_hand(qtbot, window, mode, start, end, pane=BAND):
    window.view("hfo").modes.activated.emit(mode)
    for time, key in [(start, "s"), (end, "e")]:
        click(qtbot, window, time, pane)
        press(qtbot, window, key)
    press(qtbot, window, "a")


def test_marks_by_hand_snap_or_stay_and_are_united(qtbot, window):
    press(qtbot, window, "d")
    (detected,) = window.view("hfo").marker.outlined
    qtbot.keyClick(window, Qt.Key_Escape)
    by_hand(qtbot, window, 1, FIRST - 0.005, FIRST + 0.005)
    (snapped,) = marks(window)
    assert snapped[:2] == pytest.approx(detected[:2], abs=0.0011)
    by_hand(qtbot, window, 2, FIRST + 0.01, FIRST + 0.1)
    (united,) = marks(window)
    assert united[:2] == pytest.approx((snapped.start, FIRST + 0.1), abs=0.002)
    assert float(dict(united.extra)["Cycles"]) > float(dict(snapped.extra)["Cycles"]) + 4
    by_hand(qtbot, window, 1, FIRST + 0.3, FIRST + 0.4, "Raw")
    assert [text for _, text in marks(window)[1].extra] == ["1000", "0", "0", "0", "0"]


def test_a_mark_that_is_shortened_is_measured_again(qtbot, window):
    press(qtbot, window, "da")
    (row,) = marks(window)
    window.document.edit(Edit((row,), (row._replace(end=FIRST + 0.002),)), "Moved")
    ratio = float(dict(marks(window)[0].extra)["Cycles"]) / float(dict(row.extra)["Cycles"])
    assert ratio == pytest.approx((FIRST + 0.002 - row.start) / (row.end - row.start), abs=0.06)


def test_a_mark_is_measured_again_on_a_channel_made_after_the_dock_opened(qtbot, window):
    window.document.tuning.change({"filters": [{"reference": "montage", "channels": "all"}]})
    settle(window)
    press(qtbot, window, "da")
    row = next(row for row in marks(window) if row.channel == "HL1-HL2")
    window.document.edit(Edit((row,), (row._replace(end=row.end + 0.001),)), "Moved")
    hz = dict(window.document.selected.extra)["Frequency (Hz)"]
    assert float(hz) == pytest.approx(FIRST_HZ, rel=0.1)


@pytest.mark.parametrize("percent", [None, 50])
def test_a_hot_spot_is_detected_in_its_own_band(qtbot, window, percent):
    window.document.tuning.update("hfo_marking", {"hot_spot_percent": percent})
    settle(window)
    plot = window.view("hfo").panes["Spectrogram"]
    qtbot.mouseClick(
        plot,
        Qt.LeftButton,
        pos=QPoint(round(plot.x_of(FIRST + 0.01)), round(plot.y_of(FIRST_HZ + 8))),
    )
    press(qtbot, window, "a")
    (row,) = marks(window)
    high, low = (float(text) for _, text in row.extra[:2])
    assert row.start < FIRST < row.end and (low + high) / 2 == pytest.approx(FIRST_HZ, abs=4)
    assert high - low == pytest.approx(20, abs=0.2 if percent is None else 8)


def test_a_montage_bands_and_a_detector_are_set_up_reviewed_saved_and_exported(
    qtbot, window, answer, tmp_path, monkeypatch
):
    dock = window.view("hfo")
    for index, values in [(2, {}), (0, {"bands": "80-250, 250–500 Hz"})]:
        dock.views.menu().actions()[index].trigger()
        (dialog := form(qtbot)).fill(**values)
        dialog.accept()
        settle(window)
    assert list(dock.panes) == ["Raw", BAND, "250–500 Hz", "Spectrogram"]
    assert dock.panes["250–500 Hz"].lane_names() == ["HL1-HL2", "HL2-HL3", "HL3-HL4"]
    answer(
        window, "hfo.detector", name="fast", method="ste", band=[250, 500], **{"ste.min_peaks": 8}
    )
    found = list(window.document.review.open)
    assert [row.start for row in found] == pytest.approx(
        [t for t, *_ in ieeg.FAST_RIPPLES], abs=0.015
    )
    assert {(row.label, row.channel) for row in found} == {("fastripple", "HL1-HL2")}
    window.seek(0)
    press(qtbot, window, "nyx")
    window.commands["hfo.summary"].trigger()
    settle(window)
    table = window.view("hfo_summary").table
    assert [table.item(0, column).text() for column in (0, 1, 3)] == ["HL1-HL2", "7", "7"]
    window.commands["save_tuning"].trigger()
    window.document.tuning.finish_saving()
    saved = yaml.safe_load((tmp_path / "made.yml").read_text())["made"]
    assert (
        saved["hfo_detectors"][0]["min_peaks"] == 8
        and saved["filters"][0]["reference"] == "montage"
    )

    for suffix in (".txt", ".tsv"):
        monkeypatch.setattr(
            pickers, "ask_to_save", lambda *_, suffix=suffix: tmp_path / f"out{suffix}"
        )
        answer(window, "hfo.export", format=suffix)
        assert len(read_annotations(tmp_path / f"out{suffix}")) == 7
    answer(window, "hfo.detector", remove=True)
    assert not window.document.review.open
    monkeypatch.setattr(pickers, "ask_to_open", lambda *_: [tmp_path / "out.mat"])
    answer(window, "hfo.import")
    assert sum(row.type == "fastripple" for row in marks(window)) == 7


def test_a_floating_view_keeps_in_step(qtbot, window):
    plot = window.view("hfo").panes[BAND]
    plot.parent().setFloating(True)
    window.seek(20)
    assert plot.span == window.view("hfo").panes["Raw"].span == pytest.approx((19.7, 20.7))


def test_a_labs_function_gets_a_dialog(window, answer, monkeypatch, request):
    plugin = runpy.run_path(str(Path(__file__).parents[2] / "examples/plugin/lab_teager.py"))[
        "PLUGIN"
    ]
    every = [*plugins.installed(), plugin]
    monkeypatch.setattr(plugins, "installed", lambda: every)
    methods.cache_clear()
    request.addfinalizer(methods.cache_clear)
    answer(
        window,
        "hfo.detector",
        method="teager",
        **{"teager.factor": 8, "teager.usual": "median", "teager.min_duration": 0.015},
    )
    assert_ripples_are_proposed(window)


def test_a_long_recording_opens_first_and_is_searched_then(qtbot, launcher, tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "_WORTH_DEFERRING", 0)
    keys = KEYS | {"hfo_detectors": [{"name": "ripple"}]}
    (path := tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
    launcher.open_files([path])
    assert_ripples_are_proposed(opened(qtbot, launcher))


def test_a_mark_that_is_extended_on_the_raw_trace_keeps_its_band(qtbot, window):
    press(qtbot, window, "da")
    (before,) = marks(window)
    for time, key in [(before.end - 0.01, "s"), (before.end + 0.02, "ea")]:
        click(qtbot, window, time, "Raw")
        press(qtbot, window, key)
    (after,) = marks(window)
    assert after.end > before.end and dict(after.extra)["Band low (Hz)"] == "80"


def test_a_detectors_export_states_its_settings_and_its_import_decides_nothing(
    qtbot, show, answer, tmp_path, monkeypatch
):
    detector = {"name": "ripple", "band": [80, 250], "onset_z": 2.5, "type": "fastripple"}
    window = show(**KEYS, hfo_detectors=[detector])
    before = list(window.document.review.open)
    for name in ("x.txt", "x.tsv"):
        monkeypatch.setattr(pickers, "ask_to_save", lambda *_, name=name: tmp_path / name)
        answer(window, "hfo.export", format=name[1:])
    text = (tmp_path / "x.txt").read_text()
    assert "Onset threshold: 2.5;" in text and text.count("fastripple") == len(before) > 0
    monkeypatch.setattr(pickers, "ask_to_open", lambda *_: [tmp_path / "x.tsv"])
    answer(window, "hfo.import")
    assert list(window.document.review.open) == before and not marks(window)


def test_the_spectrogram_and_the_sound_follow_a_montage(show):
    window = show(**KEYS)
    window.commands["dock.freqs"].trigger()
    (dock := window.view("freqs")).channel_box.setCurrentText("HL4")
    window.listening.choose(("channel", "HL4"))
    window.document.tuning.change({"filters": [{"reference": "montage", "channels": "all"}]})
    settle(window)
    assert dock.channel_box.currentText() == dock.plot.trace.label == "HL3-HL4"
    assert window.listening.choice is None
