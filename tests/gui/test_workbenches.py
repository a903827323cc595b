import numpy as np
import pandas as pd
import pytest
import yaml
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QToolButton
from scipy.io import loadmat

from neurotic_like.base.job import Job
from neurotic_like.cli.main import main
from neurotic_like.demo import cortex
from neurotic_like.gui import pickers
from neurotic_like.gui.snapshot import settle
from tests.gui.driving import choose, fill, form, opened, pixels

pytestmark = pytest.mark.usefixtures("closing")

SERIES = [
    {"data_file": f"synthetic-cortex-{k}.vhdr", "value": value}
    for k, value in enumerate(cortex.INTENSITIES, start=1)
]
PROBE = {"spacing": 0.1, "bad": ["ch13"], "auxiliary": ["Stimulus"]}
SEARCH = [{"name": "go", "method": "ttl", "channel": "Stimulus"}]


@pytest.fixture(autouse=True)
def files(tmp_path):
    cortex.make_cortex(tmp_path, Job())


def saved(window, tmp_path):
    window.commands["save_tuning"].trigger()
    window.document.tuning.finish_saving()
    return yaml.safe_load((tmp_path / "made.yml").read_text())["made"]


@pytest.mark.parametrize("seconds", [0.05, 0.5, 27])
def test_a_probe_set_in_the_window_shows_its_sink_at_any_zoom(show, answer, tmp_path, seconds):
    window = show(recordings=SERIES, filters=[{"channels": "all", "lowpass": 300}])
    answer(window, "probe", spacing=0.1, order="16-1", bad=["ch13"], hidden=["ch1"])
    window.set_xsize(seconds)
    window.seek(21.311)
    settle(window)
    plot = window.view("laminar").plot
    plot.auto_scale()
    settle(window)
    assert plot.lane_names() == [f"ch{n}" for n in range(16, 1, -1)]
    assert window.view("auxiliary").lane_names() == ["Stimulus"]
    image = plot.drawn.behind
    at_peak = image.highs[int(21.311 / image.step) - image.first]
    assert plot.lane_names()[np.nanargmin(at_peak)] == "ch7"
    # −900 µV × 0.917 × 2 (1 − exp(−1 / 5.12)) / (0.1 mm)²
    assert np.nanmin(at_peak) == pytest.approx(-0.0293, rel=0.15)
    box, x = dict(plot.lanes())[9], round(plot.x_of(21.311))
    patch = pixels(plot)[int(box.top()) : int(box.bottom()), x - 2 : x + 3].astype(int)
    assert (patch[..., 0] - patch[..., 2] > 60).mean() > 0.15
    assert saved(window, tmp_path)["probe"]["channels"][:2] == ["ch16", "ch15"]


def test_all_of_512_channels_are_in_the_image_and_a_few_are_traces(show, tmp_path):
    samples = np.zeros((300, 512), np.int16)
    samples[100, 400] = -1000
    np.save(tmp_path / "d.npy", samples)
    layout = {"sampling_rate": 1000, "units": "uV", "channels_in": "columns"}
    drawn = (
        show(data_file="d.npy", io_args=layout, probe={"spacing": 0.1}).view("laminar").plot.drawn
    )
    assert len(drawn.traces) < 40
    assert np.nanmin(drawn.behind.highs[:, 400]) == pytest.approx(-0.2, rel=0.2)


def test_spikes_their_density_and_the_depth_overview(show, answer, qtbot, tmp_path):
    window = show(recordings=SERIES, probe=PROBE, event_searches=SEARCH)
    window.view("laminar").kind_box.activated.emit(1)
    fill(qtbot, window)
    assert len(window.view("spike_trains").lane_names()) == 15
    plot = window.view("laminar").plot
    assert np.nanmax(plot.drawn.behind.highs) > 0
    assert plot.color_bar.scale[2] == "spikes/s"

    answer(window, "depth", events="go", before=20, after=60)
    dock = window.view("depth")
    assert dock.status.text.startswith("44 events")
    assert np.nanargmin(np.fmin.reduce(dock.result[0].csd, axis=1)) == cortex.SINK
    qtbot.waitUntil(window.isActiveWindow)
    qtbot.keyClick(window, Qt.Key_Up)
    assert dock.target_box.currentText() == "ch8"
    keys = saved(window, tmp_path)
    assert (keys["depth_overview"]["target"], keys["multiunit"]["threshold"]) == ("ch8", 5)


def test_the_guided_dock_from_sweeps_to_a_replayed_export(
    show, answer, qtbot, tmp_path, monkeypatch
):
    window = show(recordings=SERIES, probe=PROBE)
    source = {"source": "stimulus_channel", "stimulus_channel": "Stimulus"}
    answer(window, "evoked", **source, before=20, after=150)
    dock = window.view("evoked")
    choose(dock.buttons["2. Windows"], "New…")
    fill(qtbot, window, name="{<b>", variable="lfp", channel="ch1", start=60, end=80)
    dock.averages.regions[0].setRegion((50, 90))
    qtbot.waitUntil(lambda: dock.editor.window.start == 0.05)
    settle(window)
    quiet = float(dock.table.item(0, 1).text())

    row = [f[:3] for f in dock.result.findings].index((2, cortex.JOLTED[1] + 1, "ch1"))
    dock.findings.setCurrentRow(row)
    settle(window)
    assert dock.averages.listDataItems()[-1].name() == "sweep 4"
    dock.findings.item(row).setCheckState(Qt.Unchecked)
    qtbot.waitUntil(lambda: bool(dock.editor.response.overrule))
    settle(window)
    assert float(dock.table.item(0, 1).text()) > quiet + 2e-5

    monkeypatch.setattr(pickers, "ask_for_folder", lambda *_: tmp_path / "clicked")
    dock.buttons["3. Export…"].click()
    settle(window)
    saved(window, tmp_path)
    assert main(["process", str(tmp_path / "made.yml"), "--out", str(tmp_path / "replayed")]) == 0
    clicked, replayed = (pd.read_csv(tmp_path / f"{f}/evoked.csv") for f in ("clicked", "replayed"))
    assert clicked.equals(replayed)
    assert clicked["Value"].tolist() == list(cortex.INTENSITIES)

    theirs = (tmp_path / "made.yml").rename(tmp_path / "theirs.yml")
    other = show(data_file=SERIES[0]["data_file"], evoked_responses=[{"name": "r", "after": 1}])
    monkeypatch.setattr(pickers, "ask_to_open", lambda *_: [theirs])
    choose(other.view("evoked").buttons["2. Windows"], "Take those of another experiment…")
    assert saved(other, tmp_path)["evoked_responses"][0]["windows"][0]["end"] == 0.09


def test_the_console_shows_a_computed_signal(show, answer, qtbot):
    window = show(recordings=SERIES, plots=[{"channel": "Stimulus"}])
    window.commands["dock.console"].trigger()
    settle(window)
    line = window.view("console").console.input
    line.setText('t, x = read("Stimulus"); show(t, x * -2, "mine", "V")')
    line.execCmd()
    qtbot.waitUntil(lambda: "mine" in window.view("traces").lane_names())
    answer(window, "filters", kind="low", lowpass=100)
    assert window.view("traces").drawn.ranges()[1].tolist() == [-10, 0]


def test_the_launcher_opens_a_folder_as_a_series(launcher, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(pickers, "ask_for_folder", lambda *_: tmp_path)
    launcher.commands["series"].trigger()
    form(qtbot).fill(values="1 2 4 8", units="mA")
    QApplication.activeModalWidget().accept()
    series = opened(qtbot, launcher).document.dataset.recording.series
    assert [(block.value, block.start) for block in series] == [(1, 0), (2, 7), (4, 14), (8, 21)]


def test_layers_channel_keys_and_the_laminar_exports(show, answer, qtbot, tmp_path, monkeypatch):
    window = show(recordings=SERIES, probe=PROBE, event_searches=SEARCH)
    dock = window.view("laminar")
    next(b for b in dock.findChildren(QToolButton) if b.text() == "Layer…").click()
    fill(qtbot, window, name="L4", channels=["ch6", "ch7"])
    assert saved(window, tmp_path)["probe"]["layers"] == {"L4": ["ch6", "ch7"]}
    for command in ("fewer_lanes", "lanes_down"):
        window.commands[command].trigger()
        settle(window)
    assert [index for index, _ in dock.plot.lanes()] == list(range(8, 16))

    monkeypatch.setattr(pickers, "ask_to_save", lambda _, __, suggested, ___: suggested)
    window.commands["lfp"].trigger()
    settle(window)
    assert (tmp_path / "converted.lfp").stat().st_size == 2 * 17 * 4 * cortex.RATE * cortex.SECONDS
    answer(window, "depth", events="go")
    window.view("depth").buttons["Export…"].click()
    settle(window)
    profile = loadmat(tmp_path / "depth_overview.mat", simplify_cells=True)["profiles"]
    assert profile["events_used"] == 44


def test_a_sweep_left_out_in_the_dialog_comes_back_when_unticked(show, qtbot):
    window = show(
        recordings=SERIES,
        evoked_responses=[{"name": "r", "stimulus_channel": "Stimulus", "after": 0.1}],
    )
    dock = window.view("evoked")
    dock.leave_button.click()
    fill(qtbot, window, recording=2, sweep=4)
    assert [one.counts[0] for one in dock.result.recordings] == [11, 10, 11, 11]
    dock.findings.item(0).setCheckState(Qt.Unchecked)
    qtbot.waitUntil(lambda: not dock.editor.response.overrule)
    settle(window)
    assert [one.counts[0] for one in dock.result.recordings] == [11] * 4
