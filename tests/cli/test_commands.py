import hashlib
import json
import os
import shlex
import subprocess
import sys
from importlib.resources import files

import pandas as pd
import pytest

from neurotic_like.cli.arguments import parse
from neurotic_like.cli.main import main
from neurotic_like.demo import make_demo
from neurotic_like.gui import system
from tests.making import analog, pulses, write_mat


def run(*words, **environment):
    clean = {k: v for k, v in os.environ.items() if k not in ("QT_QPA_PLATFORM", "DISPLAY")}
    clean.pop("WAYLAND_DISPLAY", None)
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, env=clean | environment, capture_output=True, text=True)


def test_process_reproduces_neurotic(data, tmp_path):
    folder = data / "neurotic/aplysia"
    assert main(["process", str(folder / "analysis.yml"), "--out", str(tmp_path)]) == 0
    expected = json.loads((folder / "analysis.json").read_text())
    spikes = pd.read_csv(tmp_path / "spikes.csv").groupby("Unit")["Time (s)"]
    assert {unit: times.tolist() for unit, times in spikes} == expected["spikes"]
    detections = pd.read_csv(tmp_path / "detections.csv")
    assert list(detections)[:5] == ["Start (s)", "End (s)", "Type", "Label", "Channel"]
    bursts = {
        name: rows.iloc[:, :2].to_numpy().tolist() for name, rows in detections.groupby("Type")
    }
    assert bursts == expected["bursts"]
    record = json.loads((tmp_path / "provenance.json").read_text())
    digest = hashlib.sha256((folder / "example-data/data.axgx").read_bytes()).hexdigest()
    assert digest in [item["sha256"] for item in record["inputs"]]
    assert record["settings"]["rauc_bin_duration"] == 0.1


@pytest.fixture
def rats(tmp_path):
    write_mat(tmp_path / "data.mat", [analog("BN2", pulses([1]))])

    def write(text):
        (tmp_path / "rats.yml").write_text(f"Rat 3:\n  data_file: data.mat\n{text}")
        return str(tmp_path / "rats.yml")

    return write


def test_check_lists_faults_of_keys_and_of_files_at_once(rats, capsys):
    path = rats(
        "  filters: [{channel: BN22, lowpass: 9}]\n  t_width: wide\n  annotations_file: no.csv\n"
        "  t_width: 3\nRat 4:\n  data_file: date.mat\n"
    )
    assert main(["check", path]) == 1
    lines = capsys.readouterr().err.splitlines()
    assert [line.removeprefix(path).split(":")[1] for line in lines] == ["3", "4", "5", "6", "8"]
    assert lines[0].endswith('"BN22" is not in data.mat. Did you mean "BN2"?')
    assert lines[-1].endswith('Did you mean "data.mat"?')


def test_a_faulty_item_does_not_hide_the_faults_of_its_neighbours(rats, capsys):
    main(
        ["check", rats("  filters:\n  - {channel: BN2, lowpass: x}\n  - {channel: B, lowpass: 9}")]
    )
    first, second = capsys.readouterr().err.splitlines()
    assert ':4: dataset "Rat 3": filters, item 1, lowpass' in first
    assert ':5: dataset "Rat 3": filters, item 2, channel' in second


def test_check_passes_files_that_are_still_to_be_downloaded(data, capsys):
    assert main(["check", str(data / "neurotic/neurotic-example-metadata.yml")]) == 0
    assert "3 datasets, 0 errors" in capsys.readouterr().out


def test_process_needs_no_video_but_writes_nothing_incomplete(rats, tmp_path, capsys):
    window = "  amplitude_discriminators: [{{name: =u, channel: {}, amplitude: [50, 150]}}]\n"
    out = tmp_path / "out"
    assert main(["process", rats(window.format("BN3")), "--out", str(out)]) == 1
    assert not out.exists()
    assert "BN3" in capsys.readouterr().err
    path = rats(window.format("BN2") + "  video_file: no.mp4\n")
    assert main(["process", path, "--out", str(out)]) == 0
    assert (out / "spikes.csv").read_text() == "Unit,Time (s)\n'=u,1.0\n"


def test_process_never_overwrites_an_input(rats, tmp_path):
    (table := tmp_path / "detections.csv").write_text("Start (s),End (s),Type\n1,2,mine\n")
    assert main(["process", rats("  epoch_encoder_file: detections.csv\n"), "--out", str(tmp_path)])
    assert "mine" in table.read_text()


def test_info(data, capsys):
    path = str(data / "neurotic/aplysia/example-data/data.axgx")
    assert main(["info", path, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["channels"][4] == {"name": "Force", "rate": 5000, "units": "N", "samples": 300001}
    assert main(["info", path]) == 0
    assert "Start: 640.3 s" in capsys.readouterr().out


def test_neurotics_flags_go_anywhere():
    given = parse(shlex.split("--theme dark a.yml --no-lazy demo --thick-traces --ui-scale huge"))
    assert (given.command, given.file.name, given.dataset) == ("open", "a.yml", "demo")
    assert (given.theme, given.lazy, given.thick_traces, given.debug) == ("dark", False, True, None)
    assert parse(["--theme", "dark", "demo"]).command == "demo"


def test_help_imports_nothing_heavy():
    result = run("-X", "importtime", "-m", "neurotic_like", "--help")
    assert "snapshot" in result.stdout
    assert not {"numpy", "PyQt5", "pydantic"} & set(result.stderr.split())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_way_to_a_snapshot_is_given():
    result = run("-m", "neurotic_like")
    assert (result.returncode, "Traceback" in result.stderr) == (1, False)
    assert "neurotic-like snapshot" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the wheel brings all that Qt needs")
def test_a_missing_system_library_names_its_package(monkeypatch, capsys):
    monkeypatch.setattr(system, "_loads", lambda name: name != "libGL.so.1")
    assert main([]) == 1
    assert "apt-get install libgl1\n" in capsys.readouterr().err


def test_the_tutorial_runs(tmp_path):
    make_demo(tmp_path)
    cells = json.loads(files("neurotic_like.demo").joinpath("tutorial.ipynb").read_text())["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    result = run("-c", f"import os; os.chdir({str(tmp_path)!r})\n{code}", MPLBACKEND="agg")
    assert "Retractor burst: 8 bursts" in result.stdout, result.stderr
