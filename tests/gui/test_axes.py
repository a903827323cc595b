"""Every plot's drawn axis and readout give the number that is exported, or was recorded."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyqtgraph
import pytest
import yaml
from PyQt5.QtCore import QPoint, QPointF
from scipy.io import loadmat

from neurotic_like.base.job import Job
from neurotic_like.cli.main import main
from neurotic_like.demo import cortex, ieeg, lfp
from neurotic_like.gui import pickers
from neurotic_like.gui.docks.graphs import ColorBar
from neurotic_like.gui.docks.waveforms import WaveformPlot
from neurotic_like.gui.snapshot import settle
from neurotic_like.workbenches.hfo.gui.spectrogram import GaborPane
from tests.gui.axes import (
    drawn_axis,
    drawn_texts,
    in_base,
    is_number,
    number,
    place_of,
    readout,
    ruler,
    tip,
    unit_in,
)
from tests.gui.driving import pixels
from tests.making import analog, write_mat

pytestmark = pytest.mark.usefixtures("closing")

TIMES = np.arange(10_000) / 1000
BUMPS = np.exp(-((((TIMES % 1) - 0.3) / 0.05) ** 2))  # 1 at 0.3 s into each second
WINDOW = {"name": "w", "start": 0.1, "end": 0.5}


def sized(window):
    window.resize(1366, 768)
    settle(window)
    return window


def pick(window, box, text):
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())
    settle(window)


def exported(tmp_path):
    assert main(["process", str(tmp_path / "made.yml"), "--out", str(tmp_path / "out")]) == 0
    return tmp_path / "out"


def assert_line_reads(window, widget, plot, line, index, time, value, base):
    """Both the axes and the readout put this point of the line at `time` s and `value`."""
    at, (label, of_y) = place_of(plot, line, index), drawn_axis(plot, "left")
    unit = unit_in(label)
    slack = in_base(2 * abs(of_y[1]), unit, base)
    assert in_base(of_y(at.y()), unit, base) == pytest.approx(value, rel=1e-9, abs=slack)
    label, of_x = drawn_axis(plot, "bottom")
    assert unit_in(label) == "ms"
    assert of_x(at.x()) == pytest.approx(time * 1000, abs=2 * of_x[1])
    middle = QPointF(at.x(), plot.vb.sceneBoundingRect().center().y())
    return readout(tip(window, widget.viewport(), widget.mapFromScene(middle)))


def check_evoked(window, tmp_path, channels):
    dock, out = sized(window).view("evoked"), exported(tmp_path)
    table = pd.read_csv(out / "evoked.csv").set_index("Channel")
    means = loadmat(out / "evoked.mat", simplify_cells=True)["averages"]
    for name in channels:
        pick(window, dock.channel_box, name)
        row, plot = table.loc[name], dock.averages.plotItem
        (line,) = plot.listDataItems()
        peak = int(np.abs(means["time"] - row["Peak time (s)"]).argmin())
        given = row["Peak time (s)"], row["Peak"], row["Unit"]
        ms, _, value, unit = assert_line_reads(window, dock.averages, plot, line, peak, *given)
        sample = np.interp(ms / 1000, means["time"], means["lfp"][[*means["channels"]].index(name)])
        assert in_base(value, unit, row["Unit"]) == pytest.approx(sample, rel=1e-4)
        assert ms == pytest.approx(1000 * given[0], abs=3)
        for measure, base in [
            ("Area", row["Unit"] + "·s"),
            ("Peak time (s)", "s"),
            ("First derivative", row["Unit"] + "/s"),
            ("Peak", row["Unit"]),
        ]:
            pick(window, dock.measure_box, measure)
            plot = dock.curve.plotItem
            at, (label, of_y) = place_of(plot, *plot.listDataItems(), 0), drawn_axis(plot, "left")
            assert in_base(of_y(at.y()), label, base) == pytest.approx(row[measure], rel=0.03)
            *_, value, unit = readout(tip(window, dock.curve.viewport(), at.toPoint()))
            assert in_base(value, unit, base) == pytest.approx(row[measure], rel=1e-5)


@pytest.fixture
def bumps(tmp_path):
    signals = [
        analog("nerve", 20 * BUMPS),
        analog("cell", 40 * BUMPS, units="mV"),
        analog("force", 0.25 * BUMPS, units="N"),
    ]
    write_mat(tmp_path / "d.mat", signals)
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type\n1,,s\n2,,s\n3,,s\n")
    return {"data_file": "d.mat", "annotations_file": "e.csv"}


def test_evoked_axes_after_changing_channel(show, bumps, tmp_path, answer, monkeypatch):
    response = {"name": "r", "events": "s", "windows": [WINDOW]}
    window = show(**bumps, evoked_responses=[response])
    check_evoked(window, tmp_path, ["force", "nerve", "cell", "force"])

    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "f.svg")
    answer(window, "figure", what=window.view("evoked"), format=".svg")
    texts = {text.text for text in ElementTree.parse(tmp_path / "f.svg").iterfind(".//{*}text")}
    assert "0.2" in texts and "250" not in texts


def test_evoked_axes_on_the_aplysia_recording(show, aplysia, tmp_path):
    keys = yaml.safe_load((aplysia / "metadata.yml").read_text())["example dataset"]
    keys = {key: keys[key] for key in ("data_file", "epoch_encoder_file", "plots", "filters")}
    response = {"name": "r", "events": "B38", "after": 0.6, "windows": [WINDOW]}
    window = show(**keys, data_dir=str(aplysia / "example-data"), evoked_responses=[response])
    check_evoked(window, tmp_path, ["Force", "BN2", "Force"])


def lane_axes(view, lane):
    """The unit of a lane, and the values that the drawn ticks give to a height and to an x."""
    box, texts = dict(view.lanes())[lane], drawn_texts(view)
    own = [(t, at) for t, at in texts if at.x() < box.left() and box.top() <= at.y() < box.bottom()]
    (unit,) = (t for t, _ in own if not is_number(t) and t != view.traces[lane].label)
    times = [(at.x(), t) for t, at in texts if at.y() > view.area.bottom() and is_number(t)]
    return unit, ruler([(at.y(), t) for t, at in own if is_number(t)]), ruler(times)


def assert_lane_reads(window, view, lane, time, value, base):
    """The trace is painted where the axis says `value`, and the readout agrees at any height."""
    (unit, of_y, of_x), box = lane_axes(view, lane), dict(view.lanes())[lane]
    x, top = round((of_x - time).roots[0]), int(box.top()) + 1
    column = pixels(view)[top : int(box.bottom()), x].astype(int)
    y = top + np.abs(column - np.median(column, axis=0)).sum(axis=1).argmax()
    slack = in_base(2.5 * abs(of_y[1]), unit, base)
    assert in_base(of_y(y), unit, base) == pytest.approx(value, abs=slack)
    (text,) = {tip(window, view, QPoint(x, top + down)) for down in (2, int(box.height()) - 4)}
    seconds, _, said, own = readout(text)
    assert own == unit and seconds == pytest.approx(time, abs=2 * of_x[1])
    assert in_base(said, unit, base) == pytest.approx(value, rel=0.01)
    return seconds, in_base(said, unit, base)


@pytest.mark.parametrize("units", [("uV", "uV", "mN"), ("mV", "V", "N")])
def test_traces_and_their_figure_in_any_unit(show, bumps, units, answer, tmp_path, monkeypatch):
    peaks = {"nerve": (20e-6, "V"), "cell": (0.04, "V"), "force": (0.25, "N")}
    plots = [{"channel": name, "units": unit} for name, unit in zip(peaks, units, strict=True)]
    window = sized(show(**bumps, plots=plots, t_width=2))
    window.seek(1.9)
    settle(window)
    for lane, (peak, base) in enumerate(peaks.values()):
        time, value = assert_lane_reads(window, window.view("traces"), lane, 2.3, peak, base)
        assert value == pytest.approx(peak * BUMPS[round(time * 1000)], rel=1e-5)

    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "f.svg")
    answer(window, "figure", format=".svg", labels="none")
    root = ElementTree.parse(tmp_path / "f.svg").getroot()

    def height(id):
        paths = (p.get("d") for g in root.iter() if g.get("id") == id for p in g if p.get("d"))
        return np.ptp(np.array(re.findall(r"[-\d.]+", max(paths, key=len)), float)[1::2])

    bars = [t.text.split() for t in root.iterfind(".//{*}text") if re.match(r"\d.* .?[VN]", t.text)]
    for i, ((size, unit), (peak, base)) in enumerate(zip(bars, peaks.values(), strict=True)):
        measured = height(f"trace-{i}") / height(f"bar-{i}") * in_base(float(size), unit, base)
        assert measured == pytest.approx(peak, rel=0.01)


def test_the_readout_of_the_aplysia_recording_is_neos_sample(show, aplysia):
    import neo

    path = aplysia / "example-data/data.axgx"
    nerves, force = neo.io.AxographIO(str(path)).read_block().segments[0].analogsignals
    signals = {"BN2": nerves[:, 2], "Force": force}
    window = sized(show(data_file=str(path), plots=[{"channel": "BN2"}, {"channel": "Force"}]))
    view = window.view("traces")
    for (_, box), name, base in zip(view.lanes(), ["BN2", "Force"], "VN", strict=True):
        for x in (600, 700, 800):
            time, _, value, unit = readout(tip(window, view, QPoint(x, int(box.top()) + 5)))
            signal = signals[name]
            index = round((time - float(signal.t_start)) * float(signal.sampling_rate))
            expected = float(signal[index, 0].rescale(base))
            assert in_base(value, unit, base) == pytest.approx(expected, rel=1e-4)


def test_a_trace_in_a_new_unit_drops_its_old_scale_and_a_hole_is_missing(show, bumps):
    window = sized(show(**bumps, plots=[{"channel": "nerve"}], t_width=2))
    view, console = window.view("traces"), window.view("console")
    window.seek(1.9)
    for unit, gain in ("uV", 3000), ("mV", 3):
        console.show_signal(TIMES, np.where(TIMES < 2.8, gain * BUMPS, np.nan), "mine", unit)
        settle(window)
        assert_lane_reads(window, view, 1, 2.3, 3e-3, "V")
        view.scale(0.9, QPoint(500, 0))
    assert tip(window, view, QPoint(round(view.x_of(3)), view.height() - 60)).endswith("missing")


def test_two_rates_of_a_unit_and_a_channel_plotted_twice_have_a_lane_each(show, bumps):
    window = show(
        **bumps,
        plots=[{"channel": "nerve"}] * 2,
        t_width=2,
        amplitude_discriminators=[{"name": "u", "channel": "nerve", "amplitude": [10, 30]}],
        firing_rates=[{"name": "u", "kernel": "GaussianKernel", "sigma": s} for s in (0.1, 0.05)],
    )
    sized(window).seek(1.9)
    window.view("traces_rates").parent().setFloating(True)
    window.view("traces_rates").parent().resize(1200, 400)
    settle(window)
    for lane, sigma in enumerate((0.1, 0.05)):
        peak = 1 / sigma / (2 * np.pi) ** 0.5
        assert_lane_reads(window, window.view("traces_rates"), lane, 2.3, peak, "Hz")
    assert window.view("traces").lane_names() == ["nerve", "nerve (2)"]


@pytest.mark.parametrize(("unit", "size"), [("uV", 1), ("mV", 1e-3)])
def test_areas_rates_and_waveforms(show, bumps, unit, size):
    window = show(
        **bumps,
        plots=[{"channel": "nerve", "units": unit}],
        t_width=2,
        rauc_bin_duration=0.2,
        amplitude_discriminators=[
            {"name": "u", "channel": "nerve", "amplitude": [10 * size, 30 * size]}
        ],
        firing_rates=[{"name": "u", "kernel": "GaussianKernel", "sigma": 0.1}],
    )
    sized(window).seek(1.9)
    area = 20e-6 * BUMPS[200:400].sum() / 1000
    for key, value, base in (
        ("traces_rauc", area, "V·s"),
        ("traces_rates", 1 / 0.1 / (2 * np.pi) ** 0.5, "Hz"),
    ):
        window.commands[f"dock.{key}"].setChecked(True)
        view = window.view(key)
        view.parent().setFloating(True)
        view.parent().resize(1200, 300)
        settle(window)
        assert_lane_reads(window, view, 0, 2.3, value, base)

    window.commands["units"].trigger()
    window.document.tuning.choose("u")
    settle(window)
    plot = window.findChild(WaveformPlot)
    texts, line = drawn_texts(plot), plot.fontMetrics().height()
    of_y = ruler([(at.y(), t) for t, at in texts if is_number(t) and at.x() < 2 * line])
    column = pixels(plot)[line : -line - 2, (plot.width() + 2 * line) // 2].astype(int)
    peak = of_y(line + np.ptp(column, axis=1).argmax())
    assert in_base(peak, texts[0][0].split()[0], "V") == pytest.approx(20e-6, rel=0.01)


def test_the_spectrogram_after_changing_channel_and_unit(show, tmp_path):
    noise = np.random.default_rng(0).normal(size=len(TIMES))
    tones = {"a": 100, "b": 300}
    waves = [analog(n, noise + 100 * np.sin(2 * np.pi * hz * TIMES)) for n, hz in tones.items()]
    write_mat(tmp_path / "d.mat", waves)
    plots = [{"channel": "a", "units": "uV"}, {"channel": "b", "units": "mV"}]
    window = sized(show(data_file="d.mat", plots=plots, t_width=4))
    window.commands["dock.freqs"].trigger()
    window.seek(5)
    dock = window.view("freqs")
    for name, unit in ("b", "mV"), ("a", "µV"):
        pick(window, dock.channel_box, name)
        texts = drawn_texts(dock.plot)
        hertz = [(at.y(), t[:-3]) for t, at in texts if t.endswith(" Hz")]
        of_y = ruler(hertz[1:-1] if len(hertz) > 3 else hertz)
        column = pixels(dock.plot)[: int(dock.plot.area.bottom()), dock.plot.width() - 99, 1]
        assert of_y(column.argmax()) == pytest.approx(tones[name], abs=3 * abs(of_y[1]))
        assert dock._reference.text() == f"0 dB = 1 {unit}²/Hz"
        # A Hann window spreads a tone's power, A²/2, over 1.5 rows.
        density = (100e-6 / in_base(1, unit, "V")) ** 2 / 2 / 1.5 / dock.plot.parts[0].step_hz
        top = max(number(t[:-3]) for t, _ in texts if t.endswith(" dB"))
        assert top == pytest.approx(10 * np.log10(density), abs=2)


def test_the_depth_overview_and_the_laminar_bars(show, tmp_path, monkeypatch):
    cortex.make_cortex(tmp_path, Job())
    window = show(
        data_file="synthetic-cortex-4.vhdr",
        probe={"spacing": 0.1, "bad": ["ch13"], "auxiliary": ["Stimulus"]},
        event_searches=[{"name": "go", "method": "ttl", "channel": "Stimulus"}],
        depth_overview={"events": "go", "before": 0.02, "after": 0.06},
    )
    view = sized(window).view("laminar").plot
    lines, trace, box = [], view.traces[0], view.drawn_lanes()[0][1]
    with monkeypatch.context() as patch:
        patch.setattr(pyqtgraph.QtGui.QPainter, "drawLine", lambda _, line: lines.append(line))
        texts = [t.split() for t, _ in drawn_texts(view) if re.fullmatch(r"\d+ .?[sV]", t)]
    across, up = [line for line in lines if line.y1() == view.area.bottom() - 6]
    (seconds, s), (volts, v) = texts
    assert in_base(float(seconds), s, "s") == pytest.approx(
        view.time_at(across.x2()) - view.time_at(across.x1())
    )
    microvolts = np.array([0, in_base(float(volts), v, "V") * 1e6])
    assert np.ptp(view.y_of(microvolts, trace, box)) == pytest.approx(up.length())

    window.commands["depth"].trigger()
    settle(window)
    dock = window.view("depth")
    dock.parent().setFloating(True)
    dock.parent().resize(1200, 600)
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "depth.mat")
    dock.buttons["Export…"].click()
    settle(window)
    saved = loadmat(tmp_path / "depth.mat", simplify_cells=True)["profiles"]
    for row in (cortex.SINK, 15):
        pick(window, dock.target_box, f"ch{row + 1}")
        plots = [p for p in dock.canvas.scene().items() if isinstance(p, pyqtgraph.PlotItem)]
        by_name = {p.getAxis("left").labelText.partition(" ")[0]: p for p in plots}
        for name, mean in (
            (f"ch{row + 1}", saved["lfp"][row]),
            ("Stimulus", saved["auxiliary"]["mean"]),
        ):
            plot, k = by_name[name], np.abs(mean).argmax()
            given = *plot.listDataItems(), k, saved["time"][k], mean[k], "V"
            ms, _, value, unit = assert_line_reads(window, dock.canvas, plot, *given)
            sample = mean[np.abs(saved["time"] - ms / 1000).argmin()]
            assert in_base(value, unit, "V") == pytest.approx(sample, rel=1e-5)
    limit, unit = drawn_texts(dock.findChildren(ColorBar)[0])[1][0].split()
    assert unit == "V/mm²"
    assert float(limit) == pytest.approx(np.nanpercentile(np.abs(saved["csd"]), 99.5), rel=0.05)


def test_the_threshold_stands_at_its_number_on_each_channel(show, answer, tmp_path):
    lfp.make_lfp(tmp_path)
    window = sized(show(data_file="synthetic-lfp.vhdr"))
    answer(window, "artifacts", name="movement")
    page = window.view("artifacts").pages[0]
    for name in ("Cortex", "CA1"):
        pick(window, page.channels, name)
        label, of_x = drawn_axis(page.plot.plotItem, "bottom", np.log10)
        at = page.plot.plotItem.vb.mapViewToScene(QPointF(page.line.value(), 0))
        assert unit_in(label) == "µV²"
        assert 10 ** of_x(at.x()) == pytest.approx(page.run.thresholds[name], rel=0.05)


def test_the_training_plots_when_drawn_again(show, answer, tmp_path):
    lfp.make_lfp(tmp_path)
    window = sized(show(data_file="synthetic-lfp.vhdr"))
    answer(window, "artifacts", name="movement")
    dock = window.view("artifacts")
    (page,) = (page for page in dock.pages if hasattr(page, "roc"))
    dock.tabs.setCurrentIndex(dock.pages.index(page))
    dock.parent().setFloating(True)
    dock.parent().resize(1300, 400)
    for loss in (0.5, 0.002):
        page.history = [(40 * loss, 1, 0), (loss, 1, 0)]
        for draw in (page._draw_curves, page._draw_scores):
            draw()
            settle(window)
        plot = page.curves.plotItem
        at = place_of(plot, plot.listDataItems()[0], 1)
        assert 10 ** drawn_axis(plot, "left", np.log10)[1](at.y()) == pytest.approx(loss, rel=0.1)
        assert drawn_axis(plot, "bottom")[1](at.x()) == pytest.approx(2, abs=0.05)
    page.roc.setRange(yRange=(0, 0.5))
    page._draw_scores()
    settle(window)
    at = page.roc.plotItem.vb.mapViewToScene(QPointF(0, 0.8))
    assert drawn_axis(page.roc.plotItem, "left")[1](at.y()) == pytest.approx(0.8, abs=0.02)


def test_the_hfo_panes(show, tmp_path):
    ieeg.make_ieeg(tmp_path)
    window = sized(show(data_file="synthetic-ieeg.vhdr", t_width=1))
    window.commands["hfo"].trigger()
    window.seek(ieeg.RIPPLES[0][0] - 0.2)
    settle(window)
    for pane in window.view("hfo").panes.values():
        if hasattr(pane, "traces"):
            (piece,), box = pane.traces[0].channel.pieces, dict(pane.lanes())[0]
            time, _, value, unit = readout(tip(window, pane, box.center().toPoint()))
            sample = piece.read()[round(time * piece.rate)]
            assert (value, unit) == (pytest.approx(sample, rel=1e-5), "µV")
    pane, (time, _, hertz) = window.view("hfo").findChild(GaborPane), ieeg.RIPPLES[0]
    pane._marker.choose("HL1")
    settle(window)
    ticks = [(at.y(), t[:-3]) for t, at in drawn_texts(pane) if t.endswith(" Hz")]
    of_y = ruler(ticks[1:-1] if len(ticks) > 3 else ticks)
    column = pixels(pane)[3 : int(pane.area.bottom()) - 3, round(pane.x_of(time + 0.03)), 1]
    assert of_y(3 + column.argmax()) == pytest.approx(hertz, abs=4 * abs(of_y[1]))
