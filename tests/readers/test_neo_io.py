import struct
import sys

import h5py
import neo
import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.core.recording import distinct
from neurotic_like.readers.neo_objects import from_blocks
from neurotic_like.readers.neo_raw import from_rawio
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats import axograph_files


def test_text_with_neurotics_arguments(tmp_path):
    (path := tmp_path / "data.txt").write_text("a\tb\n1\t2\n3\t4\n")
    options = {"skiprows": 1, "sampling_rate": 1250, "units": "mV"}
    (piece,) = open_recording(path, None, options).channels["Column 1"].pieces
    assert (piece.rate, piece.units, piece.read().tolist()) == (1250, "mV", [2, 4])


def test_a_named_class_with_arguments(tmp_path):
    np.arange(12, dtype="<i2").tofile(path := tmp_path / "data.xyz")
    options = {"sampling_rate": 50, "nb_channel": 3, "signal_gain": 0.5}
    piece = open_recording(path, "RawBinarySignalIO", options).sweeps[0].signals[2]
    assert (piece.rate, piece.read().tolist()) == (50, [1, 2.5, 4, 5.5])


@pytest.mark.parametrize(
    ("name", "io_class", "options", "message"),
    [
        ("a.pkl", None, {}, "pickle"),
        ("a.abf", "PickleIO", {}, "pickle"),
        ("a.ncs", "NeuralynxIO", {"use_cache": True}, "pickle"),
        ("a.abf", "AxnIO", {}, 'Did you mean "AxonIO"'),
        ("a.wcp", None, {}, "a.wcp cannot be read: WinWcpIO says"),
        ("a.xyz", None, {}, "format cannot be told"),
        ("a", None, {}, "format cannot be told"),
        ("a.7", None, {}, "format cannot be told"),
        ("a.xml", None, {}, "not part of a recording that can be read as .*NeuroScope"),
        ("a.PL2", None, {}, "downloads a Windows library"),
        ("a.xyz", "Plexon2IO", {}, "downloads a Windows library"),
        ("a.eeg", "ElanIO", {}, r"needs .*a\.eeg\.ent, which is missing"),
        ("a.kwik", None, {}, "read-only"),
        ("a.xyz", "TiffIO", {}, "images"),
        ("a.wcp", None, {"gain": 2}, 'WinWcpIO has no io_args "gain"'),
        ("a.raw", None, {"nb_channels": 2}, 'Did you mean "nb_channel"'),
        ("a.raw", None, {"nb_channel": 1.5}, "whole number"),
        ("a.raw", None, {"nb_channel": 1, "sampling_rate": 1, "dtype": "O"}, "no type of number"),
    ],
)
def test_refusals(tmp_path, name, io_class, options, message):
    (tmp_path / name).write_bytes(b"\x80nonsense\0")
    with pytest.raises(InputError, match=message):
        open_recording(tmp_path / name, io_class, options)


def test_a_block_of_neos_proxies_reads_like_neo(data):
    io = neo.io.AxographIO(str(data / "neurotic/aplysia/example-data/data.axgx"))
    expected = io.read_block(signal_group_mode="split-all").segments[0].analogsignals[2]
    (piece,) = from_blocks([io.read_block(lazy=True)], "").channels["BN2"].pieces
    assert np.array_equal(piece.read(299_000), expected.magnitude[299_000:, 0])


def test_repeated_names_become_distinct():
    assert distinct(["a", "a", "a (2)", "a"]) == ["a", "a (3)", "a (2)", "a (4)"]


@pytest.mark.parametrize(
    ("name", "io_class"),
    [("a.bin", None), ("a.RAW", None), ("a.dat", None), ("a.xyz", "RawBinarySignalIO")],
)
def test_a_raw_file_is_asked_about(tmp_path, name, io_class):
    np.arange(13, dtype="<f4").tofile(path := tmp_path / name)
    with pytest.raises(NeedsOptions) as asked:
        open_recording(path, io_class)
    required = [question.key for question in asked.value.questions if question.is_required]
    assert required == ["sampling_rate", "nb_channel", "dtype"]
    assert [row[3] for row in asked.value.preview[:3]] == ["as float32", "0.0", "1.0"]
    answers = {"sampling_rate": 5, "nb_channel": 3, "dtype": "float32", "units": "mV"}
    recording = open_recording(path, io_class, answers)
    (piece,) = recording.channels["ch1"].pieces
    assert (piece.rate, piece.units, piece.read().tolist()) == (5, "mV", [1, 4, 7, 10])
    assert "4 bytes are left over" in recording.notices[0]


@pytest.mark.parametrize(
    ("name", "module"),
    [("a.smrx", "sonpy"), ("a.nix", "nixio"), ("a.h5", "MEArec")],
)
def test_a_missing_package_is_named_with_its_command(tmp_path, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    with h5py.File(tmp_path / name, "w") as file:
        file["info"] = file["channel_positions"] = [0]
    with pytest.raises(InputError, match=rf"needs the package {module} \(pip install {module}\)"):
        open_recording(tmp_path / name)


def write_mcs(path):
    header = (
        "MC_DataTool\r\nSample rate = 50\r\nADC zero = 10\r\nEl = 0.5µV/AD\r\nStreams = a;b\r\n"
    )
    path.write_bytes(f"{header}EOH\r\n".encode("cp1252") + np.arange(10, 14, dtype="<u2").tobytes())


def test_a_shared_suffix_goes_to_the_class_whose_sign_it_shows(tmp_path):
    write_mcs(tmp_path / "a.raw")
    (tmp_path / "other.bin").write_bytes(bytes(8))
    for path in (tmp_path, tmp_path / "a.raw"):
        recording = open_recording(path)
        assert (recording.format, recording.files) == ("RawMCSIO", [tmp_path / "a.raw"])
        assert recording.channels["b"].pieces[0].read().tolist() == [0.5, 1.5]
    write_mcs(tmp_path / "b.raw")
    with pytest.raises(InputError, match=r'several recordings: "a\.raw", "b\.raw"'):
        open_recording(tmp_path)


def test_an_old_axograph_file_needs_no_suffix(tmp_path):
    path = axograph_files.write_digitized(tmp_path / "Cell 1", "I (µA)", [2, 4])
    assert open_recording(path).channels["I"].pieces[0].read().tolist() == [1, 2]


def test_phy_runs_no_code_and_unpickles_nothing(tmp_path):
    np.save(tmp_path / "spike_times.npy", [[10], [20], [30]])
    np.save(tmp_path / "spike_templates.npy", [0, 1, 0])
    (tmp_path / "params.py").write_text("raise SystemExit\nsample_rate = 10.0\n")
    trains = open_recording(tmp_path).sweeps[0].trains
    assert {train.name: train.times.tolist() for train in trains} == {
        "unit 0": [1, 3],
        "unit 1": [2],
    }
    np.save(tmp_path / "spike_templates.npy", np.array([{}, {}, {}]))
    with pytest.raises(InputError, match="Python objects"):
        open_recording(tmp_path)


def test_neo_invents_a_rate_for_brainware_sweeps(tmp_path):
    (path := tmp_path / "a.dam").write_bytes(struct.pack("<dhhi3h", 0, 1, 0, 3, 4, 5, 6))
    (block,) = neo.io.BrainwareDamIO(str(path)).read()
    assert float(block.segments[0].analogsignals[0].sampling_rate) == 1
    with pytest.raises(NeedsOptions):
        open_recording(path)
    (signal,) = open_recording(path, None, {"sampling_rate": 500}).sweeps[0].signals
    assert (signal.rate, signal.read().tolist()) == (500, [4, 5, 6])


def test_neo_scales_every_event_channel_as_the_first():
    class TwoClocks(neo.rawio.ExampleRawIO):
        def _rescale_event_timestamp(self, stamps, dtype, event_channel_index):
            return stamps.astype(dtype) / (1 + event_channel_index)

    (raw := TwoClocks("a.fake")).parse_header()
    stamps = raw.get_event_timestamps(0, 0, 1)[0].tolist()
    assert neo.io.proxyobjects.EpochProxy(raw, 1, 0, 0).load().magnitude.tolist() == stamps
    assert (from_rawio(raw, "").sweeps[0].events[1].starts * 2).tolist() == stamps
