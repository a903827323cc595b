import datetime

import av
import numpy as np
import pytest
from PyQt5.QtCore import QPoint, Qt

import neurotic_like as neurotic
from neurotic_like.gui.actions import Action
from neurotic_like.gui.snapshot import settle
from tests.gui.driving import drag, pixels, point, scales
from tests.making import analog, block_of, pulses, write_mat
from tests.video_files import number_in, write_numbered_video


def rows(window):
    return [(row.start, row.end, row.type) for row in window.document.dataset.store.rows]


@pytest.fixture
def plain(tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([2, 6]), t_start=100)])
    return {"data_file": "d.mat"}


def test_the_animal_shows_beside_its_nerves_and_a_new_epoch_outlives_the_window(show, aplysia):
    window = show(aplysia / "metadata.yml")
    window.seek(660)
    window.view("video").panes[0].look_at(4, (0.5, 0.5))  # zoomed in, it holds the true pixels
    settle(window)
    assert window.view("traces").lane_names() == ["I2", "RN", "BN2", "BN3", "Force"]
    with av.open(aplysia / "example-data/video.mp4") as video:
        frames = (frame for i, frame in enumerate(video.decode(video=0)) if i == 590)
        expected = next(frames).to_ndarray(format="rgb24")  # 19.7 s at 30000/1001 frames a second
    assert np.array_equal(pixels(window.view("video").panes[0].shown[1]), expected)
    assert not window.view("video").visibleRegion().isEmpty()

    plot, before = window.view("epoch_encoder").plot, rows(window)
    drag(plot, point(plot, 664, "B38 activity"), point(plot, 666.3, "B38 activity"))
    settle(window)
    assert len(window.document.dataset.activity.trains[1].times) > 20  # gated by that label
    assert not any("there is no epoch" in text for text in window.notices.texts)
    window.close()

    (added,) = set(rows(show(aplysia / "metadata.yml"))) - set(before)
    assert added == (pytest.approx(664, abs=0.06), pytest.approx(666.3, abs=0.06), "B38 activity")


def test_a_spike_is_drawn_at_its_time_in_every_dock(show, plain):
    spikes = [{"name": "u", "channel": "a", "amplitude": [50, 150], "color": "#00ff00"}]
    window = show(**plain, amplitude_discriminators=spikes)
    window.set_xsize(4)
    window.seek(105)
    settle(window)
    for key in ("traces", "spike_trains"):
        view = window.view(key)
        area = view.area
        green = (pixels(view) == (0, 255, 0)).all(axis=2)[:, int(area.left()) :]
        assert green.nonzero()[1].mean() == pytest.approx(area.width() * 2.2 / 4, abs=1.5)


@pytest.mark.parametrize(
    ("time", "frame"), [(101.0, 0), (101.55, 11), (102.95, 39), (103.0, 60), (103.999, 79)]
)
def test_the_video_follows_offset_rate_and_jumps(show, plain, tmp_path, time, frame):
    write_numbered_video(tmp_path / "v.mp4", 80, fps=10)
    sync = {"video_offset": 101, "video_rate_correction": 2, "video_jumps": [[103, 1]]}
    window = show(**plain, video_file="v.mp4", **sync)
    window.seek(time)
    settle(window)
    video = window.view("video").panes[0]
    assert number_in(pixels(video.shown[1])) == frame
    with_frame = pixels(video)
    window.seek(104.5)
    settle(window)
    assert video.wanted is None
    assert (pixels(video) == 255).mean() > 0.95 > (with_frame == 255).mean()


def test_a_missing_video_and_channel_are_noticed_and_the_rest_opens(show, plain):
    window = show(
        **plain, video_file="no.mp4", video_offset=0, plots=[{"channel": c} for c in "Aa"]
    )
    assert window.notices.isVisible()
    assert ["no.mp4 is missing" in t for t in window.notices.texts].count(True) == 1
    assert ['Did you mean "a"' in t for t in window.notices.texts].count(True) == 1
    assert window.view("traces").drawn.ranges().tolist() == [[0, 100]]
    assert "Video" not in window.viewers


def test_marking_by_keys_and_mouse_with_undo(show, plain, qtbot, tmp_path):
    window = show(**plain, epoch_encoder_possible_labels=["bite", "rest"])
    window.seek(101)
    for key in (Qt.Key_2, Qt.Key_Right, Qt.Key_Right, Qt.Key_2):
        qtbot.keyClick(window, key)
    qtbot.keyClick(window, Qt.Key_1, Qt.ControlModifier)
    assert rows(window) == [(101, 103, "rest"), (103, 103, "bite")]
    settle(window)
    assert "101.0,103.0,rest" in (tmp_path / "d.mat.epochs.csv").read_text()

    plot = window.view("epoch_encoder").plot
    drag(plot, point(plot, 103, "rest"), point(plot, 105, "rest"))
    drag(plot, point(plot, 102, "rest"), point(plot, 101.5, "rest"))
    assert rows(window)[0][:2] == pytest.approx((100.5, 104.5), abs=0.03)
    qtbot.keyClick(window, Qt.Key_Delete)
    assert len(rows(window)) == 1
    for _ in range(3):
        qtbot.keyClick(window, Qt.Key_Z, Qt.ControlModifier)
    assert rows(window) == [(101, 103, "rest"), (103, 103, "bite")]


def test_the_time_box_has_milliseconds_on_the_unix_clock(show, plain):
    window = show(**plain, data_offset=1_654_086_000)
    window.seek(1_654_086_104.125)
    box = window.transport.time_box
    assert box.text() == "1654086104.125 s"
    assert box.width() > box.fontMetrics().horizontalAdvance(box.text())


def test_play_zoom_drag_and_typed_time(show, plain, qtbot):
    window = show(**plain)
    traces = window.view("traces")
    qtbot.keyClick(window, Qt.Key_Plus)
    assert traces.xsize == window.view("epoch_encoder").plot.xsize == 5
    box = window.transport.time_box
    box.setFocus()
    box.selectAll()
    qtbot.keyClicks(box, "1:44,5")
    qtbot.keyClick(box, Qt.Key_Return)
    assert traces.t == 104.5
    drag(traces, point(traces, 106, "a"), point(traces, 105, "a"))
    assert traces.t == pytest.approx(105.5, abs=0.02)
    window.transport.speed_box.setValue(50)
    qtbot.keyClick(window, Qt.Key_Space)
    assert window.transport.is_playing
    qtbot.waitUntil(lambda: not window.transport.is_playing)
    assert traces.t == 110


def test_sweeps_and_the_date(show, tmp_path):
    write_mat(tmp_path / "d.mat", *[[analog("a", pulses([1]) * n)] for n in (1, 2, 3)])
    window = show(data_file="d.mat", rec_datetime=datetime.datetime(2020, 1, 31, 23, 59, 50))
    window.commands["show_datetime"].trigger()
    window.transport.sweep_box.activated.emit(2)
    settle(window)
    assert window.view("traces").span == pytest.approx((20, 30))
    assert window.view("traces").drawn.ranges()[0, 1] == 300
    assert window.transport.date_label.text() == "2020-02-01 00:00:13"
    window.commands["sweep_back"].trigger()
    assert window.transport.sweep_box.currentText() == "2 of 3"


def test_the_event_list_jumps(show, plain, qtbot, tmp_path):
    (tmp_path / "a.csv").write_text("Start (s),End (s),Type,Label\n108,,b,x\n102,103,a,<b>y\n")
    window = show(**plain, annotations_file="a.csv")
    events = window.view("event_list")
    assert events.table.rows.index(0, 2).data() == "<b>y"
    at = events.table.visualRect(events.table.rows.index(1, 0)).center()
    qtbot.mouseClick(events.table.viewport(), Qt.LeftButton, pos=at)
    assert window.view("traces").t == 108


def test_every_dock_can_be_hidden_floated_and_brought_back(show, aplysia):
    window = show(aplysia / "analysis.yml")
    assert len(window.viewers) == 21
    assert window.minimumSizeHint().width() < 1000
    for viewer in window.viewers.values():
        viewer["dock"].close()
    for action in window.commands.menu("Docks").actions()[:18]:
        viewer = window.viewers[action.text()]
        action.trigger()
        viewer["dock"].setFloating(True)
        settle(window)
        assert viewer["widget"].isVisible()
        assert pixels(viewer["widget"]).std() > 0
    window.commands["reset"].trigger()
    assert not any(viewer["dock"].isFloating() for viewer in window.viewers.values())
    assert window.viewers["Spectrogram"]["dock"].isHidden()


def test_themes_and_text_size_apply_at_once(show, plain):
    window = show(**plain)
    traces = window.view("traces")
    line = traces.line_height
    window.commands["theme.original"].trigger()
    window.commands["ui_scale.huge"].trigger()
    settle(window)
    assert np.median(pixels(traces)) == 0
    assert traces.line_height > 1.25 * line


def test_many_channels_scroll_and_only_those_in_view_are_read(show, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("c", np.zeros((100, 200)))])
    window = show(data_file="d.mat")
    traces = window.view("traces")
    traces.scroll_bar.setValue(traces.scroll_bar.maximum())
    settle(window)
    assert traces.drawn.traces[-1] is traces.traces[199]
    assert len(traces.drawn.traces) < 50


def test_the_wheel_over_a_name_scales_that_channel(show, tmp_path):
    write_mat(tmp_path / "d.mat", [analog(name, pulses([1])) for name in "ab"])
    window = show(data_file="d.mat", plots=[{"channel": c, "ylim": [-10, 30]} for c in "ab"])
    traces = window.view("traces")
    traces.scale(2, QPoint(5, 5))
    assert scales(window) == [(-5, 15), (-10, 30)]
    window.commands["auto_scale"].trigger()
    assert scales(window)[1] == pytest.approx((-6, 106))


def test_two_actions_cannot_share_a_key(show, plain):
    with pytest.raises(ValueError, match="collide"):
        show(**plain).commands.add([Action("mine", "Mine", "Go", print, "Space")])


@pytest.mark.parametrize("lazy", [False, True])
def test_the_configurator_shows_the_block_as_the_script_left_it(qtbot, aplysia, lazy):
    metadata = neurotic.MetadataSelector(aplysia / "analysis.yml", initial_selection="analysis")
    block = neurotic.load_dataset(metadata, lazy=lazy)
    block.segments[0].analogsignals.append(analog("mine", np.ones(100), t_start=650))
    config = neurotic.EphyviewerConfigurator(metadata, block, lazy)
    assert config.is_shown("video")
    assert not config.is_shown("data_frame")
    config.show_all()
    config.hide("epochs")
    config.disable("video")
    window = config.create_ephyviewer_window(theme="dark", ui_scale="small", show_datetime=True)
    qtbot.addWidget(window)
    window.show()
    settle(window)
    assert "Video" not in window.viewers
    assert window.viewers["Epochs"]["dock"].isHidden()
    assert window.view("traces").lane_names()[-1] == "mine"
    assert window.view("traces_rates").lane_names() == ["B3", "B8"]
    assert len(window.view("traces_rauc").traces) == 5
    types = [row.type for row in window.document.all_rows()]
    assert (types.count("Feeding Bout"), types.count("Closing"), types.count("B38")) == (1, 16, 10)


def test_the_configurator_disables_what_has_no_data():
    config = neurotic.EphyviewerConfigurator({}, block_of([analog("a", [1, 2])]))
    config.show("video")
    assert [config.is_shown(name) for name in ("traces", "video", "spike_trains")] == [
        True,
        False,
        False,
    ]


def test_the_raster_gives_the_group_of_a_sorted_unit(show, tmp_path):
    np.save(tmp_path / "spike_times.npy", [10, 20])
    np.save(tmp_path / "spike_clusters.npy", [4, 5])
    (tmp_path / "cluster_group.tsv").write_text("cluster_id\tgroup\n4\tgood\n5\tnoise\n")
    view = show(data_file="spike_times.npy", io_args={"sampling_rate": 10}).view("spike_trains")
    tips = [view.tip_at(QPoint(8, round(box.center().y()))) for _, box in view.lanes()]
    assert tips == ["unit 4 (good)", "unit 5 (noise)"]
