"""The quick parts. docs/install.md says how whole installers are tried."""

import hashlib
import io
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import import_module
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
HERE = ROOT / "installer"


@pytest.mark.parametrize("platform", ["linux", "windows", "macos"])
def test_the_pins_meet_the_requirements(platform):
    pins = dict(line.split("==") for line in (HERE / f"pins/{platform}.txt").read_text().split())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        assert wanted.name == "elephant" or pins[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.skipif(sys.platform != "linux", reason="the script is for Linux")
def test_the_script_installs_and_removes_only_the_program(tmp_path):
    (folder := tmp_path / "unpacked").mkdir()
    for name in ("install.sh", "neurotic-like.desktop", "../neurotic_like/gui/icon.png"):
        shutil.copy(HERE / name, folder)
    (folder / "neurotic-like").write_text("the program")
    marks = (home := tmp_path / "A User") / ".local/share/neurotic-like/marks.csv"
    marks.parent.mkdir(parents=True)
    marks.touch()
    environment = {"HOME": str(home), "PATH": os.defpath}
    for _ in range(2):  # the second is an upgrade
        subprocess.run(["sh", folder / "install.sh"], env=environment, check=True)
    assert (home / ".local/bin/neurotic-like").read_text() == "the program"
    entry = (home / ".local/share/applications/neurotic-like.desktop").read_text()
    assert f'Exec="{home}/.local/opt/neurotic-like/neurotic-like" %f' in entry
    subprocess.run(["sh", folder / "install.sh", "--uninstall"], env=environment, check=True)
    assert [path for path in home.rglob("*") if not path.is_dir()] == [marks]


def test_a_downloaded_python_must_have_its_hash(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    windows = import_module("windows")
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("pythonw.exe", "")
    monkeypatch.setattr("urllib.request.urlopen", lambda *_, **__: io.BytesIO(content.getvalue()))
    job = windows.Build("windows", tmp_path, tmp_path, False, None)
    with pytest.raises(SystemExit, match="SHA-256"):
        windows._unpack_python(job, tmp_path / "a")
    monkeypatch.setattr(windows, "PYTHON_SHA256", hashlib.sha256(content.getvalue()).hexdigest())
    assert windows._unpack_python(job, tmp_path / "a") and (tmp_path / "a/pythonw.exe").exists()
