"""The installed command, in a process of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PyQt5.QtGui import QImage

from neurotic_like import read_annotations
from neurotic_like.cli.main import main
from tests.gui.driving import pixels

NO_SCREEN = {k: v for k, v in os.environ.items() if k not in ("QT_QPA_PLATFORM", "DISPLAY")}

# Runs the command; once its window is up, marks the first second with keys, and is killed.
SCRIPT = """
import os, sys
from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication
from neurotic_like.cli.main import main
from neurotic_like.gui import application

def drive():
    windows = [w for w in QApplication.topLevelWidgets() if hasattr(w, "document")]
    if not windows:
        return QTimer.singleShot(50, drive)
    windows[0].activateWindow()
    QTest.qWaitForWindowActive(windows[0])
    for key in (Qt.Key_2, Qt.Key_Right, Qt.Key_2):
        QTest.keyClick(windows[0], key)
    print(QApplication.platformName(), flush=True)
    os._exit(0)

run = application.run
application.run = lambda: (QTimer.singleShot(0, drive), run())[1]
main(sys.argv[1:])
"""


def run(command, home, **more):
    environment = NO_SCREEN | {"NEUROTIC_LIKE_HOME": str(home)} | more
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="Xvfb is not installed")
def test_a_mark_made_on_a_real_display_survives_a_sudden_exit(aplysia, home):
    result = run(["xvfb-run", "-a", sys.executable, "-c", SCRIPT, aplysia / "metadata.yml"], home)
    assert result.stdout.strip() == "xcb", result.stderr
    first = read_annotations(aplysia / "example-data/epoch-encoder.csv").iloc[0]
    assert first.tolist() == [640.3, 641.3, "B38 activity", ""]


def test_snapshot_needs_no_screen_and_ignores_pyside(aplysia, home, tmp_path):
    (tmp_path / "PySide6.py").write_text("raise SystemExit('PySide6 was imported')")
    out = tmp_path / "pictures" / "a.png"
    command = [sys.executable, "-m", "neurotic_like", "snapshot", aplysia / "metadata.yml"]
    path = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
    result = run([*command, "--time", "660", "--out", out], home, PYTHONPATH=path)
    assert result.returncode == 0, result.stderr
    picture = pixels(QImage(str(out))).astype(int)
    assert picture.shape == (768, 1366, 3)
    video = picture[150:400, 950:]
    assert (video[..., 0] > video[..., 2] + 30).mean() > 0.05  # the animal is reddish brown


def test_snapshot_refuses_a_time_outside_the_recording(aplysia, tmp_path, capsys):
    words = ["snapshot", str(aplysia / "metadata.yml"), "--time", "5", "--out", f"{tmp_path}/a.png"]
    assert main(words) == 1
    assert "runs from 640.3 to 700.3" in capsys.readouterr().err
