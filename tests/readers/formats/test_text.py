from datetime import UTC, datetime

import neo
import numpy as np
import pyabf
import pytest
import quantities as pq
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats import text
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats import text_files as files
from tests.readers.formats.text_files import assert_planted, described, opened, samples_of, table

NAN = np.nan


def test_real_file_with_a_commented_header(data):
    path = data / "emg_nerve/emg_1.txt"
    recording = open_recording(path)
    assert described(recording) == [("EMG", "", 1000, 0)]
    assert_array_equal(samples_of(recording)[:, 0], np.loadtxt(path))


def test_neo_invents_a_rate_and_a_unit(data):
    io = neo.io.AsciiSignalIO(str(data / "emg_nerve/emg_1.txt"), skiprows=4)
    (signal,) = io.read_segment().analogsignals
    assert (signal.sampling_rate, signal.units) == (1 * pq.Hz, 1 * pq.V)


@given(
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", ("   ", "."), ("  ", ","), (", ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "Rat 3, day 2\n\n", "# gain: 100\n2024-01-05\n", "sep=;\n"]),
    st.sampled_from(["", "\n\n", "End of data\n", "Mean{0}1{0}2\n", "{0}{0}\n"]),
    st.booleans(),
)
def test_notation_changes_nothing(tmp_path, marks, encoding, line_end, title, footer, trails):
    content = table(*marks).replace("\n", marks[0] * trails + "\n")
    content = (title + content + footer.format(marks[0])).replace("\n", line_end)
    assert_planted(opened(tmp_path, content, encoding=encoding))


@given(st.integers(1, len(table()) - 1))
def test_truncation_gives_a_prefix(tmp_path, size):
    try:
        samples = samples_of(opened(tmp_path, table()[:size]))
    except InputError:
        assert size < 100
    else:  # nothing shows that a last number has lost digits
        assert_array_equal(samples[:-1], files.SAMPLES[: len(samples) - 1])


@pytest.mark.parametrize(
    "header",
    [
        "Time,Nerf é,Force\ns,µV,mN",
        "t [sec],Nerf é [microvolts],Force [mN]",
        "Zeit,Nerf é,Force\n\n(s),(uV),(mN)",
        "# time_s,Nerf é (uV),Force (mN)",
        '"Time\n(s)","Nerf é\n(uV)","Force (mN)"',
        "# fs = 500\n# Channels: Nerf é, Force\n# Units: uV, mN",
        "Sampling rate,500,\nTime,Nerf é (uV),Force (mN)",
    ],
)
def test_headers(tmp_path, header):
    assert_planted(opened(tmp_path, table(headings=[header])))


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        ("# Sample rate: 2.5 kHz", 2500),
        ("Sampling frequency (kHz) = 20", 20_000),
        ("% sampling_rate_hz=1,000", 1000),
        ("Abtastrate: 1017,25 Hz", 1017.25),
        ("Recorded at the rig, sampled at 10 000 Hz", 10_000),
        ("// Sampling interval: 50 µs", 20_000),
        ('# {"sampling rate": 100, "bits": 10}', 100),
        ("# Stimulus rate: 10 Hz", None),
        ("# Interval: 5", None),
        ("# fs: 100\n# fs: 200", None),
    ],
)
def test_rate_in_the_header(tmp_path, line, rate):
    content = f"{line}\nEMG\n1.5\n2.5\n3.5\n"
    if rate:
        assert described(opened(tmp_path, content)) == [("EMG", "", rate, 0)]
    else:
        with pytest.raises(NeedsOptions, match="sampling_rate"):
            opened(tmp_path, content)


@pytest.mark.parametrize(
    ("heading", "cells", "rate", "start", "started"),
    [
        ("Time (ms)", "10|12|14", 500, 0.01, None),
        ("time_us", "0|50|100", 20_000, 0, None),
        ("Time [µs]", "0|50|100", 20_000, 0, None),
        ("Time", "00:01:00.0|00:01:00.1|00:01:00.2", 10, 60, None),
        ("Time", "23:59:59.5|00:00:00.0|00:00:00.5", 2, 86_399.5, None),
        ("Time", "1:00:00 PM|1:00:01 PM|1:00:02 PM", 1, 46_800, None),
        ("When", "2024-03-01T23:59:59.5Z|2024-03-02T00:00:00Z|2024-03-02T00:00:00.5Z",
         2, 0, datetime(2024, 3, 1, 23, 59, 59, 500_000, UTC)),
        ("Date,Time", "13/02/2024,10:00:00|13/02/2024,10:00:01", 1, 0, datetime(2024, 2, 13, 10)),
        ("Time", "01/02/2024 10:00:00|01/02/2024 10:00:01", 1, 0, None),
        ("Timestamp (ms)", "1700000000000|1700000000004",
         250, 0, datetime.fromtimestamp(1.7e9, UTC)),
        ("Sample,Time (s)", "1,5.0|2,5.5|3,6.0", 2, 5, None),
    ],
)  # fmt: skip
def test_time_columns(tmp_path, heading, cells, rate, start, started):
    content = f"{heading},EMG\n" + "".join(f"{cell},7\n" for cell in cells.split("|"))
    recording = opened(tmp_path, content)
    assert (described(recording), recording.started) == ([("EMG", "", rate, start)], started)


@pytest.mark.parametrize(
    ("content", "answer", "rate"),
    [
        ("Sample,EMG\n0,1.5\n1,2.5\n2,0.5\n", {"sampling_rate": 200}, 200),
        ("Time,EMG\n0,1.5\n1,2.5\n2,0.5\n", {"time_units": "ms"}, 1000),
        ("0 1.5\n0.025 2.5\n0.05 0.5\n", {"time_units": "ms"}, 40_000),
        ("Time,EMG\n45000,1.5\n45000.01,2.5\n", {"time_units": "days"}, pytest.approx(1 / 864)),
        ("# fs=10\n1,5\n2,5\n0,5\n", {"delimiter": "none"}, 10),
        ("# fs=10\n1,500\t\n2,500\t\n", {"decimal": "comma"}, 10),
    ],
)
def test_asks_what_is_unclear(tmp_path, content, answer, rate):
    with pytest.raises(NeedsOptions) as asked:
        opened(tmp_path, content)
    assert answer.keys() <= {question.key for question in asked.value.questions}
    (signal,) = opened(tmp_path, content, **answer).sweeps[0].signals
    assert (signal.rate, signal.read()[:2].tolist()) == (rate, [1.5, 2.5])


def test_times_without_a_unit_are_seconds_only_with_a_notice(tmp_path):
    recording = opened(tmp_path, table(headings=["time", "Nerf é (uV)", "Force (mN)"]))
    assert_planted(recording)
    assert "taken for seconds" in recording.notices[0]


@pytest.mark.parametrize(
    "body",
    [
        "a,b\n1,2\n,3\n4,\nNaN,NaN\n5,6\n",
        "a;b\n1;2\nover;3\n4;#DIV/0!\n-;n/a\n5;6\n",
        "a b\n1 2\n 3\n4 \nnan nan\n5 6\n",
        "   a   b\n   1   2\n       3\n   4\n NaN NaN\n   5   6\n",
    ],
)
@pytest.mark.parametrize("more", [0, 6000])  # enough for pandas to be used
def test_missing_cells_shift_nothing(tmp_path, body, more):
    heading, first, *rest = body.splitlines(keepends=True)
    content = heading + first * (3 + more) + "".join(rest) + first * more
    samples = samples_of(opened(tmp_path, content, sampling_rate=10))
    assert len(samples) == 7 + 2 * more
    assert_array_equal(samples[2 + more :][:5], [[1, 2], [NAN, 3], [4, NAN], [NAN, NAN], [5, 6]])


def test_blank_rows_without_times_are_reported(tmp_path):
    content = "EMG\n1\n2\n\n3\n4\n"
    recording = opened(tmp_path, content, sampling_rate=10)
    assert_array_equal(samples_of(recording).T, [[1, 2, 3, 4]])
    assert "line 4: blank rows" in recording.notices[0]
    kept = opened(tmp_path, content, sampling_rate=10, blank_rows="missing")
    assert_array_equal(samples_of(kept).T, [[1, 2, NAN, 3, 4]])


def test_a_row_with_too_many_cells_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a.txt:12: .* more cells"):
        opened(tmp_path, table().replace("0.020,", "0.020,1,"))


@pytest.mark.parametrize("before", [0, 1, 2])
def test_a_bad_cell_near_the_top_is_no_heading(tmp_path, before):
    content = "a,b\n-,-\n" * (before == 2) or "a,b\n"
    content += "1,2\n" * before + "ERR,3\n" + "1,2\n" * 12 + "\nMean,SD\n1.0,0.0\n"
    samples = samples_of(opened(tmp_path, content, sampling_rate=10))
    assert_array_equal(samples, [[1, 2]] * before + [[NAN, 3]] + [[1, 2]] * 12)


def test_a_missing_time_keeps_its_row(tmp_path):
    assert_planted(opened(tmp_path, table().replace("0.020,", ",")))


def test_long_file_with_gaps_labels_and_remarks(tmp_path):
    times = np.delete(np.arange(30_000), np.s_[20_000:21_000]) / 1000
    values = np.random.default_rng(1).normal(size=len(times))
    lines = [f"{t};{v};{'rest' if t < 12 else 'run'}" for t, v in zip(times, values, strict=True)]
    lines[15_000:15_000] = ["# paused", "", "Time (s);EMG;State"]
    (path := tmp_path / "a.csv").write_text(
        "\n".join(["Time (s);EMG;State", *lines]).replace(".", ",")
    )
    progress = []
    recording = open_recording(path, job=Job(lambda done, _: progress.append(done)))
    assert [sweep.span for sweep in recording.sweeps] == [(0, 20), (21, 30)]
    assert_array_equal(np.vstack([samples_of(recording, i) for i in (0, 1)])[:, 0], values)
    (events,) = recording.events
    assert (events.name, events.starts.tolist(), events.labels) == (
        "State",
        [0, 12],
        ["rest", "run"],
    )
    assert progress == sorted(progress) != []


def test_a_time_column_for_each_channel(tmp_path):
    content = "X[s],EMG,X[s],Acc\n0,1,0,5\n0.1,2,0.2,6\n0.2,3,,\n0.3,4,,\n"
    emg, acc = opened(tmp_path, content).sweeps[0].signals
    assert (emg.rate, emg.length, acc.rate, acc.read().tolist()) == (10, 4, 5, [5, 6])


def test_channels_in_rows(tmp_path):
    samples = np.random.default_rng(2).normal(size=(2, 300))
    np.savetxt(tmp_path / "a.out", samples, header="fs = 100")
    assert_array_equal(samples_of(open_recording(tmp_path / "a.out")), samples.T)


def test_labchart(tmp_path):
    recording = opened(tmp_path, files.LABCHART)
    assert described(recording) == [("Nerve", "mV", 100, 0), ("Pressure", "mmHg", 100, 0)]
    assert described(recording, 1)[0] == ("Nerve", "mV", 200, pytest.approx(86.4))
    assert_array_equal(samples_of(recording, 1), [[4.5, 93], [5.5, 94], [6.5, 95]])
    assert recording.started == datetime(2023, 3, 15, 12)
    marks = [(e.starts[0], e.labels) for e in recording.events]
    assert marks == [(0.01, ["drug on"]), (pytest.approx(86.41), ["wash"])]


def test_atf(tmp_path):
    recording = opened(tmp_path, files.ATF, "a.atf")
    assert described(recording, 1) == [("Vm", "mV", 10_000, 2), ("Im", "pA", 10_000, 2)]
    reference = pyabf.ATF(tmp_path / "a.atf")
    for sweep, channel in np.ndindex(2, 2):
        reference.setSweep(sweep, channel)
        assert_array_equal(samples_of(recording, sweep)[:, channel], reference.sweepY)


def test_biopac(tmp_path):
    recording = opened(tmp_path, files.BIOPAC)
    assert described(recording) == [("ECG100C", "mV", 2000, 0), ("Airflow", "V", 2000, 0)]
    assert_array_equal(samples_of(recording), [[0.25, 1.5], [0.5, 2.5], [0.75, 3.5]])


@pytest.mark.parametrize(
    "options",
    [
        {"sampling_rate": 1250 * pq.Hz},
        {"sampling_rate": 10 * pq.Hz, "usecols": [2, 1], "t_start": 30, "time_units": "ms"},
        {"sampling_rate": 10 * pq.Hz, "usecols": (2, 0), "timecolumn": -1, "t_start": 3 * pq.s},
        {"timecolumn": 0, "time_units": "ms", "method": "csv", "signal_group_mode": "split-all"},
    ],
)
def test_neos_arguments(tmp_path, options):
    options = {"skiprows": 1, "delimiter": ",", "units": "mV", **options}
    ours = opened(tmp_path, "time,a,b\n1,5,8\n1.5,6,9\n2,4,7\n", **options).sweeps[0].signals
    theirs = neo.io.AsciiSignalIO(str(tmp_path / "a.txt"), **options).read_segment().analogsignals
    for signal, other in zip(ours, theirs, strict=True):
        assert (signal.name, signal.units) == (other.name, "mV")
        timing = [other.sampling_rate.rescale("Hz").item(), other.t_start.rescale("s").item()]
        assert_allclose([signal.rate, signal.t_start], timing, rtol=1e-6)
        assert_array_equal(signal.read(), other.magnitude[:, 0])


def test_neos_metadata_file(tmp_path):
    about = '{"units": "pA", "sampling_rate": {"value": 2, "units": "kHz"}}'
    (tmp_path / "a_about.json").write_text(about)
    assert described(opened(tmp_path, "1\n2\n")) == [("Column 0", "pA", 2000, 0)]


def test_headings_have_neos_names_as_aliases(tmp_path):
    signals = opened(tmp_path, table()).sweeps[0].signals
    assert [signal.annotations["alias"] for signal in signals] == ["Column 1", "Column 2"]


@pytest.mark.parametrize("scale", [0, 20, 3000])
def test_binary_dat_is_not_text(tmp_path, scale):
    np.abs(np.random.default_rng(0).normal(0, scale, 5000)).astype("<i2").tofile(tmp_path / "a.dat")
    assert text.locate(tmp_path / "a.dat") is None
    assert_planted(opened(tmp_path, table("\t"), "b.dat", "utf-16"))


def test_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="too large"):
        opened(tmp_path, table())
