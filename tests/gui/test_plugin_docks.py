"""The docks of plug-ins, and the console, in the real window."""

import threading

import numpy as np
import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QLabel

from neurotic_like import open_dataset, plugins
from neurotic_like.annotations.model import Annotation, Edit
from neurotic_like.gui import application
from neurotic_like.gui.actions import Action
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.snapshot import settle
from neurotic_like.plugins import Analysis, Dock, Plugin, TimeDock, WidgetDock
from tests.gui.driving import pixels
from tests.plugging import ENVELOPE, example, installing, write_muscle


def listed(window):
    widget = window.view("Contractions").widget
    return [widget.item(i).text() for i in range(widget.count())]


def open_dock(window, key):
    window.commands[f"dock.{key}"].trigger()
    settle(window)
    return window.view(key)


def test_the_example_is_drawn_listed_and_reviewed(show, tmp_path, qtbot):
    with installing(example()):
        window = show(data_file=write_muscle(tmp_path), envelope=ENVELOPE, t_width=10)
        signals, bars = window.view("traces"), window.view("Strength")
        assert signals.lane_names() == ["EMG", "Envelope"]
        assert signals.drawn.ranges()[1] == pytest.approx([0, 100], abs=0.01)
        assert listed(window) == ["1.97 s: 100 µV", "5.99 s: 50 µV"]
        is_blue = (pixels(bars) == (0x2B, 0x8F, 0xE0)).all(axis=2)
        heights = [is_blue[:, round(signals.x_of(t))].sum() for t in (2.5, 4.5, 7)]
        assert heights == pytest.approx(np.array([100, 0, 50]) / 110 * bars.area.height(), abs=2)

        widget = window.view("Contractions").widget
        place = widget.visualItemRect(widget.item(1)).center()
        qtbot.mouseClick(widget.viewport(), Qt.LeftButton, pos=place)
        assert window.document.time == pytest.approx(5.99, abs=0.002) and bars.span == signals.span

        window.document.select(min(window.document.review.open))
        window.commands["reject"].trigger()
        settle(window)
        assert listed(window) == ["5.99 s: 50 µV"]

        search = {"name": "top", "method": "threshold", "channel": "Envelope", "threshold": 60}
        units = [{"name": "u", "channel": "Envelope", "amplitude": [30, 58]}]
        filters = [{"channel": "Envelope", "lowpass": 0.4}]
        window.document.change_settings(
            {"event_searches": [search], "filters": filters} | {"amplitude_discriminators": units}
        )
        settle(window)
        dataset = window.document.dataset
        assert [row.start for row in dataset.proposals["top"]] == pytest.approx([2.5], abs=0.05)
        assert dataset.activity.trains[0].times == pytest.approx([6.75], abs=0.05)
        assert signals.drawn.ranges()[1][1] < 85


def test_the_docks_come_with_their_key(show, tmp_path):
    with installing(example()):
        window = show(data_file=write_muscle(tmp_path))
        assert "dock.Strength" not in window.commands
        window.document.change_settings({"envelope": ENVELOPE})
        settle(window)
        assert len(listed(window)) == 2
        assert window.view("traces").lane_names() == ["EMG", "Envelope"]
        window.document.change_settings({"envelope": None})
        settle(window)
        assert 'needs the key "envelope"' in window.view("Strength").message
        assert window.view("traces").lane_names() == ["EMG"]


def test_a_dock_computes_in_the_background_and_only_what_is_seen_and_new(show, tmp_path):
    threads = []

    def peak(dataset):
        threads.append(threading.current_thread())
        return float(dataset.signal("EMG").max())

    with installing(Plugin(docks=[WidgetDock("Events", peak, lambda x, _: QLabel(f"{x:.0f}"))])):
        window = show(data_file=write_muscle(tmp_path))
        assert threads == []
        assert (view := open_dock(window, "Events (2)")).widget.text() == "100"
        window.document.edit(Edit(added=(Annotation(1, 2, "a"),)), "Added")
        window.document.change_settings({"rauc_bin_duration": 1})
        settle(window)
        assert len(threads) == 1
        window.document.change_settings({"filters": [{"channel": "EMG", "lowpass": 2}]})
        settle(window)
        assert view.widget.text() == "0"
        assert len(threads) == 2 and threading.main_thread() not in threads


def test_a_plugin_that_raises_spoils_only_its_own_parts(show, tmp_path):
    def fail(*_):
        return 1 / 0

    docks = [
        WidgetDock("a", fail, lambda *_: QLabel()),
        WidgetDock("b", lambda _: 1, fail),
        Dock("c", "c", "lists", fail),
        TimeDock("d", lambda _: 1, fail),
        Dock("e", "e", "lists", View, fail),
    ]
    broken = Plugin(docks=docks, actions=fail, analyses=[Analysis("x", "channel", fail)])
    with installing(example(), broken):
        window = show(data_file=write_muscle(tmp_path), envelope=ENVELOPE)
        assert len(listed(window)) == 2 and "dock.e" not in window.commands
        assert window.view("traces").lane_names() == ["EMG", "Envelope"]
        assert any('"x" failed in its plug-in' in text for text in window.notices.texts)
        for key in "abc":
            assert "ZeroDivisionError" in open_dock(window, key).findChild(QLabel).text()
        assert "ZeroDivisionError" in open_dock(window, "d").message


def test_the_released_docks_actions_and_hooks_work_in_the_window(show, tmp_path):
    calls = []
    plugin = Plugin(
        {"lab": int},
        prepare=lambda dataset: calls.append(dataset.settings.lab),
        detect=lambda dataset, job: calls.append((dataset.settings.lab, threading.get_ident())),
        docks=[
            Dock(
                "lab",
                "Lab",
                "lists",
                lambda title, document: View(title, document),
                lambda dataset: "EMG" in dataset.recording.channels,
                lambda dataset: dataset.settings.lab,
            )
        ],
        actions=lambda window: [Action("lab", "Go to 4 s", "Go", lambda: window.seek(4))],
    )
    with installing(plugin):
        window = show(data_file=write_muscle(tmp_path), lab=1)
        window.commands["lab"].trigger()
        assert window.view("lab").isVisible() and window.view("lab").t == 4
        calls.clear()
        window.document.change_settings({"lab": 2})
        settle(window)
        (detected,) = [call for call in calls if call != 2]
        assert 2 in calls and detected[0] == 2 and detected[1] != threading.get_ident()


def test_show_opens_a_window_with_the_settings_in_use(tmp_path, monkeypatch):
    lanes = []

    def look():
        (window,) = [w for w in QApplication.topLevelWidgets() if w.isVisible()]
        settle(window)
        lanes.extend(window.view("traces").lane_names())
        window.close()

    monkeypatch.setattr(application, "run", look)
    with installing(example()):
        open_dataset(write_muscle(tmp_path)).with_settings(envelope=ENVELOPE).show()
    assert lanes == ["EMG", "Envelope"] and [p.name for p in tmp_path.iterdir()] == ["muscle.mat"]


def test_a_plugin_that_cannot_be_loaded_gets_a_notice(show, tmp_path, monkeypatch):
    monkeypatch.setattr(plugins, "plugin_folder", lambda: tmp_path)
    monkeypatch.setattr(plugins, "_loaded", plugins._loaded.__wrapped__)
    (tmp_path / "torn.py").write_text("import json\njson.loads('')")
    (notice,) = show(data_file=write_muscle(tmp_path)).notices.texts
    assert '"torn.py" is left out: JSONDecodeError' in notice and "(torn.py, line 2)" in notice


def test_the_console_has_the_dataset_as_the_window_has_it_now(show, tmp_path, qtbot):
    units = [{"name": "u", "channel": "EMG", "amplitude": [90, 110]}]
    window = show(data_file=write_muscle(tmp_path, (0, 20)), amplitude_discriminators=units)
    console = open_dock(window, "console").console

    def run(line):
        before = len(console.output.toPlainText())
        console.input.setText(f'{line}; print("end" * 2)')
        console.input.execCmd()
        qtbot.waitUntil(lambda: "endend" in console.output.toPlainText()[before:])
        return console.output.toPlainText()[before:]

    assert '<Dataset "made", 0 to 30 s in 2 sweeps' in run("dataset")
    assert "1000 {'EMG': 'uV'}" in run('print(len(spikes()["u"]), channels())')
    assert "2000 20.0 0" in run(
        't, x = read("EMG", 9, 21); print(len(x), t[1000], read("EMG", 11, 12)[1].size)'
    )
    console.input.setText('read("emg")')
    console.input.execCmd()
    assert " ".join(console.output.toPlainText().split()).count('Did you mean "EMG"?') == 2
    window.document.edit(Edit(added=(Annotation(1, 2, "bite"),)), "Added")
    assert "['bite'] 1" in run('print(list(dataset.table("marks").Type), len(marks()))')
    window.document.tuning.change(
        {"amplitude_discriminators": [units[0] | {"amplitude": [40, 60]}]}
    )
    assert "1500 spikes" in run('print(len(dataset.table("spikes")), "spikes")')
    window.document.tuning.revert()
