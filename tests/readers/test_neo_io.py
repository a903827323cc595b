import neo
import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.readers.neo_objects import from_blocks
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.recording import distinct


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
