from datetime import datetime

import edfio
import mne
import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import EDFRawIO

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats.edf import records
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.edf_files import channel, ramp, stamps, write_edf


@pytest.fixture
def path(tmp_path):
    return tmp_path / "night.edf"


def marks(recording):
    return [
        (round(start, 7), round(end, 7), label)
        for e in recording.all_events
        for start, end, label in zip(
            e.starts, e.starts if e.ends is None else e.ends, e.labels, strict=True
        )
    ]


@pytest.mark.parametrize(
    "name",
    [
        "edf/short_psg.edf",
        "edf/test_utf8.edf",
        "edf/SC4001EC-Hypnogram.edf",
        "bdf/test_bdf_stim_channel.bdf",
    ],
)
def test_real_files_agree_with_pyedflib(data, name):
    recording = open_recording(data / name)
    with pyedflib.EdfReader(str(data / name)) as reference:
        assert list(recording.channels) == reference.getSignalLabels()
        for i, signal in enumerate(recording.sweeps[0].signals):
            assert (signal.rate, signal.t_start) == (reference.getSampleFrequency(i), 0)
            np.testing.assert_allclose(signal.read(), reference.readSignal(i), atol=1e-9)
        assert recording.started.replace(microsecond=0) == (
            reference.getStartdatetime().replace(microsecond=0)
        )
        if name.startswith("edf"):
            assert marks(recording) == [
                (round(onset, 7), round(onset + max(duration, 0), 7), text)
                for onset, duration, text in zip(*reference.readAnnotations(), strict=True)
            ]
    assert not recording.notices


@pytest.mark.parametrize("name", ["test.bdf", "test_bdf_stim_channel.bdf"])
def test_bdf_and_its_status_events_agree_with_mne(data, name):
    raw = mne.io.read_raw_bdf(data / "bdf" / name, verbose="error")
    expected = mne.find_events(raw, shortest_event=1, verbose="error")
    recording = open_recording(data / "bdf" / name)
    values = [signal.read() for signal in recording.sweeps[0].signals[:-1]]
    np.testing.assert_allclose(values, raw.get_data()[:-1] * 1e6, atol=1e-6)
    (events,) = recording.all_events
    np.testing.assert_allclose(events.starts, expected[:, 0] / raw.info["sfreq"])
    assert events.labels == [str(code) for code in expected[:, 2]]


def test_nihon_kohdens_run_on_annotations(data):
    recording = open_recording(data / "edf/MB0400FU.EDF")
    assert marks(recording) == [(0, 0, "Segment: REC START ALLE EEG"), (1.14, 1.14, "A1+A2 OFF")]
    assert (len(recording.sweeps), recording.notices) == (1, [])


def test_a_file_written_by_edfio(path):
    signal = edfio.EdfSignal(np.sin(np.arange(300)), 100, label="EMG", physical_dimension="mV")
    notes = [edfio.EdfAnnotation(0, None, "+5"), edfio.EdfAnnotation(1, 1.5, "Öl")]
    edfio.Edf([signal], annotations=notes).write(path)
    recording = open_recording(path)
    np.testing.assert_allclose(recording.sweeps[0].signals[0].read(), signal.data, atol=1e-12)
    assert marks(recording) == [(0, 0, "+5"), (1, 2.5, "Öl")]
    assert recording.started is None  # anonymous


def test_gaps_stay_on_the_clock(path):
    texts = stamps(0.25, 1.25, 10.25, 11.25)
    texts[0] += b"+10.75\x152\x14a\x14b\x14\0-1\x14before\x14\0"
    trigger = channel("Trigger", [[0, 0], [0, 0], [0, 30], [0, 0]])
    write_edf(path, [ramp(4, 10), trigger], texts=texts, kind="EDF+D")
    recording = open_recording(path)
    assert [sweep.span for sweep in recording.sweeps] == [(0, 2), (10, 12)]
    np.testing.assert_allclose(recording.sweeps[1].signals[0].read(), np.arange(-30, -10) / 10)
    assert recording.started == datetime(2004, 3, 2, 5, 6, 7, 250_000)
    assert marks(recording) == [
        (-1.25, -1.25, "before"),
        (10.5, 12.5, "a"),
        (10.5, 12.5, "b"),
        (10.5, 10.5, "3"),
    ]
    assert not recording.notices


@pytest.mark.parametrize(
    ("kind", "texts"),
    [("EDF+C", stamps(0, 5)), ("EDF+D", stamps(0, 0)), ("EDF+D", [*stamps(0), b""])],
)
def test_stamps_that_do_not_fit_are_reported(path, kind, texts):
    recording = open_recording(write_edf(path, [ramp(2, 10)], texts=texts, kind=kind))
    assert [sweep.span for sweep in recording.sweeps] == [(0, 2)]
    assert "time stamp" in recording.notices[0]


def test_annotations_alone_give_the_span(path):
    texts = [b"+0\x14\x14Lights off\x14\0", b"+30\x14\x14\0+30\x1560\x14Caf\xe9\x14\0oops\0"]
    recording = open_recording(write_edf(path, [], texts=texts, kind="EDF+C", duration=0))
    assert marks(recording) == [(0, 0, "Lights off"), (30, 90, "Café")]
    assert recording.sweeps[0].span == (0, 90)
    assert "damaged" in recording.notices[0]
    assert "cp1252" in recording.notices[1]


@pytest.mark.parametrize(("stated", "notices"), [(-1, 0), (0, 0), ("", 0), (2, 1), (99999999, 1)])
def test_the_size_of_the_file_gives_the_record_count(path, stated, notices):
    recording = open_recording(write_edf(path, [ramp(3, 7)], stated=stated, duration="0,07"))
    (signal,) = recording.sweeps[0].signals
    assert (signal.length, signal.rate, len(recording.notices)) == (21, 100, notices)


def test_all_24_bits(tmp_path):
    counts, limits = [[-(2**23), -1, 70_000, 2**23 - 1]], (-(2**23), 2**23 - 1)
    path = write_edf(tmp_path / "a.bdf", [channel("A", counts, limits, limits, "µV")])
    (signal,) = open_recording(path).sweeps[0].signals
    assert (signal.read().tolist(), signal.units) == (counts[0], "uV")


@pytest.mark.parametrize(
    ("suffix", "counts", "physical", "digital", "expected"),
    [
        (".bdf", np.array([0, 7, 7 + 2**16, 9, 0]) - 2**23, (-9, 9), (-9, 9), {1: "7", 3: "9"}),
        (".bdf", [65280, 65281, 65280, 65280, 65280], (-9, 9), (-9, 9), {1: "65281"}),
        (".bdf", [0, 1, 0, 2, 0], (-262144, 262143), (-(2**23), 2**23 - 1), {1: "1", 3: "2"}),
        (".edf", [330, 0, 150, 150, 0], (0, 5), (0, 500), {0: "3.3", 2: "1.5"}),
        (".edf", [-999, -960, -999, 999, 999], (0, 255), (-999, 999), {1: "5", 3: "255"}),
    ],
)
def test_trigger_codes(tmp_path, suffix, counts, physical, digital, expected):
    status = channel("Status", [counts], physical, digital)
    recording = open_recording(write_edf(tmp_path / f"a{suffix}", [status], duration=5))
    assert {start: label for start, _, label in marks(recording)} == expected


def test_an_analog_trigger_gives_no_events(path):
    recording = open_recording(write_edf(path, [ramp(3, 100, "TRIG")]))
    assert not recording.all_events
    assert "analog" in recording.notices[0]


def test_a_channel_with_no_range_has_no_unit(path):
    recording = open_recording(write_edf(path, [channel("A", [[1, 2]], digital=(0, 0))]))
    (signal,) = recording.sweeps[0].signals
    assert (signal.read().tolist(), signal.units) == ([1, 2], "")
    assert "no valid range" in recording.notices[0]


@pytest.mark.parametrize(
    ("at", "text", "cause"),
    [
        (0, b"RIFF", "does not begin"),
        (244, b"0 ", "duration"),
        (252, b"9999", "9999 channels"),
        (252, b"1e99", "number of channels"),
        (472, b"-3", "number of samples"),
        (472, b"99999999", "no complete"),
    ],
)
def test_a_damaged_header_is_named(path, at, text, cause):
    raw = write_edf(path, [ramp(2, 10)]).read_bytes()
    path.write_bytes(raw[:at] + text + raw[at + len(text) :])
    with pytest.raises(InputError, match=f"night.edf.*{cause}"):
        open_recording(path)


def test_rec_files_are_told_by_their_content(path):
    path = write_edf(path, [ramp(2, 10)]).rename(path.with_suffix(".REC"))
    path.with_name("other.rec").write_text("<Configuration>")
    assert open_recording(path.parent).files == [path]


@pytest.mark.parametrize(("suffix", "width", "seek"), [(".edf", 2, 1), (".bdf", 3, 2**13)])
@given(size=st.integers(1, 1300), start=st.integers(0, 90), stop=st.integers(0, 90))
def test_any_truncation_gives_a_prefix(path, monkeypatch, suffix, width, seek, size, start, stop):
    monkeypatch.setattr(records, "_BLOCK_BYTES", 100)
    monkeypatch.setattr(records, "_WORTH_A_SEEK", seek)
    path = write_edf(path.with_suffix(suffix), [ramp(9, 10), ramp(9, 3, "Slow")])
    path.write_bytes(path.read_bytes()[:size])
    count = min((size - 768) // (13 * width), 9)
    if count < 1:
        with pytest.raises(InputError):
            open_recording(path)
        return
    recording = open_recording(path)
    assert bool(recording.notices) == (count < 9)
    for signal, rate in zip(recording.sweeps[0].signals, (10, 3), strict=True):
        expected = (np.arange(count * rate) - 50) / 10
        np.testing.assert_allclose(signal.read(start, stop), expected[start:stop], atol=1e-12)


def test_neo_cuts_samples_to_16_bits_and_scales_them_wrongly(tmp_path):
    limits = (-100_000, 100_000)
    path = write_edf(tmp_path / "a.bdf", [channel("A", [[70_000, 0]], (-100, 100), limits)])
    with EDFRawIO(str(path)) as raw:
        raw.parse_header()
        assert raw.get_analogsignal_chunk()[0, 0] != 70_000
        assert raw.header["signal_channels"]["gain"][0] != pytest.approx(0.001, rel=1e-7)


def test_neo_refuses_gaps(data):
    with pytest.raises(ValueError, match="Only continuous"):
        EDFRawIO(str(data / "edf/MB0400FU.EDF")).parse_header()


def test_neo_refuses_an_unknown_record_count(path):
    with pytest.raises(OSError, match="Datarecords"):
        EDFRawIO(str(write_edf(path, [ramp(2, 10)], stated=-1))).parse_header()


def test_a_bdf_that_begins_as_an_edf_keeps_its_24_bits(tmp_path):
    path = write_edf(tmp_path / "night.bdf", [ramp(4, 50)])
    path.write_bytes(b"0".ljust(8) + path.read_bytes()[8:])
    expected = mne.io.read_raw_bdf(path, verbose="error").get_data()[0] * 1e6
    (signal,) = open_recording(path).sweeps[0].signals
    np.testing.assert_allclose(signal.read(0, signal.length), expected, atol=1e-9)


def test_an_edf_that_is_named_bdf_keeps_its_16_bits(path):
    renamed = write_edf(path, [ramp(4, 50)]).rename(path.with_suffix(".bdf"))
    (signal,) = open_recording(renamed).sweeps[0].signals
    np.testing.assert_allclose(signal.read(0, signal.length), np.arange(-50, 150) / 10, atol=1e-9)
