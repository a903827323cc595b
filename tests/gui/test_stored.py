import hashlib
import shutil
from pathlib import Path

import yaml
from PyQt5.QtCore import Qt

from tests.gui.driving import opened, scales
from tests.making import analog, pulses, write_mat
from tests.video_files import write_numbered_video


def test_a_layout_of_version_1(qtbot, launcher, tmp_path, home):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([1]))])
    (path := tmp_path / "d.yml").write_text("d: {data_file: d.mat}")
    name = hashlib.sha256(f"{path.resolve()}\0d".encode()).hexdigest()[:24]
    (folder := home / "data/sessions").mkdir(parents=True)
    shutil.copy(Path(__file__).parents[1] / "promises/session-1.json", folder / f"{name}.json")
    launcher.open_files([path])
    window = opened(qtbot, launcher)
    traces = window.view("traces")
    assert (traces.t, traces.xsize, scales(window)) == (6.5, 2, [(-3, 53)])
    assert window.view("notes").text.toPlainText() == "Ate well"
    assert window.viewers["Notes"]["dock"].isVisible()
    assert not window.viewers["Epoch encoder"]["dock"].isVisible()


def test_a_layout_outlasts_docks_that_come_and_go(qtbot, launcher, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([1]))])
    unit = {"name": "u", "channel": "a", "amplitude": [50, 200]}

    def reopened(**keys):
        (path := tmp_path / "d.yml").write_text(
            yaml.safe_dump({"d": {"data_file": "d.mat"} | keys})
        )
        launcher.open_files([path])
        window = opened(qtbot, launcher)
        return window, {title: viewer["dock"] for title, viewer in window.viewers.items()}

    window, docks = reopened()
    assert "Spike trains" not in docks and docks["Epochs"].isHidden()
    window.addDockWidget(Qt.BottomDockWidgetArea, docks["Notes"])
    docks["Notes"].show()
    docks["Epoch encoder"].hide()
    window.close()
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type\n1,2,bite\n")
    for keys in ({"amplitude_discriminators": [unit], "annotations_file": "e.csv"}, {}):
        window, docks = reopened(**keys)
        assert window.dockWidgetArea(docks["Notes"]) == Qt.BottomDockWidgetArea
        assert docks["Notes"].isVisible() and docks["Epoch encoder"].isHidden()
        if keys:
            assert docks["Epochs"].isVisible()
            raster, signals = docks["Spike trains"].geometry(), docks["Signals"].geometry()
            assert docks["Spike trains"].isVisible() and raster.top() > signals.bottom()
            assert raster.width() == signals.width() and signals.height() > raster.height()
        window.close()
    write_numbered_video(tmp_path / "v.mp4", 5, fps=10)
    window, docks = reopened(video_file="v.mp4", video_offset=0)
    video, events = docks["Video"].geometry(), docks["Events"].geometry()
    assert docks["Video"].isVisible() and docks["Events"].isVisible()
    assert video.left() == events.left() and video.bottom() < events.top()
