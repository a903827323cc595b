from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import AxographRawIO

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats import axograph_files as files
from tests.readers.formats.axograph_files import column, series
from tests.readers.formats.neo_checks import parsed

NOTES = "Created on Tue Mar 5 2019\nStart data acquisition at 09:08:07"


def by_neo(path):
    return parsed(AxographRawIO, path)


def episodic(folder):
    columns = [series(10)]
    for k in range(3):
        columns += [column("Vm (mV)", np.arange(10) + k), column("I (pA)", np.arange(10) - k)]
    end = files.trailer([0, 1] * 3, 3, NOTES, intervals=[(0.002, 0.004, "step")])
    return files.write(folder / "a.AXGD", columns, end)


def test_a_real_chart_reads_as_in_neo(data):
    path = data / "neurotic/aplysia/example-data/data.axgx"
    recording, raw = open_recording(path), by_neo(path)
    (sweep,) = recording.sweeps
    expected = raw.rescale_signal_raw_to_float(raw.get_analogsignal_chunk(), "float64")
    assert np.array_equal(np.transpose([s.read() for s in sweep.signals]), expected)
    assert [(s.rate, s.t_start) for s in sweep.signals] == [(5000, 640.3)] * 5
    assert recording.annotations["notes"] == raw.info["notes"]
    assert recording.started == datetime(2018, 6, 21, 16, 19, 14)
    assert [events.name for events in sweep.events] == ["AxoGraph Tags", "AxoGraph Intervals"]
    assert not recording.notices


def test_tags_and_intervals_of_a_cropped_chart(tmp_path):
    end = files.trailer([0], tags=[(2003, "Stop"), (2004, "µ")], intervals=[(2.001, 2.5, "bite")])
    path = files.write(tmp_path / "a.axgx", [series(9, 2), column("x", range(9))], end)
    tags, intervals = open_recording(path).all_events
    assert (tags.starts.tolist(), tags.labels) == ([2.003, 2.004], ["Stop", "µ"])
    assert (*intervals.starts, *intervals.ends, *intervals.labels) == (2.001, 2.5, "bite")
    assert [tag["time"] for tag in by_neo(path).info["event_list"]] == pytest.approx(tags.starts)


def test_neo_repeats_intervals_in_every_episode(tmp_path):
    path = episodic(tmp_path)
    assert [by_neo(path).event_count(0, k, 1) for k in range(3)] == [1, 1, 1]
    recording = open_recording(path)
    assert [t for events in recording.all_events for t in events.starts] == [0.002]
    pieces = recording.channels["I"].pieces
    assert [(p.t_start, p.read()[0], p.units) for p in pieces] == [
        (pytest.approx(k / 100), -k, "pA") for k in range(3)
    ]
    assert recording.started == datetime(2019, 3, 5, 9, 8, 7)
    assert len(open_recording(path, "AxographIO", {"force_single_segment": True}).channels) == 6


def test_neo_takes_milliseconds_for_seconds(tmp_path):
    path = files.write(tmp_path / "a.axgx", [series(3, 5, 0.1, "t (ms)"), column("x", [1, 2, 3])])
    assert by_neo(path).get_signal_sampling_rate() == 10
    (signal,) = open_recording(path).sweeps[0].signals
    assert (signal.rate, signal.t_start) == pytest.approx((10_000, 0.005))


@pytest.mark.skipif(np.dtype("l").itemsize == 4, reason="a C long has 32 bits here")
def test_neo_misreads_32_bit_columns(tmp_path):
    path = files.write(tmp_path / "a.axgx", [series(2), column("x", [70_000, -1], "int32")])
    with pytest.raises(ValueError, match="mmap length"):
        by_neo(path)
    assert open_recording(path).sweeps[0].signals[0].read().tolist() == [70_000, -1]


def test_neo_refuses_a_long_float32_time_column(tmp_path):
    times = column("Time (s)", np.arange(50_000) / 10_000, "float32")
    path = files.write(tmp_path / "a.axgx", [times, column("x", [2] * 9, scale=(0.5, 3))])
    with pytest.raises(ValueError, match="not regularly spaced"):
        by_neo(path)
    (signal,) = open_recording(path).sweeps[0].signals
    assert (signal.rate, signal.read().tolist()) == (10_000, [4] * 9)


def test_neo_fails_on_a_micro_sign_in_an_old_file(tmp_path):
    path = files.write_digitized(tmp_path / "a.axgd", "EMG (µV)", [2, 4])
    with pytest.raises(UnicodeDecodeError):
        by_neo(path)
    (s,) = open_recording(path).sweeps[0].signals
    assert (s.name, s.units, s.rate, s.read().tolist()) == ("EMG", "uV", 5000, [1, 2])


def test_neo_fails_on_a_truncated_file(tmp_path):
    path = files.write(tmp_path / "a.axgx", [series(10), column("x", range(10))[:-7]])
    with pytest.raises(ValueError, match="mmap length"):
        by_neo(path)
    assert "lacks the last 0.004 s" in open_recording(path).notices[0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ([series(1, title="Frequency (Hz)"), column("x", [1])], "not against time"),
        ([series(1, step=0), column("x", [1])], "not evenly spaced"),
        ([series(1), files.longs(1, 4, 2**30)], "text is said to take"),
        ([series(1), files.longs(-1, 4, 0)], "-1 points"),
    ],
)
def test_what_is_no_recording_is_refused(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        open_recording(files.write(tmp_path / "a.axgx", columns))


@given(st.integers(0, 500) | st.integers(0, 2000), st.integers(0, 10))
def test_any_truncation_gives_a_prefix(tmp_path, size, start):
    path = episodic(tmp_path)
    whole = {n: [p.read() for p in c.pieces] for n, c in open_recording(path).channels.items()}
    path.write_bytes(path.read_bytes()[:size])
    try:
        recording = open_recording(path)
    except InputError:
        assert size < 80
        return
    # Cut just after its columns, it is a whole file with no trailer, and has no episodes.
    for name in recording.channels.keys() & whole.keys():
        for piece, expected in zip(recording.channels[name].pieces, whole[name], strict=False):
            assert np.array_equal(piece.read(start), expected[start : piece.length])


@pytest.mark.parametrize(
    ("stated", "options", "starts"),
    [
        ("2 sec", {}, [0, 2, 4]),
        ("500 ms", {}, [0, 0.5, 1]),
        ("0,25 s", {}, [0, 0.25, 0.5]),
        ("5 ms", {}, [0, 0.01, 0.02]),
        ("2 sec", {"episode_interval": 0}, [0, 0.01, 0.02]),
    ],
)
def test_episodes_keep_their_stated_interval(tmp_path, stated, options, starts):
    columns = [series(10), *[column("Vm (mV)", np.arange(10))] * 3]
    end = files.trailer([0] * 3, 3, f"{NOTES}\nStart an episode every {stated}\nEpisodes 3")
    recording = open_recording(files.write(tmp_path / "a.axgd", columns, end), None, options)
    assert [sweep.span[0] for sweep in recording.sweeps] == pytest.approx(starts)
    assert bool(recording.notices) != bool(options)
