import time
from fractions import Fraction

import av
import numpy as np
import pytest
import yaml
from PyQt5.QtCore import QPoint, QPointF, Qt
from PyQt5.QtGui import QWheelEvent

from neurotic_like import read_annotations
from neurotic_like.gui import pickers
from neurotic_like.gui.forms import Form
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.video import audio
from neurotic_like.video.encoder import write_mp4
from neurotic_like.video.sound import RATE
from tests.gui.driving import drag, pixels
from tests.making import analog, pulses, write_mat
from tests.video_files import (
    number_in,
    numbered_picture,
    write_film,
    write_numbered_video,
    write_stack,
)


@pytest.fixture
def files(tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([2, 6]))])
    write_numbered_video(tmp_path / "v.mp4", 100, fps=10)
    return {"data_file": "d.mat", "video_file": "v.mp4", "video_offset": 0}


def numbers(window):
    settle(window)
    return [number_in(pixels(pane.shown[1])) for pane in window.view("video").panes]


def saved(tmp_path):
    return yaml.safe_load((tmp_path / "made.yml").read_text())["made"]


def test_two_cameras_and_steps_by_the_chosen_ones_frames(show, files, tmp_path, qtbot):
    write_numbered_video(tmp_path / "w.mkv", 100, fps=25)
    window = show(**files, cameras=[{"video_file": "w.mkv", "video_offset": 1}])
    window.seek(2.05)
    qtbot.keyClicks(window, "..")
    assert numbers(window) == [22, 30]
    qtbot.mouseClick(window.view("video").panes[1], Qt.LeftButton)
    qtbot.keyClicks(window, ",")
    assert numbers(window) == [21, 29]


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(show, files):
    pane = show(**files).view("video").panes[0]
    at, before = QPointF(150, pane.place.center().y()), pane.place
    pane.wheelEvent(
        QWheelEvent(
            at, at, QPoint(), QPoint(0, 600), Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False
        )
    )
    after = pane.place
    assert after.width() > 3 * before.width()
    assert (150 - after.left()) / after.width() == pytest.approx(
        (150 - before.left()) / before.width()
    )
    drag(pane, QPoint(200, 100), QPoint(160, 100))
    assert pane.place.left() == pytest.approx(after.left() - 40)


def test_synchronizing_by_a_moment_is_saved_with_the_comments(show, files, tmp_path):
    (path := tmp_path / "made.yml").write_text(
        "made:\n  data_file: d.mat\n  video_file: v.mp4  # top\n"
    )
    window = show(path)
    assert window.notices.isVisible()
    window.commands["synchronize"].trigger()
    buttons = window.view("sync").buttons
    window.seek(8.25)
    buttons["This frame"].click()
    window.seek(6)
    buttons["This time"].click()
    buttons["Apply and save"].click()
    assert numbers(window) == [82]
    assert path.read_text().endswith("v.mp4  # top\n  video_offset: -2.2\n")
    assert not window.notices.isVisible()
    window.commands["start"].trigger()
    assert numbers(window) == [0]


def test_synchronizing_by_a_light_with_drift_a_pause_and_missing_pulses(show, tmp_path):
    chance = np.random.default_rng(5)
    lit = chance.uniform(0.4, 1.2, 150).cumsum()  # in video time
    times = lit / 1.002 - 3.3
    times = np.r_[times[(times > 0) & (times < 50)], times[times > 57] - 7]
    shown = lit[chance.random(len(lit)) > 0.1]

    def frames():
        for i in range(3000):
            picture = numbered_picture(i)
            picture[44:56, 100:112] = (
                (255, 30, 30) if ((shown <= i / 25) & (i / 25 < shown + 0.15)).any() else 20
            )
            yield av.VideoFrame.from_ndarray(picture, format="rgb24")

    write_mp4(tmp_path / "v.mp4", frames(), (128, 64), 25)
    channel = np.convolve(
        pulses(times[(times < 105) & (chance.random(len(times)) > 0.1)], 105), np.ones(150)
    )[:105_000]
    sweeps = [
        [analog("a", np.zeros(n)[:], t_start=t), analog("led", channel[t * 1000 :][:n], t_start=t)]
        for t, n in [(0, 50_000), (50, 55_000)]
    ]
    write_mat(tmp_path / "d.mat", *sweeps)
    window = show(data_file="d.mat", video_file="v.mp4")
    window.commands["synchronize"].trigger()
    sync, pane = window.view("sync"), window.view("video").panes[0]
    for box, index in [(sync.way, 1), (sync.pulses, 1)]:
        box.setCurrentIndex(index)
        box.activated.emit(index)
    sync.buttons["Draw a box"].click()
    settle(window)
    place = pane.place
    drag(
        pane,
        *(
            (place.topLeft() + QPointF(x, y) * (place.width() / 128)).toPoint()
            for x, y in [(101, 45), (111, 55)]
        ),
    )
    settle(window)
    assert "a pause of 7.0" in sync.report.toPlainText()
    sync.buttons["Apply and save"].click()
    settle(window)
    assert saved(tmp_path)["video_rate_correction"] == pytest.approx(1.002, abs=3e-4)
    window = show(tmp_path / "made.yml")
    clock = window.document.camera.clock
    for t in np.arange(0, 105, 0.25):
        assert clock.video_time(t) == pytest.approx((t + 3.3 + 7 * (t >= 50)) * 1.002, abs=0.02)


class FakeSpeaker:
    """Plays at the pace of the wall clock, and notes when each sample is heard."""

    def __init__(self, _):
        FakeSpeaker.heard, self.until = [], 0.0

    @property
    def queued(self):
        return max(self.until - time.time(), 0.0)

    def write(self, samples):
        begins = max(self.until, time.time())
        self.heard.append((begins, samples))
        self.until = begins + len(samples) / RATE

    def silence(self):
        self.until = 0.0


@pytest.mark.parametrize("source", ["camera", "channel"])
def test_sound_is_heard_when_the_cursor_passes_it(show, tmp_path, qtbot, monkeypatch, source):
    def tone(times):
        """Its loudness tells its time on the recording's clock."""
        return np.sin(2 * np.pi * 400 * times) * np.where(times % 1 < 0.5, 0.5, 0.1)

    pictures = (av.VideoFrame.from_ndarray(numbered_picture(i), format="rgb24") for i in range(100))
    write_mp4(
        tmp_path / "v.mp4",
        pictures,
        (128, 64),
        10,
        sound=lambda a, b: tone(np.arange(a, b) / RATE + 0.3).astype("f4"),
    )
    write_mat(tmp_path / "d.mat", [analog("a", tone(np.arange(50_000) / 5000), rate=5000)])
    monkeypatch.setattr(audio, "Speaker", FakeSpeaker)
    window = show(data_file="d.mat", video_file="v.mp4", video_offset=0.8)
    window.document.change_settings({"video_offset": 0.3})  # the sound must follow the new clock
    settle(window)
    if source == "channel":
        window.audio.choose(("channel", "a"))
    clock = window.navigation_toolbar
    window.seek(1.0)
    window.commands["play"].trigger()
    qtbot.waitUntil(lambda: clock.t > 3.8)
    at_zero = clock.last_time - clock.t
    window.commands["play"].trigger()
    blocks = [
        (at - at_zero + i / RATE, np.abs(s[i : i + 480]).max())
        for at, s in FakeSpeaker.heard
        for i in range(0, len(s) - 480, 480)
    ]
    times, loudness = np.array([block for block in blocks if block[1] > 0.01 and block[0] > 2]).T
    is_clear = np.abs((times + 0.25) % 0.5 - 0.25) > 0.08
    assert ((loudness > loudness.max() / 2) == (times % 1 < 0.5))[is_clear].mean() > 0.97


def test_no_sound_device_is_no_error(show, aplysia, qtbot, monkeypatch):
    def absent(_):
        raise OSError("no sound device was found")

    monkeypatch.setattr(audio, "Speaker", absent)
    window = show(aplysia / "analysis.yml")
    window.commands["play"].trigger()
    qtbot.waitUntil(lambda: "without sound" in window.transport.status.text)
    assert window.transport.is_playing
    assert window.notices.texts == []


def test_a_clip_has_the_right_frames_the_traces_and_the_labels(
    show, files, tmp_path, answer, monkeypatch
):
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type\n5.5,6.5,bite\n")
    spikes = [{"name": "u", "channel": "a", "amplitude": [50, 150], "color": "#00ff00"}]
    window = show(
        **files,
        t_width=4,
        epoch_encoder_file="e.csv",
        amplitude_discriminators=spikes,
        label_colors={"bite": "#ff00ff"},
    )
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "clip.mp4")
    answer(window, "clip", start=5, stop=7, speed=2)
    with av.open(tmp_path / "clip.mp4") as clip:
        pictures = [frame.to_ndarray(format="rgb24").astype(int) for frame in clip.decode(video=0)]
    assert len(pictures) == 30
    for k in (0, 15, 29):
        assert number_in(pictures[k][:560, 80:1200]) == int(10 * (5 + k / 15))
    red, green, blue = pictures[15][575:].transpose(
        2, 0, 1
    )  # at 6 s, when the spike is at the cursor
    cursor, per_second = 176 + 0.3 * 1088, 1088 / 4
    assert ((green > red + 100) & (green > blue + 100)).nonzero()[1].mean() == pytest.approx(
        cursor, abs=3
    )
    bar = ((red > green + 80) & (blue > green + 80)).nonzero()[1]
    assert (bar.min(), bar.max()) == pytest.approx(
        (cursor - per_second / 2, cursor + per_second / 2), abs=3
    )


def test_a_clip_of_the_real_recording_has_its_sound(show, aplysia, answer, monkeypatch):
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: aplysia / "clip.mp4")
    answer(show(aplysia / "analysis.yml"), "clip", start=660, stop=661)

    def sound(path):
        with av.open(path) as film:
            resampler = av.AudioResampler("fltp", "mono", RATE)
            return np.hstack(
                [
                    part.to_ndarray()[0]
                    for frame in film.decode(audio=0)
                    for part in resampler.resample(frame)
                ]
            )

    clip, whole = (
        sound(aplysia / "clip.mp4")[4800:43_200],
        sound(aplysia / "example-data/video.mp4"),
    )
    first = round((19.8 + 990 / 30_000 - 1024 / 44_100) * RATE)  # the two streams' first stamps
    within_a_ms = range(first - 48, first + 48)
    assert max(np.corrcoef(clip, whole[at : at + len(clip)])[0, 1] for at in within_a_ms) > 0.8


def test_exported_annotations_carry_file_and_frame(show, files, tmp_path, answer, monkeypatch):
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type\n5.55,6.5,bite\n")
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "out.csv")
    answer(show(**files, epoch_encoder_file="e.csv"), "export", frames=True)
    row = read_annotations(tmp_path / "out.csv").iloc[0]
    assert [row[f"Video {name}"] for name in ("start file", "start frame", "end frame")] == [
        "v.mp4",
        "55",
        "65",
    ]


def test_the_rate_and_the_levels_of_a_dark_stack_are_set_in_the_window(show, files, tmp_path):
    write_stack(tmp_path / "s.tif", [numbered_picture(i) // 5 for i in range(40)])
    window = show(**files | {"video_file": "s.tif"})
    assert "Video > Frame rate" in window.document.dataset.problems[0].text
    window.commands["frame_rate"].trigger()
    form = window.findChildren(Form)[-1]
    form.fill(rate=4)
    form.accept()
    window.seek(5.3)
    assert numbers(window) == [0]  # too dark to read
    window.commands["video_levels"].trigger()
    window.findChildren(Form)[-1].accept()
    settle(window)
    assert numbers(window) == [21]
    assert window.document.dataset.problems == []
    assert (saved(tmp_path)["video_frame_rate"], saved(tmp_path)["video_levels"]) == (4, [0, 20])
    window.commands["video_levels"].trigger()
    form = window.findChildren(Form)[-1]
    form.fill(levels=(30, 10))
    form.accept()
    assert "lower than white" in form.advice.text()
    form.fill(way="none")
    form.accept()
    assert numbers(window) == [0]


def test_wide_pixels_are_shown_wide(show, files, tmp_path):
    kind = "libx264", "rgb24", "yuv420p", None, Fraction(3, 2)
    write_film(tmp_path / "v.mp4", [numbered_picture(9)] * 2, *kind)
    window = show(**files)
    assert numbers(window) == [9]
    place = window.view("video").panes[0].place
    assert place.width() / place.height() == pytest.approx(3)


def test_a_clip_has_the_true_shape_and_the_levels(show, files, tmp_path, answer, monkeypatch):
    kind = "libx264", "rgb24", "yuv420p", None, Fraction(3, 2)
    write_film(tmp_path / "v.mp4", [np.full((64, 128, 3), (50, 0, 50), np.uint8)] * 5, *kind)
    monkeypatch.setattr(pickers, "ask_to_save", lambda *_: tmp_path / "clip.mp4")
    answer(show(**files, video_levels=[0, 18]), "clip", start=0, stop=0.1)
    with av.open(tmp_path / "clip.mp4") as clip:
        picture = next(clip.decode(video=0)).to_ndarray(format="rgb24").astype(int)
    film = np.abs(picture - (255, 0, 255)).max(axis=2) < 40
    assert film.any(axis=0).sum() / film.any(axis=1).sum() == pytest.approx(3, abs=0.05)
