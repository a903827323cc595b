import datetime
from pathlib import Path

import neo
import numpy as np
import pytest
import quantities as pq
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.readers.formats.arrays import streams
from neurotic_like.readers.formats.mat.loader import load
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.making import analog, block_of
from tests.readers.formats.mat_files import VERSIONS, cell, noise, samples, save, structs

X = noise(3, 400)
T = np.arange(400) / 250


@pytest.fixture
def opened(tmp_path):
    def open_(variables, version="7", **options):
        (tmp_path / "a.mat").unlink(missing_ok=True)
        return open_recording(save(tmp_path / "a.mat", variables, version), None, options)

    return open_


def first(recording):
    return recording.sweeps[0].signals[0]


def told(recording, words):
    return any(words in notice for notice in recording.notices)


@pytest.mark.parametrize("version", ["4", *VERSIONS])
@pytest.mark.parametrize("matrix", [X, X.T])
def test_a_matrix_in_either_orientation(opened, version, matrix):
    recording = opened({"data": matrix, "Fs": 250.0, "units": "mV"}, version)
    assert_array_equal(samples(recording), X)
    assert (first(recording).rate, first(recording).units, recording.notices) == (250, "mV", [])


@pytest.mark.parametrize("version", VERSIONS)
def test_a_struct_describes_its_own_matrix(opened, version):
    rec = {"x": X, "fs": 250.0, "labels": cell("a b", "Ä", "c"), "units": cell("µV", "pA", "V")}
    recording = opened({"rec": rec, "fs": 1.0}, version)
    channels = {name: channel.units for name, channel in recording.channels.items()}
    assert channels == {"a b": "uV", "Ä": "pA", "c": "V"}
    assert first(recording).rate == 250


@pytest.mark.parametrize(
    ("facts", "rate", "start"),
    [
        ({"t": T + 2}, 250, 2),
        ({"time_ms": T * 1000 - 100}, 250, -0.1),
        ({"t": T * 1000 - 100, "srate": 250}, 250, -0.1),
        ({"t": np.arange(1, 401), "srate": 250}, 250, 0),
        ({"dt": 0.004, "t_start": 3}, 250, 3),
        ({"fs_kHz": 0.25}, 250, 0),
        ({"fs": 30000, "lfp_fs": 250, "lfp_time": T + 1}, 250, 1),
        ({"hdr": {"Fs": 250}}, 250, 0),
        ({"fs": [250, 250, 250]}, 250, 0),
    ],
)
def test_the_usual_ways_to_state_times(opened, facts, rate, start):
    recording = opened({"lfp": X, **facts})
    assert_array_equal(samples(recording), X)
    assert (first(recording).rate, first(recording).t_start) == pytest.approx((rate, start))


@pytest.mark.parametrize(
    "facts", [{}, {"t": T * 1000}, {"dt": 4}, {"fs": 250, "rate": 5}, {"fs": 30000, "t": T}]
)
def test_a_doubtful_rate_is_asked_for(opened, facts):
    with pytest.raises(NeedsOptions, match="sampling_rate"):
        opened({"lfp": X, **facts})
    assert first(opened({"lfp": X, **facts}, sampling_rate=250)).rate == 250


def test_times_in_the_first_column_that_restart_make_sweeps(opened):
    recording = opened({"m": np.column_stack([np.tile(T[:200], 2), X.T])})
    assert_array_equal(samples(recording, 1), X[:, 200:])
    assert first(recording).rate == 250
    assert told(recording, "first column")


@pytest.mark.parametrize("version", VERSIONS)
def test_an_unclear_variable_is_asked_for_with_the_rate(opened, version):
    variables = {"s": {"pre": X, "post": 2 * X}, "depths": np.arange(3.0)}
    with pytest.raises(NeedsOptions) as asked:
        opened(variables, version)
    variable, rate, _ = asked.value.questions
    assert {"s.pre", "s.post"} <= set(variable.choices)
    assert rate.key == "sampling_rate"
    recording = opened(variables, version, variable="s.post", sampling_rate=1)
    assert_array_equal(samples(recording), 2 * X)
    with pytest.raises(InputError, match=r'Did you mean "s\.post"'):
        opened(variables, version, variable="s.psot")


def test_vectors_of_one_length_are_channels_and_the_rest_is_mentioned(opened):
    variables = {"emg": X[0], "force": X[1][:, None], "stim": [1.0, 2.0], "fs": 5}
    recording = opened(variables)
    assert list(recording.channels) == ["emg", "force"]
    assert_array_equal(samples(recording), X[:2])
    assert told(recording, '"stim" is not')
    for wanted in (["force", "emg"], "force, emg"):
        assert list(opened(variables, variable=wanted).channels) == ["force", "emg"]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_struct_for_each_channel_keeps_their_rates(opened, version):
    def channel(title, values, interval):
        return {"title": title, "values": values, "interval": interval, "start": 1.0, "units": "V"}

    variables = {"Ch1": channel("EMG", X[0], 0.001), "Ch2": channel("Force", X[1, :8], 0.05)}
    signals = opened(variables, version).sweeps[0].signals
    assert [(s.name, s.rate, s.t_start) for s in signals] == [("EMG", 1000, 1), ("Force", 20, 1)]


@pytest.mark.parametrize("version", VERSIONS)
def test_an_element_of_a_cell_or_struct_array_can_be_chosen(opened, version):
    variables = {
        "ft": {"trial": cell(X, 2 * X), "time": cell(T, T + 5), "fsample": 250.0},
        "runs": structs({"v": X, "fs": 10.0}, {"v": 3 * X, "fs": 20.0}),
    }
    assert first(opened(variables, version, variable="ft.trial{2}")).t_start == 5
    recording = opened(variables, version, variable="runs(2)")
    assert_array_equal(samples(recording), 3 * X)
    assert first(recording).rate == 20


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_orientation_is_told_overruled_or_asked(opened, version):
    wide = X[:, :20]
    assert told(opened({"m": wide, "fs": 1.0}, version), "3 channels of 20 samples")
    turned = opened({"m": wide, "fs": 1.0}, version, channels_in="columns")
    assert_array_equal(samples(turned), wide.T)
    assert_array_equal(samples(opened({"m": wide, "t": T[:3]}, version)), wide.T)
    with pytest.raises(NeedsOptions, match="channels_in"):
        opened({"m": X[:, :3], "fs": 1.0}, version)


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("shape", [(2, 50, 3), (2, 50, 2), (1, 50, 3), (2, 20, 30)])
def test_hfoapp_trials_are_sweeps(opened, version, shape):
    mat, labels = noise(*shape), cell(*["a1 a2", "b1"][: shape[0]])
    recording = opened({"mat": mat, "srate": 100.0, "labels": labels, "time": T[:50]}, version)
    assert (len(recording.sweeps), first(recording).name) == (shape[2], "a1 a2")
    assert_array_equal(samples(recording, 1), mat[:, :, 1])


def test_signals_with_the_names_of_facts_are_not_lost(opened):
    assert list(opened({"v": X[0], "rate": X[1], "fs": 5}).channels) == ["v", "rate"]
    assert list(opened({"ts": X[0], "fs": 5}).channels) == ["ts"]


def test_a_gain_that_is_not_applied_is_mentioned(opened):
    assert told(opened({"x": (X * 99).astype("i2"), "fs": 1, "gain": 0.195}), '"gain"')


def test_what_cannot_be_read_is_named(opened):
    with pytest.raises(InputError, match='"z" holds complex'):
        opened({"z": X * 1j})


@pytest.mark.parametrize(
    ("name", "variables", "notice"),
    [
        ("lfp/icsd_laminar_test_data.mat", ["pot1"], "the same numbers"),
        ("mat/LFP_HG_HFO.mat", ["lfpHFO", "lfpHG"], None),
        ("ieeg_hfo/example_data_st.mat", ["mat"], None),
    ],
)
def test_real_files(data, name, variables, notice):
    rate = {} if variables == ["mat"] else {"sampling_rate": 1000}
    recording = open_recording(data / name, None, {**rate, "units": "mV"})
    expected = scipy.io.loadmat(data / name)
    assert_array_equal(samples(recording), np.vstack([expected[v] for v in variables]))
    assert told(recording, notice) if notice else not recording.notices


def test_files_that_matlab_itself_wrote_match_scipy():
    """Both byte orders and versions 4 to 7, from SciPy's own test data."""
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    kinds = ("double", "matrix", "3dmatrix", "minus", "multi", "stringarray", "unicode")
    files = [file for kind in kinds for file in folder.glob(f"test{kind}_*.mat")]
    if not files:
        pytest.skip("SciPy is installed without its test data")
    for file in files:
        variables, notices = load(file, Job())
        assert variables and not notices
        for name, value in variables.items():
            ours = np.atleast_1d(value) if isinstance(value, str | list) else value.values()
            assert_array_equal(ours, scipy.io.loadmat(file)[name])


@pytest.mark.parametrize("version", VERSIONS)
def test_ranges_of_a_large_file_equal_the_whole(opened, monkeypatch, version):
    monkeypatch.setattr(streams, "MAX_KEPT", 0)
    matrix = noise(150_000, 3).round(1)
    signal = opened({"x": matrix, "fs": 1.0}, version).sweeps[0].signals[1]

    @given(st.integers(0, 150_000), st.integers(0, 150_000))
    def check(start, count):
        assert_array_equal(signal.read(start, start + count), matrix[start : start + count, 1])

    check()


@pytest.mark.parametrize("version", ["4", "5", "7"])
@pytest.mark.parametrize("matrix", [X, X.T])
@given(part=st.floats(0, 0.99))
def test_a_truncated_file_gives_a_prefix_or_an_error(tmp_path, version, matrix, part):
    path = save(tmp_path / "a.mat", {"fs": 1.0, "x": matrix}, version)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * part)])
    try:
        recording = open_recording(path)
    except InputError:
        assert part < 0.1
        return
    assert told(recording, "truncated")
    for signal, whole in zip(recording.sweeps[0].signals, X, strict=False):
        assert_array_equal(signal.read(), whole[: signal.length])


@pytest.mark.parametrize("version", ["4", "5", "7"])
@given(at=st.integers(0, 330), byte=st.integers(0, 255))
def test_a_damaged_byte_gives_a_recording_or_an_error(tmp_path, version, at, byte):
    variables = {"fs": 1.0, "x": X} if version == "4" else {"s": {"fs": 1.0, "x": X}}
    content = bytearray(save(tmp_path / "a.mat", variables, version).read_bytes())
    content[at] = byte
    (tmp_path / "a.mat").write_bytes(content)
    try:
        assert samples(open_recording(tmp_path / "a.mat")).size <= 8 * X.size
    except InputError as error:
        assert "a.mat" in str(error)


@pytest.fixture
def neo_file(tmp_path):
    fine = analog("b", X.T, units=pq.CompoundUnit("0.5*uV"))
    fine.sampling_rate = 2 * pq.kHz
    block = block_of([analog("a", X[0], t_start=3), fine], [analog("a", X[1], t_start=9)])
    block.rec_datetime = datetime.datetime(2020, 1, 2, 3, 4, 5)
    block.annotate(rat="R3", depth=2 * pq.mm)
    segment = block.segments[0]
    segment.events.append(neo.Event([3100, 3200] * pq.ms, np.array(["on", "off"]), name="cue"))
    segment.epochs.append(neo.Epoch([3] * pq.s, [50] * pq.ms, np.array(["rest"]), name="state"))
    segment.spiketrains.append(neo.SpikeTrain([3.25] * pq.s, t_stop=4, name="u", channels=["a"]))
    neo.io.NeoMatlabIO(str(tmp_path / "a.mat")).write_block(block)
    return tmp_path / "a.mat"


def test_a_block_that_neo_wrote(neo_file):
    recording = open_recording(neo_file, "NeoMatlabIO")
    sweep = recording.sweeps[0]
    assert list(recording.channels) == ["a", "b 0", "b 1", "b 2"]
    assert [piece.t_start for piece in recording.channels["a"].pieces] == [3, 9]
    assert_array_equal(samples(recording), [X[0], *X / 2])
    assert (sweep.signals[1].rate, sweep.signals[1].units) == (2000, "uV")
    cue, state = sweep.events
    assert (cue.labels, state.labels) == (["on", "off"], ["rest"])
    assert_allclose([*cue.starts, *state.ends, *sweep.trains[0].times], [3.1, 3.2, 3.05, 3.25])
    assert sweep.trains[0].channels == ["a"]
    assert recording.started == datetime.datetime(2020, 1, 2, 3, 4, 5)
    assert recording.annotations == {"rat": "R3", "depth": 2 * pq.mm}


def test_neo_loses_a_date_in_whole_seconds(neo_file):
    assert neo.io.NeoMatlabIO(str(neo_file)).read_block().rec_datetime is None


def test_neo_evaluates_the_text_of_a_unit(tmp_path):
    signal = {"signal": X[0], "signal_units": "V**(1+1)", "sampling_rate": 1.0}
    signal["sampling_rate_units"] = "Hz"
    path = save(tmp_path / "a.mat", {"block": {"segments": [{"analogsignals": [signal]}]}})
    block = neo.io.NeoMatlabIO(str(path)).read_block()
    assert block.segments[0].analogsignals[0].dimensionality.string == "V**2"
    assert first(open_recording(path)).units == "V**(1+1)"
