from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import MicromedRawIO

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats import neo_checks as check
from tests.readers.formats.micromed_files import RATE, write

SAMPLES = np.arange(512).reshape(256, 2) % 251
PARTS = [(10 * RATE, 0), (50 * RATE, RATE)]


def test_a_real_file_reads_as_in_neo(data):
    recording = open_recording(path := data / "micromed/File_micromed_1.TRC")
    check.assert_as_in_neo(recording, check.parsed(MicromedRawIO, path))
    assert check.marks(recording) == {"Trigger": [(n / 256, "1") for n in (52, 289, 519, 979)]}
    assert recording.started == datetime(2007, 11, 15, 15, 4, 7)
    assert "truncated" in recording.notices[0]  # its triggers go on after its samples


@pytest.mark.parametrize("size", [1, 2, 4])
def test_sample_sizes(tmp_path, size):
    recording = open_recording(write(tmp_path / "a.trc", SAMPLES, size=size))
    assert np.array_equal(check.samples(recording.channels["Fp2"]), (SAMPLES[:, 1] - 100) / 2)
    assert not recording.notices


def test_neo_misplaces_events_after_a_gap(tmp_path):
    notes = [(RATE + 64, "réveil\0old".encode("cp1252"))]
    path = write(tmp_path / "a.trc", SAMPLES, parts=PARTS, notes=notes, triggers=[(0, 300)])
    assert check.parsed(MicromedRawIO, path).get_event_timestamps(0, 1, 1)[0] / RATE == [11.5]
    recording = open_recording(path)
    assert check.marks(recording) == {"Trigger": [(10, "300")], "Note": [(50.5, "réveil")]}
    assert check.outline(recording, "Fp1") == [(10, RATE), (50, RATE)]


def test_neo_misreads_marked_spans(tmp_path):
    path = write(tmp_path / "a.trc", SAMPLES, parts=PARTS, spans=[(64, RATE)])
    assert check.parsed(MicromedRawIO, path).get_event_timestamps(0, 0, 2)[2] == ["0"]
    (spans,) = open_recording(path).all_events
    assert (*spans.starts, *spans.ends, *spans.labels) == (10.5, 11, "Seizure")


@pytest.mark.parametrize(("code", "neos", "ours"), [(2, "1", "V"), (77, "uV", "")])
def test_neo_mistakes_units(tmp_path, code, neos, ours):
    path = write(tmp_path / "a.trc", SAMPLES, unit=code)
    assert check.parsed(MicromedRawIO, path).header["signal_channels"]["units"][0] == neos
    assert open_recording(path).channels["Fp1"].units == ours


@pytest.mark.parametrize("oddity", [{"names": ["Fp1", "Tél"]}, {"date": bytes(6)}])
def test_neo_fails_on_an_accent_or_a_blank_date(tmp_path, oddity):
    path = write(tmp_path / "a.trc", SAMPLES, **oddity)
    with pytest.raises(ValueError, match=r"ascii|month"):
        check.parsed(MicromedRawIO, path)
    assert list(open_recording(path).channels) == oddity.get("names", ["Fp1", "Fp2"])


@pytest.mark.parametrize(
    ("at", "value", "message"),
    [(175, 3, "type 3.*EDF"), (150, 1, "compressed"), (142, 0, "0 channels"), (191, 99, "ORDER")],
)
def test_headers_that_cannot_be_read(tmp_path, at, value, message):
    raw = bytearray((path := write(tmp_path / "a.trc", SAMPLES)).read_bytes())
    raw[at] = value
    path.write_bytes(raw)
    with pytest.raises(InputError, match=message):
        open_recording(path)


@given(st.integers(1, 4100), st.integers(0, 130))
def test_any_truncation_gives_a_prefix(tmp_path, lost, start):
    check.assert_prefix_when_cut(write(tmp_path / "a.trc", SAMPLES, parts=PARTS), lost, start, 1020)
