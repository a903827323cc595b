import numpy as np
import pandas as pd
import pytest
import yaml
from PyQt5.QtCore import Qt
from scipy.io import loadmat

from neurotic_like import read_annotations
from neurotic_like.gui import pickers
from neurotic_like.gui.snapshot import settle
from tests.gui.driving import drag, form, opened, point, scales
from tests.making import analog, pulses, write_mat
from tests.video_files import write_numbered_video

HEADER = "Start (s),End (s),Type\n"
SPIKES = [1, 1.02, 1.04, 4, 4.02, 4.04, 7, 7.02, 7.04]
BURSTS = {
    "amplitude_discriminators": [{"name": "u", "channel": "a", "amplitude": [50, 150]}],
    "burst_detectors": [{"spiketrain": "u", "thresholds": [10, 5]}],
}


@pytest.fixture
def table(tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses(SPIKES)), analog("b", np.arange(10_000))])
    return tmp_path / "e.csv"


@pytest.fixture
def window_with(show, table):
    def window_with(marks="", **keys):
        table.write_text(HEADER + marks)
        return show(data_file="d.mat", epoch_encoder_file="e.csv", **keys)

    return window_with


def saved(table, *columns):
    return read_annotations(table)[["Start (s)", "End (s)", "Type", *columns]].to_numpy().tolist()


def descriptor(table):
    return yaml.safe_load(table.with_name("made.yml").read_text())["made"]


def press(qtbot, window, keys):
    for key in keys:
        qtbot.keyClick(window, key)
    settle(window)


def test_keys_mark_during_playback(window_with, qtbot, table):
    window = window_with()
    qtbot.keyClicks(window, " 1")
    began = window.view("epoch_encoder").marking.begun["Epoch"]
    qtbot.waitUntil(lambda: window.document.time > began + 0.1)
    qtbot.keyClicks(window, "1")
    assert window.transport.is_playing
    qtbot.waitUntil(lambda: "Epoch" in table.read_text())
    ((start, end, _),) = saved(table)
    assert end > start + 0.1


def test_a_started_mark_is_ended_rather_than_lost_on_closing(window_with, qtbot, table):
    window = window_with()
    press(qtbot, window, ["1", Qt.Key_Right])
    window.close()
    assert table.read_text() == f"{HEADER}3.0,4.0,Epoch\n"


def test_edges_snap_and_then_move_together(window_with, table):
    plot = window_with("1,2,a\n6,7,b\n").view("epoch_encoder").plot
    drag(plot, point(plot, 4, "b"), point(plot, 2.02, "b"))
    assert saved(table)[1][0] == 2
    drag(plot, point(plot, 1.99, "a"), point(plot, 2.5, "a"))
    first, second, _ = saved(table)
    assert first[1] == second[0] == pytest.approx(2.5, abs=0.03)
    drag(plot, point(plot, 2.49, "a"), point(plot, 1.5, "a"), keys=Qt.AltModifier)
    assert saved(table)[1] == second


def test_split_merge_fill_rename_and_remove(window_with, qtbot, table, answer):
    window = window_with("1,4,a\n6,7,b\n8,9,a\n")
    press(qtbot, window, "c")
    assert saved(table)[:2] == [[1, 3, "a"], [3, 4, "a"]]
    press(qtbot, window, "m")
    window.commands["fill"].trigger()
    assert saved(table) == [[1, 6, "a"], [6, 8, "b"], [8, 9, "a"]]
    answer(window, "rename", old="a", new="c")
    answer(window, "remove", type="c", limited=True, start=2, stop=8.5)
    assert saved(table) == [[1, 2, "c"], [6, 8, "b"], [8.5, 9, "c"]]
    assert descriptor(table)["epoch_encoder_possible_labels"] == ["c", "b"]
    answer(window, "remove", type="")
    assert saved(table) == []


def test_a_new_label_keeps_its_key_and_colour(window_with, show, table, answer):
    window = window_with("1,2,zzz\n")
    answer(window, "new_label", name="no", color="#123456")
    window.commands["instant.2"].trigger()
    window.close()
    again = show(table.with_name("made.yml"))
    assert again.view("epoch_encoder").marking.labels == ["zzz", "no"]
    assert again.document.color_of("no") == "#123456"


def test_a_mark_on_one_channel_with_a_note(window_with, qtbot, table, answer):
    window = window_with()
    traces = window.view("traces")
    drag(traces, point(traces, 5, "b"), point(traces, 6, "b"), keys=Qt.ControlModifier)
    press(qtbot, window, "1")
    answer(window, "details", note="=loose wire", start=5, end=6)
    assert saved(table, "Channel", "Note") == [[5, 6, "Epoch", "b", "=loose wire"]]


def test_review_by_keys_and_decisions_outlive_a_new_run(window_with, show, qtbot, table):
    window = window_with(**BURSTS)
    press(qtbot, window, [Qt.Key_Home, "n"])
    assert window.document.time == 1
    assert not window.view("epochs").visibleRegion().isEmpty()
    press(qtbot, window, "yx")
    assert (window.document.time, window.view("epochs").reviewing.left) == (7, 1)
    press(qtbot, window, "b")
    assert [row[3] for row in saved(table, "Status")] == ["accepted", "rejected", "bad"]
    qtbot.keyClick(window, Qt.Key_Z, Qt.ControlModifier)
    window.close()

    looser = BURSTS | {"burst_detectors": [{"spiketrain": "u", "thresholds": [5, 1]}]}
    dataset = show(data_file="d.mat", epoch_encoder_file="e.csv", **looser).document.dataset
    assert [(row.start, row.status) for row in dataset.detections] == [
        (1, "accepted"),
        (7, "proposed"),
    ]


def test_a_search_is_run_saved_exported_and_removed(window_with, table, answer, monkeypatch):
    window = window_with(**BURSTS)
    answer(window, "search", name="peak", channel="a", threshold=60, min_interval=0.5)
    assert descriptor(table)["event_searches"] == [
        {
            "name": "peak",
            "method": "threshold",
            "channel": "a",
            "threshold": 60,
            "units": "uV",
            "min_interval": 0.5,
        }
    ]
    assert window.view("epochs").reviewing.left == 3
    answer(window, "search", name="onset", method="spike_density", **{"threshold.2": 30})
    assert [row.start for row in window.document.dataset.proposals["onset"]] == [1, 4, 7]
    answer(window, "period", name="drug", start=3, stop=9)

    monkeypatch.setattr(pickers, "ask_for_folder", lambda *_: table.parent)
    answer(window, "export_events", type="peak", before=1.5, after=0.03)
    folder = table.parent / "events export"
    events = pd.read_csv(folder / "events.csv", keep_default_na=False)
    assert events[["Time (s)", "Truncated", "Method", "Period"]].to_numpy().tolist() == [
        [1, 1, "threshold", ""],
        [4, 0, "threshold", "drug"],
        [7, 0, "threshold", "drug"],
    ]
    assert pd.read_csv(folder / "event_spikes.csv")["Time from event (s)"].tolist() == [0, 0.02] * 3
    ramp = loadmat(folder / "event_signals.mat", simplify_cells=True)["channels"][1]
    assert ramp["data"][1].tolist() == list(range(2500, 4031))
    assert np.isnan(ramp["data"][0]).sum() == 500

    answer(window, "drop_search", name="peak")
    assert [search["name"] for search in descriptor(table)["event_searches"]] == ["onset"]
    assert "peak" not in window.document.types()


def test_a_search_that_cannot_run_says_why_in_its_dialog(window_with, qtbot):
    window_with().commands["search"].trigger()
    dialog = form(qtbot)
    dialog.fill(name="x", threshold=5, units="mN")
    dialog.accept()
    assert "cannot be converted to mN" in dialog.advice.text()


def test_the_table_filters_sorts_follows_edits_and_jumps(window_with, qtbot):
    window = window_with("1,4,a\n5,6,b\n7,9,a\n")
    window.commands["dock.data_frame"].trigger()
    view = window.view("data_frame")
    model = view.table.rows

    def starts():
        return [model.row_at(i).start for i in range(model.rowCount())]

    view.table.sortByColumn(2, Qt.DescendingOrder)
    window.document.dataset.store.add(2, 4.5, "a")
    assert starts() == [1, 2, 7, 5]
    view.types.setCurrentText("a")
    view.types.activated.emit(1)
    assert starts() == [1, 2, 7]
    view.table.selectRow(1)
    qtbot.keyClick(view.table, Qt.Key_Down)
    assert window.document.time == 7
    view.words.setText("nothing")
    qtbot.waitUntil(lambda: not starts())


def test_export_import_and_backup(window_with, table, answer, monkeypatch, qtbot):
    window = window_with("1,4,a\n")
    out = table.with_name("out.xlsx")
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: out)
    monkeypatch.setattr(pickers, "ask_to_open", lambda *_: [out])
    answer(window, "export", format=".xlsx")
    answer(window, "import")
    assert saved(table) == [[1, 4, "a"]]
    answer(window, "remove", type="")
    qtbot.waitUntil(lambda: table.read_text() == HEADER)
    answer(window, "backups")
    assert saved(table) == [[1, 4, "a"]]


@pytest.mark.parametrize("title", ["", "Time offset (s),5\n"])
def test_the_observation_of_this_video_is_imported_less_its_offset(
    show, tmp_path, answer, monkeypatch, title
):
    rows = ["day 1,other.mp4,0,bite,POINT,1", "day 2,C:/films/v.mp4,5,bite,POINT,5.5"]
    offset = "Unused" if title else "Time offset (s)"  # BORIS 7 states it above the table
    header = f"Observation id,Source,{offset},Behavior,Behavior type,Time"
    (path := tmp_path / "scored.csv").write_text(title + "\n".join([header, *rows]))
    write_numbered_video(tmp_path / "v.mp4", 20, fps=10)
    signals = write_mat(tmp_path / "d.mat", [analog("a", pulses([1]), t_start=100)])
    window = show(data_file=str(signals), video_file="v.mp4", video_offset=102)
    monkeypatch.setattr(pickers, "ask_to_open", lambda *_: [path])
    answer(window, "import")
    assert [row.start for row in window.document.stored] == [102.5]


def test_boris_times_count_from_the_video(show, aplysia, data, answer, monkeypatch):
    window = show(aplysia / "metadata.yml")
    monkeypatch.setattr(pickers, "ask_to_open", lambda *_: [data / "boris/pipefish_T107AM1_01.csv"])
    answer(window, "import")
    assert min(row for row in window.document.stored if row.type == "Wiggle")[:2] == (
        698.541,
        704.521,
    )


def test_a_second_window_and_an_outside_change_are_said_and_taken_in(
    window_with, show, table, qtbot
):
    first = window_with("1,2,a\n")
    second = show(table.with_name("made.yml"))
    assert "open in another window" in second.notices.texts[0]
    second.document.dataset.store.add(3, 4, "b")
    second.close()
    table.write_text(table.read_text() + "5,6,c\n")
    first.saver.update()
    qtbot.waitUntil(lambda: len(first.document.stored) == 3)
    assert "changed by another program" in first.notices.texts[-1]
    assert "changed by another program" in first.view("log").text.toPlainText()
    assert first.view("epoch_encoder").marking.labels == ["a", "b", "c"]


def test_agreement_lists_disagreements_to_step_through(window_with, table, monkeypatch, qtbot):
    window = window_with("0,5,a\n")
    (other := table.with_name("Kim.csv")).write_text(f"{HEADER}0,4,a\n8,9,a\n")
    monkeypatch.setattr(pickers, "ask_to_open", lambda *_: [other])
    window.commands["agreement"].trigger()
    settle(window)
    view = window.view("agreement")
    assert [view.scores.item(1, column).text() for column in range(4)] == [
        "a",
        "0.600",
        "0.600",
        "0.667",
    ]
    view.differences.selectRow(0)
    qtbot.keyClick(view.differences, Qt.Key_Down)
    assert (window.document.time, window.document.range) == (8, (8, 9, ""))


@pytest.mark.parametrize("is_writable", [True, False])
def test_notes_layout_position_and_scales_come_back(
    launcher, qtbot, table, monkeypatch, is_writable
):
    (path := table.with_name("made.yml")).write_text("made:\n  data_file: d.mat\n")
    if not is_writable:
        monkeypatch.setattr("os.access", lambda *_: False)
    launcher.open_files([path])
    window = opened(qtbot, launcher)
    window.commands["dock.notes"].trigger()
    window.view("notes").text.setPlainText("Ate: yes\n# twice")
    window.commands["dock.epoch_encoder"].trigger()
    window.seek(6.5)
    window.set_xsize(2)
    traces = window.view("traces")
    traces.scale(2, point(traces, 6.5, "a"))
    limits = scales(window)
    window.close()
    assert descriptor(table).get("recording_notes") == (
        "Ate: yes\n# twice" if is_writable else None
    )

    launcher.open_files([path])
    again = opened(qtbot, launcher)
    assert again.view("notes").text.toPlainText() == "Ate: yes\n# twice"
    assert [again.viewers[name]["dock"].isHidden() for name in ("Notes", "Epoch encoder")] == [
        False,
        True,
    ]
    assert (again.view("traces").t, again.view("traces").xsize, scales(again)) == (
        6.5,
        2,
        limits,
    )


def test_notes_from_two_windows_are_both_kept(window_with, show, table):
    first = window_with()
    second = show(table.with_name("made.yml"))
    for window, text in [(second, "from B"), (first, "from A")]:
        window.view("notes").text.setPlainText(text)
        window.view("notes").finish()
        settle(window)
    assert (
        descriptor(table)["recording_notes"]
        == first.view("notes").text.toPlainText()
        == "from A\nfrom B"
    )
