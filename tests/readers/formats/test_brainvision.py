from datetime import datetime

import mne
import numpy as np
import pybv
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.core import NeoReadWriteError
from neo.rawio import BrainVisionRawIO

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import brainvision
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.brainvision_files import OPENING, STORED, VALUES, write_brainvision

REAL = "ieeg_hfo/bids/sub-01_task-interictalsleep_run-01_ieeg.vhdr"
FLOATS = "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32"
layouts = pytest.mark.parametrize("layout", ["MULTIPLEXED", "VECTORIZED"])


def values_of(recording):
    channels = recording.channels.values()
    return np.column_stack([np.concatenate([p.read() for p in c.pieces]) for c in channels])


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    return path


def test_the_real_file_agrees_with_mne(data):
    recording = open_recording(data / REAL)
    reference = mne.io.read_raw_brainvision(data / REAL, ignore_marker_types=True, verbose="error")
    assert list(recording.channels) == reference.ch_names
    np.testing.assert_allclose(values_of(recording), reference.get_data().T * 1e6, rtol=1e-6)
    (events,) = recording.all_events
    np.testing.assert_allclose(events.starts, reference.annotations.onset)
    assert events.labels == list(reference.annotations.description)
    assert recording.started == datetime(2013, 12, 7, 8, 29, 20)
    assert not recording.notices


@pytest.mark.parametrize("kind", ["binary_int16", "binary_float32"])
def test_a_file_written_by_pybv(tmp_path, kind):
    names = ["a", "b"]
    pybv.write_brainvision(
        data=STORED.T * 1e-6,
        sfreq=300,
        ch_names=names,
        fname_base="x",
        folder_out=tmp_path,
        fmt=kind,
    )
    recording = open_recording(tmp_path)
    np.testing.assert_allclose(values_of(recording), STORED, atol=0.11)
    assert recording.sweeps[0].signals[0].rate == 300


@layouts
@pytest.mark.parametrize(
    ("dtype", "infos"),
    [
        ("<i2", "INT_16"),
        (">i2", "INT_16\nUseBigEndianOrder=YES"),
        ("<u2", "UINT_16"),
        ("<i4", "INT_32"),
        ("<f4", "IEEE_FLOAT_32"),
    ],
)
def test_binary_samples(tmp_path, layout, dtype, infos):
    samples = b"abc" + STORED.astype(dtype).tobytes("C" if layout[0] == "M" else "F") + bytes(9)
    infos = f"[Binary Infos]\nBinaryFormat={infos}\nDataOffset=3\nTrailerSize=9"
    recording = open_recording(write_brainvision(tmp_path, samples, layout=layout, infos=infos))
    np.testing.assert_array_equal(values_of(recording), VALUES)
    units = {name: channel.units for name, channel in recording.channels.items()}
    assert units == {"Fp1": "uV", "Force, left": "mN"}
    assert (recording.all_events, recording.notices) == ([], [])
    assert recording.started == datetime(2020, 1, 2, 3, 4, 5, 250_000)


@layouts
@pytest.mark.parametrize(("decimal", "between"), [(".", " "), (",", "\t"), (".", ","), (",", ";")])
def test_text_samples(tmp_path, layout, decimal, between):
    table, names = (STORED, range(100)) if layout[0] == "M" else (STORED.T, ["Fp1", "Force, left"])
    lines = [
        between.join([str(name), *(f"{value}{decimal}5" for value in row)])
        for name, row in zip(names, table, strict=True)
    ]
    infos = f"[ASCII Infos]\nDecimalSymbol={decimal}\nSkipLines=1\nSkipColumns=1"
    text = "\r\n".join(["Title", *lines]).encode()
    recording = open_recording(write_brainvision(tmp_path, text, layout=layout, infos=infos))
    np.testing.assert_allclose(values_of(recording), (STORED + 0.5) * [0.1, 2.5])


@layouts
@pytest.mark.parametrize("text", [b"1,5 2,5\n3,5 4,5\n", b"1 2\n3 4 5\n", b"a b\n1 2\n"])
def test_text_that_does_not_fit_names_its_line(tmp_path, layout, text):
    with pytest.raises(InputError, match=r"rat\.eeg:[12] "):
        open_recording(write_brainvision(tmp_path, text, layout=layout, infos="[ASCII Infos]"))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_encodings_and_omitted_fields(tmp_path, encoding):
    path = write_brainvision(tmp_path, channels=["Réf", "EDA,,,µS,more"], encoding=encoding)
    recording = open_recording(path)
    assert [(c.name, c.units) for c in recording.channels.values()] == [
        ("Réf", "uV"),
        ("EDA", "uS"),
    ]
    np.testing.assert_array_equal(values_of(recording), STORED)


def test_markers_and_pauses(tmp_path):
    markers = [
        OPENING,
        "Stimulus,S  1,1,1,0",
        "New Segment,,51,1,0,20200102030415250000",
        r"Stimulus,a\1b,56,1,0",
        "Bad Interval,,41,10,0",
        "Stimulus,broken",
    ]
    recording = open_recording(write_brainvision(tmp_path, markers=markers))
    assert [sweep.span for sweep in recording.sweeps] == [(0, 0.1), (10, 10.1)]
    np.testing.assert_array_equal(values_of(recording), VALUES)
    stimuli, bad, resumed = recording.events
    assert (stimuli.starts.tolist(), stimuli.labels) == ([0, 10.01], ["S  1", "a,b"])
    assert (stimuli.ends, resumed.starts.tolist()) == (None, [10])
    assert [*bad.starts, *bad.ends] == pytest.approx([0.08, 0.1])
    (notice,) = recording.notices
    assert "Mk6=Stimulus,broken" in notice


@pytest.mark.parametrize(
    "how",
    [
        {"markers": [OPENING, "New Segment,,51,1,0,00000000000000000000"]},
        {"markers": [OPENING, OPENING.replace(",1,1,", ",51,1,")]},
        {"common": "SegmentationType=FIXTIME\nSegmentDataPoints=50"},
    ],
)
def test_undated_segments_lie_end_to_end(tmp_path, how):
    recording = open_recording(write_brainvision(tmp_path, **how))
    assert [sweep.span for sweep in recording.sweeps] == [(0, 0.1), (0.1, 0.2)]
    assert "no usable date" in recording.notices[0]


@pytest.mark.parametrize(
    "names",
    [
        ("new.vhdr", "new.eeg", "new.vmrk"),
        ("new.vhdr", "rat.eeg", "rat.vmrk"),
        ("RAT.VHDR", "RAT.EEG", "Rat.Vmrk"),
    ],
)
def test_any_file_opens_a_renamed_recording(tmp_path, names):
    header = write_brainvision(tmp_path)
    files = [header.with_suffix(name[3:].lower()).rename(tmp_path / name) for name in names]
    for path in [tmp_path, *files]:
        recording = open_recording(path)
        assert recording.files == files
        assert len(recording.notices) == (2 if names[1] == "new.eeg" else 0)


def test_other_files_with_its_suffixes_are_not_claimed(tmp_path):
    other = write_brainvision(tmp_path).with_suffix(".dat")
    other.write_text("1 2 3")
    assert brainvision.locate(other) is None


def test_missing_files_are_named(tmp_path):
    header = write_brainvision(tmp_path)
    markers = header.with_suffix(".vmrk")
    markers.unlink()
    assert "rat.vmrk is missing" in open_recording(header).notices[0]
    header.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r'"rat\.eeg", which is missing'):
        open_recording(header)
    write_brainvision(tmp_path).unlink()
    with pytest.raises(InputError, match=r"needs its \.vhdr"):
        open_recording(markers)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Channels=2", "Channels=9999999999", "NumberOfChannels"),
        ("Channels=2", "Channels=1", "lists more"),
        ("Interval=2000", "Interval=0", "SamplingInterval"),
        ("SamplingInterval=2000", "", "SamplingInterval"),
        ("0.1,", "0,1,", "decimal comma"),
        ("INT_16", "INT_12", "BinaryFormat"),
        ("DataFormat", "DataType=FREQUENCYDOMAIN\nDataFormat", "TIMEDOMAIN"),
    ],
)
def test_a_damaged_header_is_named(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=f"rat.vhdr.*{cause}"):
        open_recording(edit(write_brainvision(tmp_path), old, new))


@layouts
@given(size=st.integers(4, 400), start=st.integers(0, 100), stop=st.integers(0, 100))
def test_any_truncation_gives_a_prefix(tmp_path, layout, size, start, stop):
    header = write_brainvision(tmp_path, layout=layout, common="DataPoints=100")
    samples = header.with_suffix(".eeg")
    samples.write_bytes(samples.read_bytes()[:size])
    recording = open_recording(header)
    assert bool(recording.notices) == (size < 400)
    for i, signal in enumerate(recording.sweeps[0].signals):
        length = size // 4 if layout[0] == "M" else size // 2 - 100 * i
        np.testing.assert_array_equal(signal.read(start, stop), VALUES[:length, i][start:stop])


def test_neo_ignores_the_resolution_of_floats_and_counts_markers_from_0(tmp_path):
    raw = BrainVisionRawIO(write_brainvision(tmp_path, bytes(80), infos=FLOATS))
    raw.parse_header()
    assert raw.header["signal_channels"]["gain"].tolist() == [1, 1]
    assert raw.rescale_event_timestamp(raw.get_event_timestamps()[0]).tolist() == [0.002]


def test_neo_refuses_text_samples(tmp_path):
    with pytest.raises(NeoReadWriteError):
        BrainVisionRawIO(write_brainvision(tmp_path, b"1 2", infos="[ASCII Infos]")).parse_header()


@pytest.mark.parametrize("size", ["NaN", "-1", "5.000000e-01"])
def test_a_marker_with_an_odd_size_is_an_instant(tmp_path, size):
    path = write_brainvision(tmp_path, markers=[OPENING, f"Stimulus,S 1,11,{size},0"])
    expected = mne.io.read_raw_brainvision(path, verbose="error").annotations
    (events,) = open_recording(path).events
    assert (events.starts.tolist(), events.ends) == (expected.onset.tolist(), None)
