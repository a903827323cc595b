"""What a lab's plug-in adds to `open_dataset`, `process` and `check`."""

import ast
from dataclasses import replace

import neo
import numpy as np
import pandas as pd
import pytest
import quantities as pq
import yaml
from scipy import signal as scipy_signal

from neurotic_like import InputError, open_dataset, plugins
from neurotic_like.cli.main import main
from neurotic_like.plugins import Analysis, Plugin
from tests.making import analog, signal_of
from tests.plugging import CONTRACTIONS, ENVELOPE, EXAMPLE, example, installing, write_muscle

USES = {
    "filters": [{"channel": "Envelope", "lowpass": 0.4}],
    "event_searches": [
        {"name": "top", "method": "threshold", "channel": "Envelope", "threshold": 60}
    ],
    "amplitude_discriminators": [{"name": "weak", "channel": "Envelope", "amplitude": [30, 58]}],
}


@pytest.fixture
def describe(tmp_path):
    def describe(starts=(0,), **keys):
        keys = {"data_file": write_muscle(tmp_path, starts), **keys}
        (path := tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
        return str(path)

    return describe


def test_the_example_is_short_and_uses_public_names_alone():
    text = EXAMPLE.read_text("utf-8")
    imports = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ImportFrom)]
    (ours,) = [node for node in imports if node.module.startswith("neurotic_like")]
    assert {alias.name for alias in ours.names} <= set(plugins.__all__)
    assert len(text.splitlines()) < 100


@pytest.mark.parametrize("starts", [(640,), (0, 15.5)])
def test_the_example_gives_a_channel_events_and_a_table(describe, tmp_path, starts):
    path = describe(starts, envelope=ENVELOPE)
    expected = np.vstack([CONTRACTIONS + np.array([start, start, 0]) for start in starts])
    with installing(example()):
        dataset = open_dataset(path)
        assert dataset.channels == ["EMG", "Envelope"]
        assert dataset.table("strengths").to_numpy() == pytest.approx(expected, abs=0.002)
        assert set(dataset.table("detections")["Status"]) == {"proposed"}
        assert main(["process", path, "--out", str(tmp_path / "out")]) == 0
        for name in ("strengths", "detections"):
            assert dataset.table(name).equals(pd.read_csv(tmp_path / f"out/{name}.csv"))
        without = dataset.with_settings(envelope=None)
        assert without.channels == ["EMG"] and "strengths" not in without.tables


def test_a_derived_channel_is_filtered_searched_discriminated_and_exported(describe, tmp_path):
    path = describe(envelope=ENVELOPE, **USES)
    with installing(example()):
        assert main(["check", path]) == 0
        dataset = open_dataset(path)
        plain = dataset.with_settings(filters=None).signal("Envelope").magnitude[:, 0]
        smooth = dataset.signal("Envelope").magnitude[:, 0]
        sections = scipy_signal.butter(4, 0.4, fs=1000, output="sos")
        expected = scipy_signal.sosfiltfilt(sections, plain)
        assert smooth[2000:8000] == pytest.approx(expected[2000:8000], abs=2)
        assert dataset.events("top")["Start (s)"].tolist() == pytest.approx([2.5], abs=0.05)
        assert dataset.spikes("weak") == pytest.approx([6.75], abs=0.05)
        assert np.array_equal(dataset.to_neo().segments[0].analogsignals[1][:, 0].T[0], smooth)
        dataset.export(tmp_path / "e.csv", ["Envelope"])
        assert pd.read_csv(tmp_path / "e.csv").iloc[:, 1].to_numpy() == pytest.approx(
            smooth, abs=1e-3
        )
        assert main(["process", path, "--out", str(tmp_path / "out")]) == 0
        assert dataset.table("spikes").equals(pd.read_csv(tmp_path / "out/spikes.csv"))


def test_an_analysis_runs_again_only_when_what_it_read_has_changed(describe):
    calls = []

    def double(dataset):
        calls.append(dataset.settings.gain)
        return dataset.signal("EMG") * dataset.settings.gain

    with installing(Plugin({"gain": float}, analyses=[Analysis("x", "channel", double, ["gain"])])):
        dataset = open_dataset(describe((0, 15.5), gain=2))
        assert [(float(s.t_start), len(s), float(s.max())) for s in dataset.sweeps("x")] == [
            (0, 10_000, 200),
            (15.5, 10_000, 200),
        ]
        dataset.with_settings(t_width=3, rauc_bin_duration=1).signal("x")
        dataset.with_settings(filters=[{"channel": "x", "lowpass": 10}]).signal("x")
        assert calls == [2]
        dataset.with_settings(gain=3).signal("x")
        dataset.with_settings(filters=[{"channel": "EMG", "lowpass": 10}]).signal("x")
        assert calls == [2, 3, 2]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([], []),
        ([3, 1], [[1, 1], [3, 3]]),
        ([(1000 * pq.ms, 2 * pq.s)], [[1, 2]]),
        (neo.Epoch([500] * pq.ms, [1] * pq.s), [[0.5, 1.5]]),
        (pd.DataFrame({"Label": ["a"], "End (s)": [2], "Start (s)": [1]}), [[1, 2]]),
    ],
)
def test_events_may_be_given_in_several_forms(describe, given, expected):
    with installing(Plugin(analyses=[Analysis("x", "events", lambda _: given)])):
        assert open_dataset(describe()).events("x").iloc[:, :2].to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("gives", "run", "reason"),
    [
        ("channel", lambda _: 1 / 0, "ZeroDivisionError"),
        ("channel", lambda _: np.ones(5), "neo.AnalogSignal"),
        ("channel", lambda _: analog("x", [1, 2], t_start=99), "t_start"),
        ("channel", lambda d: d.signal("x"), "its own result"),
        ("channel", lambda d: d.signal("EMH"), 'Did you mean "EMG"'),
        ("events", lambda _: [(2, 1)], "not earlier"),
        ("events", lambda _: [np.nan], "no number"),
        ("events", lambda d: d.settings.t_width, "without declaring"),
        ("spikes", lambda _: None, "returns nothing"),
        ("table", "gone:function", "ModuleNotFoundError"),
        ("table", lambda _: [], "no columns"),
    ],
)
def test_an_analysis_that_fails_says_why_and_spoils_nothing_else(describe, gives, run, reason):
    with installing(Plugin(analyses=[Analysis("x", gives, run)]), example()):
        dataset = open_dataset(describe(envelope=ENVELOPE))
        with pytest.raises(InputError, match=reason):
            getattr(dataset, gives.replace("channel", "signal"))("x")
        assert len(dataset.table("strengths")) == 2 and len(dataset.signal("EMG")) == 10_000


def test_a_table_cannot_take_the_place_of_one_of_ours(describe, tmp_path, capsys):
    with installing(Plugin(analyses=[Analysis("spikes", "table", lambda _: {"a": [1]})])):
        assert main(["process", describe(), "--out", str(tmp_path / "out")]) != 0
    assert '"spikes" is taken' in capsys.readouterr().err


def recorder(calls, **replaced):
    """A plug-in whose hooks note that they ran, in `calls` and on the dataset."""

    def prepare(dataset):
        calls.append("prepare")
        dataset.seen = [dataset.settings.lab]

    def hook(name):
        def run(dataset, *job):
            calls.append(name)
            piece = dataset.recording.channels["EMG"].pieces[0]
            dataset.seen.append(name if name == "check" else float(piece.read(2001, 2002)[0]))
            return {"seen.txt": repr(dataset.seen).encode()}

        return run

    hooks = {name: hook(name) for name in ("check", "clean", "detect", "results")}
    return Plugin({"lab": int}, prepare=prepare, **hooks | replaced)


def test_the_released_hooks_run_in_order_and_keep_state_on_the_dataset(describe, tmp_path):
    with installing(recorder(calls := [])):
        path = describe(lab=7)
        assert main(["check", path]) == 0
        assert calls == ["prepare", "check"]
        calls.clear()
        assert main(["process", path, "--out", str(tmp_path / "out")]) == 0
        assert calls == ["prepare", "check", "clean", "detect", "results"]
        assert (tmp_path / "out/seen.txt").read_text() == "[7, 'check', 100.0, 100.0, 100.0]"

        (dataset := open_dataset(path)).export(tmp_path / "a")
        calls.clear()
        dataset.with_settings(t_width=3).export(tmp_path / "b")
        assert calls == ["prepare", "check"]
        dataset.with_settings(lab=8).export(tmp_path / "c")
        assert (tmp_path / "c/seen.txt").read_text() == "[8, 'check', 100.0, 100.0, 100.0]"


def test_a_clean_hook_replaces_the_recording_before_spikes_are_found(describe, tmp_path):
    def clean(dataset, job):
        (sweep,) = dataset.recording.sweeps
        halved = [replace(signal_of(s.read() / 2), name=s.name) for s in sweep.signals]
        dataset.recording = replace(dataset.recording, sweeps=[replace(sweep, signals=halved)])

    units = [{"name": "u", "channel": "EMG", "amplitude": [40, 60]}]
    with installing(recorder([], clean=clean)):
        dataset = open_dataset(describe(lab=1, amplitude_discriminators=units))
        assert dataset.spikes("u") == pytest.approx(np.arange(2001, 3000, 2) / 1000)
        dataset.export(tmp_path / "out")
    assert (tmp_path / "out/seen.txt").read_text() == "[1, 'check', 50.0, 50.0]"


@pytest.mark.parametrize("name", ["check", "clean", "detect", "results"])
def test_a_hook_that_raises_is_named_and_process_writes_nothing(describe, tmp_path, capsys, name):
    with installing(recorder([], **{name: lambda *_: 1 / 0})):
        path = describe()
        assert main(["process", path, "--out", str(tmp_path / "out")]) != 0
        assert f'"{name}" failed in its plug-in, with ZeroDivisionError' in capsys.readouterr().err
        assert not (tmp_path / "out").exists()
        assert (main(["check", path]) != 0) == (name == "check")
        if name in ("detect", "results"):
            assert len(open_dataset(path).signal("EMG")) == 10_000


@pytest.mark.parametrize("gives", ["events", "spikes"])
def test_sample_numbers_in_place_of_times_get_a_warning(describe, gives):
    with installing(Plugin(analyses=[Analysis("mine", gives, lambda _: [2, 2000, 6000])])):
        (problem,) = open_dataset(describe()).problems
    assert '"mine" has 2 times outside the recording, which runs from 0 to 10 s' in problem


def test_a_fault_names_the_plugins_line_and_debug_shows_its_traceback(describe, tmp_path, capsys):
    def divide(_):
        return 1 / 0

    with installing(Plugin(analyses=[Analysis("mine", "events", divide)])):
        assert main(["process", describe(), "--out", str(tmp_path / "out"), "--debug"]) == 1
    told, line = capsys.readouterr().err, divide.__code__.co_firstlineno + 1
    assert f"(test_plugin_analyses.py, line {line})" in told and "return 1 / 0" in told
