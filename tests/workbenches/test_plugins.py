import os
import subprocess
import sys
from pathlib import Path

from tests.making import analog, write_mat


def test_the_example_adds_a_key_and_a_result_and_a_broken_plugin_is_left_out(tmp_path):
    (info := tmp_path / "lab-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[neurotic_like.plugins]\nrms = lab_rms:PLUGIN\nold = gone:PLUGIN\n"
    )
    write_mat(tmp_path / "d.mat", [analog("007", [1, -7, 7, 1])])
    (tmp_path / "d.yml").write_text("d: {data_file: d.mat, rms: {channel: 007}}")
    root = Path(__file__).parents[2]
    paths = os.pathsep.join(map(str, [tmp_path, root, root / "examples/plugin"]))
    command = [sys.executable, "-B", "-m", "neurotic_like", "process", "d.yml", "--out", "out"]
    done = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": paths},
        capture_output=True,
        text=True,
    )
    assert 'The plug-in "old" is left out' in done.stderr
    assert (tmp_path / "out/rms.txt").read_text() == "5 uV\n"
