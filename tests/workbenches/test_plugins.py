import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.making import analog, write_mat

ROOT = Path(__file__).parents[2]


def process(folder, *more_paths):
    """In a new Python, since plug-ins are loaded once. Gives its standard error."""
    command = [sys.executable, "-B", "-m", "neurotic_like", "process", "d.yml", "--out", "out"]
    paths = {"PYTHONPATH": os.pathsep.join(map(str, [folder, ROOT, *more_paths]))}
    done = subprocess.run(command, cwd=folder, env=os.environ | paths, capture_output=True)
    return done.stderr.decode()


def test_the_example_adds_a_key_and_a_result_and_a_broken_plugin_is_left_out(tmp_path):
    (info := tmp_path / "lab-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[neurotic_like.plugins]\nrms = lab_rms:PLUGIN\nold = gone:PLUGIN\n"
    )
    write_mat(tmp_path / "d.mat", [analog("007", [1, -7, 7, 1])])
    (tmp_path / "d.yml").write_text("d: {data_file: d.mat, rms: {channel: 007}}")
    assert 'The plug-in "old" is left out' in process(tmp_path, ROOT / "examples/plugin")
    assert (tmp_path / "out/rms.txt").read_text() == "5 uV\n"


def test_files_in_the_plugin_folder_add_a_reader_and_a_result(tmp_path, home):
    (folder := home / "config/plugins").mkdir(parents=True)
    for name in ("lab_reader.py", "lab_rms.py"):
        shutil.copy(ROOT / "examples/plugin" / name, folder)
    (folder / "torn.py").write_text("PLUGIN = (")
    (tmp_path / "d.lab").write_text('{"rate": 250, "channels": {"EMG": [1, -7, 7, 1]}}')
    (tmp_path / "d.yml").write_text("d: {data_file: d.lab, rms: {channel: EMG}}")
    assert 'The plug-in "torn.py" is left out' in process(tmp_path)
    assert (tmp_path / "out/rms.txt").read_text() == "5 mV\n"


def test_the_plugin_of_the_manual_gives_its_table(tmp_path, home):
    (folder := home / "config/plugins").mkdir(parents=True)
    page = (ROOT / "docs/plugins.md").read_text("utf-8")
    (folder / "peaks.py").write_text(page.split("```python")[1].partition("```")[0])
    shutil.copy(ROOT / "examples/plugin/lab_envelope.py", folder)
    write_mat(tmp_path / "d.mat", [analog("Force", [1, -9, 7, 1])])
    (tmp_path / "d.yml").write_text("d: {data_file: d.mat, peak_of: Force}")
    assert process(tmp_path) == ""
    assert (tmp_path / "out/peaks.csv").read_text() == "Peak\n7.0\n"
