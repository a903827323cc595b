import struct
import wave

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import wavfile

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import wav
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.text_files import samples_of

COUNTS = np.random.default_rng(0).integers(-128, 128, (50, 2))
DATA = COUNTS.astype("<i2").tobytes()
FORMAT = struct.pack("<HHIIHH", 1, 2, 8000, 32_000, 4, 16)


def chunk(name, content, size=None):
    head = name + struct.pack("<I", len(content) if size is None else size)
    return head + content + b"\0" * (len(content) % 2)


def write(folder, *chunks, kind=b"RIFF"):
    (folder / "a.wav").write_bytes(chunk(kind, b"WAVE" + b"".join(chunks)))
    return folder / "a.wav"


@pytest.mark.parametrize("ending", [".wav", "-events.txt"])
def test_real_file_with_markers(data, ending):
    stem = str(data / "emg_nerve/BYB_Recording_2022-01-13_13.18.29")
    recording = open_recording(data / (stem + ending))
    rate, samples = wavfile.read(stem + ".wav")
    assert recording.sweeps[0].signals[0].rate == rate
    assert_array_equal(samples_of(recording)[:, 0], samples)
    (markers,), (train,) = recording.events, recording.sweeps[0].trains
    assert (markers.starts[4], markers.labels[4]) == (21.161, "2")
    assert (train.name, train.times[-1], train.channels) == ("ch0_neuron0", 40.0058, ["Channel 0"])


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_integers(tmp_path, width):
    counts = COUNTS * 256 ** (width - 1) + (width > 1)
    stored = counts.ravel() + 128 * (width == 1)
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, width, 8000, 0, "NONE", ""))
        file.writeframes(
            b"".join(int(v).to_bytes(width, "little", signed=width > 1) for v in stored)
        )
    assert_array_equal(samples_of(open_recording(tmp_path / "a.wav")), counts)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_floats(tmp_path, dtype):
    wavfile.write(tmp_path / "a.wav", 8000, (COUNTS / 128).astype(dtype))
    assert_array_equal(samples_of(open_recording(tmp_path / "a.wav")), COUNTS / 128)


def test_extensible_rf64_with_cues(tmp_path):
    path = write(
        tmp_path,
        chunk(b"ds64", struct.pack("<QQQI", 0, len(DATA), 50, 0)),
        chunk(b"fmt ", b"\xfe\xff" + FORMAT[2:] + struct.pack("<HHII12x", 22, 16, 3, 1)),
        chunk(b"JUNK", b"odd"),
        chunk(b"data", DATA, 0xFFFFFFFF),
        chunk(b"cue ", struct.pack("<III4sIII", 1, 7, 0, b"data", 0, 0, 40)),
        chunk(b"LIST", b"adtl" + chunk(b"labl", b"\7\0\0\0touch\0")),
        kind=b"RF64",
    )
    recording = open_recording(path)
    assert_array_equal(samples_of(recording), COUNTS)
    assert (recording.events[0].starts[0], recording.events[0].labels[0]) == (0.005, "touch")


@pytest.mark.parametrize("size", [0, 40, 0xFFFFFFFF])
def test_unfinished_header(tmp_path, size):
    recording = open_recording(write(tmp_path, chunk(b"fmt ", FORMAT), chunk(b"data", DATA, size)))
    assert_array_equal(samples_of(recording), COUNTS)
    assert "never finished" in recording.notices[0]


@given(st.integers(0, 243), st.integers(0, 50))
def test_truncation_gives_a_prefix(tmp_path, size, start):
    path = write(tmp_path, chunk(b"fmt ", FORMAT), chunk(b"data", DATA))
    path.write_bytes(path.read_bytes()[:size])
    if size < 48:
        with pytest.raises(InputError):
            open_recording(path)
    else:
        recording = open_recording(path)
        expected = COUNTS[start : (size - 44) // 4, 1]
        assert_array_equal(recording.sweeps[0].signals[1].read(start), expected)
        assert "truncated" in recording.notices[0]


def test_compressed_is_refused(tmp_path):
    with pytest.raises(InputError, match="compressed"):
        open_recording(write(tmp_path, chunk(b"fmt ", b"\2" + FORMAT[1:]), chunk(b"data", DATA)))


@pytest.mark.parametrize(
    "line", ["a b,\t1.5", "a b;\t1,5;ok", "a b,1.5,", '"a b","1,5"', "a b, 1,5"]
)
def test_marker_notations(tmp_path, line):
    write(tmp_path, chunk(b"fmt ", FORMAT), chunk(b"data", DATA))
    (tmp_path / "A-Events.TXT").write_text(f"# Marker ID\n{line}\n", encoding="utf-16")
    (markers,) = open_recording(tmp_path / "A-Events.TXT").events
    assert (markers.starts.tolist(), markers.labels) == ([1.5], ["a b"])


@pytest.mark.parametrize("name", ["a.txt", "b-events.txt"])
def test_other_text_files_are_not_claimed(tmp_path, name):
    write(tmp_path)
    (tmp_path / name).write_text("1,\t2\n")
    assert wav.locate(tmp_path / name) is None
