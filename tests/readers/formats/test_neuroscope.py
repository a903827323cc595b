import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import NeuroScopeRawIO
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats.neuroscope_files import write_session
from tests.readers.formats.prefix_checks import check_ranges_and_truncation, samples_of

COUNTS = np.random.default_rng(0).integers(-2000, 2000, (160, 3))
NAMES = ["ch0grp1", "ch1grp0", "ch2grpnone"]


@pytest.mark.parametrize(("suffix", "rate"), [("dat", 20000), ("lfp", 1250), ("EEG", 1250)])
@pytest.mark.parametrize(("bits", "offset"), [(16, 0), (12, 2048), (32, 0)])
def test_rates_and_scales(tmp_path, suffix, rate, bits, offset):
    recording = open_recording(write_session(tmp_path / "a.1", {suffix: COUNTS}, bits, offset))
    assert list(recording.channels) == NAMES
    assert {(s.rate, s.units) for s in recording.sweeps[0].signals} == {(rate, "mV")}
    assert_allclose(list(samples_of(recording).values()), (COUNTS.T - offset) * 20 / 2**bits)


def test_a_whole_session_by_any_of_its_files(tmp_path):
    path = write_session(tmp_path / "a", {"dat": COUNTS, "lfp": COUNTS[::16]})
    (tmp_path / "a.rip.evt").write_text("7.25\tRipple peak 3\n\n2 start\n")
    (tmp_path / "a.2.res").write_text("20\n40\n100\n")
    (tmp_path / "a.2.clu").write_text("2\n5\n1\n5\n")
    for file in [tmp_path, *tmp_path.iterdir()]:
        recording = open_recording(file)
        assert list(recording.channels) == NAMES + [f"{name} lfp" for name in NAMES]
    (events,) = recording.events
    assert (events.name, events.labels) == ("rip", ["start", "Ripple peak 3"])
    assert_allclose(events.starts, [0.002, 0.00725])
    trains = {train.name: list(train.times) for train in recording.sweeps[0].trains}
    assert trains == {"Group 2 cluster 1": [0.002], "Group 2 cluster 5": [0.001, 0.005]}
    assert not recording.notices
    (signal, *_) = open_recording(path, options={"binary_file": "a.lfp"}).sweeps[0].signals
    assert (signal.name, signal.rate) == (NAMES[0], 1250)


def test_odd_event_files(tmp_path):
    path = write_session(tmp_path / "a", {"dat": COUNTS})
    (tmp_path / "a.evt.stm").write_text("Time\tLabel\r\n1,5\t5 µA\r\n", encoding="utf-16")
    (tmp_path / "a.res.1").write_text("20\nx\n")
    recording = open_recording(path)
    assert [(e.name, *e.starts, *e.labels) for e in recording.events] == [("stm", 0.0015, "5 µA")]
    assert "line 1" in recording.notices[0]
    assert "a.res.1 is left out" in recording.notices[1]


def test_what_is_lacking_is_asked_for(tmp_path):
    path = write_session(tmp_path / "a", {"lfp": COUNTS}, lfp_rate="")
    with pytest.raises(NeedsOptions, match=r"sampling rate of a\.lfp"):
        open_recording(path)
    assert open_recording(path, options={"sampling_rate": 160}).sweeps[0].span == (0, 1)
    path.write_text("")
    with pytest.raises(InputError, match=r"a\.xml is empty"):
        open_recording(path)
    path.unlink()
    with pytest.raises(InputError, match=r"a\.xml \(NeuroScope\) or a\.header\.json"):
        open_recording(tmp_path / "a.lfp")


@given(st.data())
def test_ranges_and_truncation(tmp_path, draws):
    path = write_session(tmp_path / "a", {"dat": COUNTS})
    check_ranges_and_truncation(draws.draw, path, sorted(tmp_path.iterdir()))


def test_neo_gives_field_potentials_the_wide_band_rate(tmp_path):
    reader = NeuroScopeRawIO(write_session(tmp_path / "a", {"lfp": COUNTS}))
    reader.parse_header()
    assert reader.get_signal_sampling_rate(0) == 20000


def test_neo_reads_16_bits_only(tmp_path):
    with pytest.raises(NotImplementedError):
        NeuroScopeRawIO(write_session(tmp_path / "a", {"dat": COUNTS}, bits=12)).parse_header()
