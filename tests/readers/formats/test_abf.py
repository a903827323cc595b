from datetime import datetime

import numpy as np
import pyabf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.core import NeoReadWriteError
from neo.rawio import AxonRawIO

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.abf_files import STEP, counts, write_abf1, write_abf2

both = pytest.mark.parametrize("write", [write_abf1, write_abf2])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cell.abf"


def joined(recording):
    return np.vstack([np.column_stack([s.read() for s in w.signals]) for w in recording.sweeps])


def outline(recording):
    return [(round(w.signals[0].t_start, 9), w.signals[0].length) for w in recording.sweeps]


def parsed_by_neo(path):
    raw = AxonRawIO(str(path))
    raw.parse_header()
    return raw


@pytest.mark.parametrize(
    ("name", "starts"),
    [
        ("130618-1-12", [0, 1, 2]),
        ("171116sh_0016", range(11)),
        ("2018_11_16_sh_0006", range(0, 300, 5)),
        ("2020_06_16_0000", [1.4479, 4.4979, 14.7479]),
        ("File_axon_2", [0]),
        ("File_axon_3", range(0, 450, 90)),
    ],
)
def test_real_files_agree_with_pyabf(data, name, starts):
    path = data / "abf" / f"{name}.abf"
    recording, reference = open_recording(path), pyabf.ABF(path)
    np.testing.assert_allclose(joined(recording), reference.data.T, rtol=1e-6, atol=1e-6)
    assert [start for start, _ in outline(recording)] == list(starts)
    assert [c.units for c in recording.channels.values()] == reference.adcUnits
    times = [t for events in recording.all_events for t in events.starts]
    assert times == pytest.approx(reference.tagTimesSec)
    assert not recording.notices
    if name != "130618-1-12":  # pyabf misreads its two-digit year
        assert recording.started == reference.abfDateTime


def test_tag_text_in_the_windows_code_page(data):
    (tags,) = open_recording(data / "abf/File_axon_2.abf").events
    assert tags.labels[1].startswith("C:\\Axon\\résultats")


@both
@pytest.mark.parametrize(("tick", "per_second"), [(0, 20_000), (12.5, 80_000)])
@pytest.mark.parametrize("mode", [1, 2, 4, 5])
def test_sweeps_and_tags_are_at_their_true_times(path, write, tick, per_second, mode):
    synch = [(per_second, 60), (3 * per_second, 140)]
    tags = [(2 * per_second, b"5 \xb5M TTX", 1), (0, b"", 2)]
    write(path, counts(100), mode=mode, episodes=2, tick=tick, synch=synch, tags=tags)
    recording = open_recording(path)
    assert outline(recording) == [(1, 30), (3, 70)]
    assert list(recording.channels) == ["IN 3", "IN 4"]
    assert recording.started == datetime(2005, 6, 11, 1)
    np.testing.assert_array_equal(joined(recording), counts(100) * STEP)
    (events,) = recording.all_events
    assert (events.starts.tolist(), events.labels) == ([0, 2], ["External tag", "5 µM TTX"])


@both
def test_times_beyond_31_bits(path, write):
    write(path, counts(10), tick=10, synch=[(3_000_000_000, 20)])
    assert outline(open_recording(path)) == [(30_000, 10)]


@both
def test_gap_free_breaks_only_at_a_pause(path, write):
    write(path, counts(90), mode=3, episodes=9)
    assert outline(open_recording(path)) == [(0, 90)]
    write(path, counts(90), mode=3, synch=[(0, 60), (60, 60), (20_000, 60)])
    assert outline(open_recording(path)) == [(0, 60), (1, 30)]


@both
def test_float_samples_are_not_scaled(path, write):
    write(path, counts(10).astype("<f4"))
    np.testing.assert_array_equal(joined(open_recording(path)), counts(10))


def test_old_file_has_its_sweeps_date_and_telegraph(path):
    telegraph = [(262, "hh", 1, 4), (268, "f", 20)]
    write_abf1(path, counts(3000), episodes=3, old=True, more=[(178, "f", 2.1), *telegraph])
    recording = open_recording(path)
    assert outline(recording) == [(0, 1000), (2.1, 1000), (4.2, 1000)]
    assert recording.started == datetime(1999, 2, 3, 1)
    np.testing.assert_allclose(joined(recording), counts(3000) * STEP / [1, 20])


@pytest.mark.parametrize(
    ("write", "more"),
    [
        (write_abf1, [(4518, "h", 1), (4588, "f", 5), (998, "f", 7), (1062, "f", 2)]),
        (write_abf2, [(1026, "h", 1), (1030, "f", 5), (1068, "ff", 7, 2)]),
    ],
)
@pytest.mark.parametrize("conditioner", [0, 1])
def test_gains_and_offset(path, write, more, conditioner):
    write(
        path, counts(10, 1), more=[*more, (1410 if write is write_abf1 else 650, "h", conditioner)]
    )
    expected = counts(10, 1) * STEP / (10 if conditioner else 5) + 7
    np.testing.assert_allclose(joined(open_recording(path)), expected)


def test_a_split_clock_keeps_both_rates(path):
    write_abf1(path, counts(200), episodes=2, more=[(126, "f", 500), (194, "i", 40)])
    recording = open_recording(path)
    assert outline(recording) == [(0, 20), (0.002, 80), (0.082, 20), (0.084, 80)]
    assert [piece.rate for piece in recording.channels["IN 3"].pieces] == [10_000, 1000] * 2


def test_a_rate_that_32_bits_cannot_hold(path):
    write_abf2(path, counts(10), more=[(514, "f", 100 / 3)])
    assert open_recording(path).sweeps[0].signals[0].rate == 30_000


def test_a_file_written_by_pyabf(path):
    sweeps = np.random.default_rng(1).normal(0, 50, (3, 2000))
    pyabf.abfWriter.writeABF1(sweeps, str(path), 20_000)
    recording = open_recording(path)
    assert outline(recording) == [(0, 2000), (0.1, 2000), (0.2, 2000)]
    np.testing.assert_allclose(joined(recording).ravel(), sweeps.ravel(), atol=0.05)


def test_a_truncated_file_says_what_it_lacks(copy_of):
    path = copy_of("abf/2018_11_16_sh_0006.abf")
    path.write_bytes(path.read_bytes()[: 13 * 512 + 10_000])
    recording = open_recording(path)
    assert outline(recording) == [(0, 2000), (5, 2000), (10, 1000)]
    for lack in ("the last 5.75 s", "table of sweep times", "1 of its 1 tags"):
        assert lack in " ".join(recording.notices)


@pytest.mark.parametrize(
    ("field", "cause"),
    [
        ((0, "4s", b"RIFF"), "does not begin"),
        ((100, "q", 2**40), "channels"),
        ((514, "f", 0), "sampling interval"),
        ((1064, "f", 0), "gain"),
        ((244, "q", -5), "impossible"),
        ((512, "h", 9), "mode"),
    ],
)
def test_a_damaged_header_is_named(path, field, cause):
    with pytest.raises(InputError, match=f"cell.abf.*{cause}"):
        open_recording(write_abf2(path, counts(10), more=[field]))


@both
@given(size=st.integers(1, 8000), start=st.integers(0, 100), stop=st.integers(0, 100))
def test_any_truncation_gives_a_prefix(path, write, size, start, stop):
    write(path, counts(300), episodes=3, synch=[(i * 1000, 200) for i in range(3)])
    data_at = 6144 if write is write_abf1 else 2048
    path.write_bytes(path.read_bytes()[:size])
    if size < data_at + 4:
        with pytest.raises(InputError):
            open_recording(path)
        return
    recording, rows = open_recording(path), min((size - data_at) // 4, 300)
    np.testing.assert_array_equal(joined(recording), counts(300)[:rows] * STEP)
    assert recording.notices or rows == 300
    signal = recording.sweeps[-1].signals[1]
    np.testing.assert_array_equal(signal.read(start, stop), signal.read()[start:stop])


@pytest.mark.parametrize(
    ("name", "true"), [("2018_11_16_sh_0006", 180.3776), ("File_axon_2", 26.765)]
)
def test_neo_misplaces_tags_and_drops_their_text(data, name, true):
    raw = parsed_by_neo(data / "abf" / f"{name}.abf")
    ticks, _, labels = raw.get_event_timestamps()
    assert abs(raw.rescale_event_timestamp(ticks)[0] - true) > 1
    assert labels[0].lstrip("-").isdigit()


def test_neo_joins_the_sweeps_of_an_old_file(data):
    assert parsed_by_neo(data / "abf/130618-1-12.abf").segment_count(0) == 1


def test_neo_multiplies_sweep_starts_by_the_number_of_channels(path):
    write_abf1(path, counts(100), synch=[(20_000, 200)])
    assert parsed_by_neo(path).segment_t_start(0, 0) == pytest.approx(2)


def test_neo_refuses_a_truncated_file(path):
    path.write_bytes(write_abf1(path, counts(1000)).read_bytes()[:8000])
    with pytest.raises(NeoReadWriteError):
        parsed_by_neo(path)
