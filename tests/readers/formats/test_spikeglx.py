from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import SpikeGLXRawIO
from numpy.testing import assert_allclose, assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import spikeglx
from neurotic_like.readers.opening import open_recording
from tests.making import named
from tests.readers.formats.prefix_checks import check_ranges_and_truncation, samples_of
from tests.readers.formats.spikeglx_files import LF, NIDQ, PROBE, write_pair

COUNTS = np.random.default_rng(0).integers(-500, 500, (60, 5))
COUNTS[:, -1] = 0
COUNTS[10:20, -1], COUNTS[30:45, -1] = 64 + 1, -(2**15)  # bits 6 and 0; bit 15
STEP = 0.6e6 / 512
SUBSET = {"snsApLfSy": "2,0,1", "snsSaveChanSubset": "1,3,8", "names": "AP1 AP3 SY0"}
ONE_BAND = {"acqApLfSy": "4,0,1", "snsSaveChanSubset": "all", "~imroTbl": "(24,4)(0 0 0 1 0)"}


@pytest.fixture
def gate(tmp_path):
    folder = tmp_path / "run_g0"
    for t in (0, 1):
        name, probe = f"run_g0_t{t}", folder / "run_g0_imec0"
        write_pair(probe / f"{name}.imec0.ap.bin", COUNTS, PROBE, firstSample=30000 * (1 + t))
        write_pair(probe / f"{name}.imec0.lf.bin", COUNTS, LF, firstSample=2500 * (1 + t))
        samples = np.roll(COUNTS[:, 1:], 5 * t, axis=0)
        write_pair(folder / f"{name}.nidq.bin", samples, NIDQ, firstSample=10000 * (1 + t))
    return folder


@pytest.mark.parametrize(
    ("changes", "gains"),
    [
        ({}, STEP / np.array([500, 1000, 250, 50])),
        (LF, STEP / np.array([250, 500, 125, 25])),
        (SUBSET, STEP / np.array([1000, 50])),
        ({"imDatPrb_type": 1110, "~imroTbl": "(1110,2,0,125,50,1)(0 0 0)"}, [STEP / 125] * 4),
        (ONE_BAND | {"imDatPrb_type": 24, "imAiRangeMax": 0.5}, [0.762939453125] * 4),
        (ONE_BAND | {"imDatPrb_type": 2013, "imAiRangeMax": 0.62}, [3.02734375] * 4),
        (ONE_BAND | {"imDatPrb_type": 3020, "imMaxInt": 2000, "imChan0apGain": 150}, [2] * 4),
    ],
)
def test_gains_by_probe_type(tmp_path, changes, gains):
    counts = COUNTS[:, -len(gains) - 1 :]
    recording = open_recording(write_pair(tmp_path / "renamed.bin", counts, PROBE | changes))
    signals = recording.sweeps[0].signals[: len(gains)]
    assert_allclose(np.transpose([s.read() for s in signals]), counts[:, :-1] * gains)
    assert {signal.units for signal in signals} == {"uV"}
    assert not recording.notices


def test_a_gate_with_two_triggers(gate):
    recording = open_recording(gate)
    assert [sweep.span[0] for sweep in recording.sweeps] == [1, 2]
    assert recording.started == datetime(2020, 8, 29, 0, 27, 53)
    first = {signal.name: signal for signal in recording.sweeps[0].signals}
    assert [first[name].rate for name in ("AP0", "LF0", "XA0")] == [30000, 2500, 10000]
    for name, column, gain in [("MN0C0", 1, 200), ("MA0C0", 2, 2), ("XA0", 3, 1)]:
        assert_allclose(first[name].read(), COUNTS[:, column] * 5 / 2**15 / gain)
    assert_array_equal(first["XD0"].read(), COUNTS[:, -1] % 2**16)
    assert_array_equal(first["XD0 line 15"].read(), COUNTS[:, -1] < 0)
    events = recording.sweeps[1].events
    assert [e.name for e in events] == ["imec0.ap SY0 sync", "XD0 line 0", "XD0 line 15"]
    expected = [(2 + 10 / 30000, 2 + 20 / 30000), (2.0015, 2.0025), (2.0035, 2.005)]
    assert_allclose([(*e.starts, *e.ends) for e in events], expected)
    for path in gate.rglob("*.*"):
        assert open_recording(path).files == recording.files


def test_phase_3a_and_onebox_lines(tmp_path):
    write_pair(tmp_path / "a_g0_t0.imec.ap.bin", COUNTS, PROBE, imProbeOpt=3, imDatPrb_type=None)
    tags = {"obSampRate": 1000, "obAiRangeMax": 5, "snsXaDwSy": "1,1,1", "names": "XA0 XD0 SY0"}
    write_pair(tmp_path / "a_g0_t0.obx0.obx.bin", COUNTS[:, [0, 4, 4]], tags)
    recording = open_recording(tmp_path)
    assert [events.name for events in recording.all_events] == [
        *("SY0 line 0", "SY0 line 6", "SY0 line 15", "XD0 line 0", "XD0 line 6", "SY0 sync")
    ]
    assert_allclose(samples_of(recording)["XA0"], COUNTS[:, 0] * 5 / 2**15)


def test_a_large_file_is_searched_for_events_only_if_asked(gate, monkeypatch):
    monkeypatch.setitem(spikeglx.MAX_SCAN_BYTES, "nidq", 100)
    recording = open_recording(gate)
    assert len(recording.sweeps[0].events) == 1
    assert "scan_digital: true" in recording.notices[0]
    assert named(
        open_recording(gate, options={"scan_digital": True}).sweeps[0].events, "XD0 line 0"
    )


def test_missing_and_truncated_files_are_named(gate):
    (gate / "run_g0_t0.nidq.meta").unlink()
    (gate / "run_g0_t1.nidq.bin").write_bytes(bytes(81))
    missing, cut = open_recording(gate).notices
    assert missing.startswith("run_g0_t0.nidq.meta is missing")
    assert "lacks the last 0.005 s of 0.006 s" in cut


@pytest.mark.parametrize(
    "changes",
    [{"nSavedChans": 10**9}, {"imSampRate": 0}, {"~imroTbl": "(0,4)"}, {"snsApLfSy": "9,0,1"}],
)
def test_a_damaged_header(tmp_path, changes):
    with pytest.raises(InputError, match=f"meta is damaged.*{next(iter(changes)).strip('~')}"):
        open_recording(write_pair(tmp_path / "a.imec0.ap.bin", COUNTS, PROBE | changes))


@given(st.data())
def test_ranges_and_truncation(tmp_path, draws):
    path = write_pair(tmp_path / "a_g0_t0.imec0.ap.bin", COUNTS, PROBE)
    check_ranges_and_truncation(draws.draw, path, [path, path.with_suffix(".meta")])


def by_neo(folder):
    reader = SpikeGLXRawIO(str(folder))
    reader.parse_header()
    return reader


def test_neo_takes_wrong_gains_for_a_subset_of_channels(tmp_path):
    write_pair(tmp_path / "a_g0_t0.imec0.ap.bin", COUNTS[:, 2:], PROBE | SUBSET)
    assert by_neo(tmp_path).header["signal_channels"][0]["gain"] == pytest.approx(STEP / 500)


def test_neo_scales_digital_words_and_repeats_their_events(gate):
    reader = by_neo(gate)
    channels = reader.header["signal_channels"]
    assert channels[channels["name"] == "XD0"]["units"] == "V"
    first, second = (reader.get_event_timestamps(0, t, 0)[0] for t in (0, 1))
    assert list(first) == list(second) == [10, 20]
