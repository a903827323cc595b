import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import neurotic_like as nl
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.core.signal import ArraySource, Signal
from neurotic_like.workbenches.photometry.baselines import fit_control
from neurotic_like.workbenches.photometry.dff import fit_dff

TIMES = np.arange(6000) / 50
TRUTH = sum(8 * np.exp(-(((TIMES - at) / 0.5) ** 2)) for at in range(5, 120, 10))  # in %
ITEM = {"name": "dFF", "signal": "green", "control": "violet"}


def bleaching(times):
    return 100 + 20 * np.exp(-times / 10) + 40 * np.exp(-times / 90)


def moving(times):
    return bleaching(times) + 3 * np.sin(4 * times)


def channel(values, rate=50, start=0.0):
    return Channel("a", [Signal("a", "", rate, start, len(values), ArraySource(values[:, None]))])


@pytest.fixture
def table(tmp_path):
    def table(name="a.csv", gain=2, **columns):
        noise = np.random.default_rng(0).normal(0, 0.05, (2, len(TIMES)))
        usual = {
            "Time (s)": TIMES,
            "green": (gain * moving(TIMES) + 30) * (1 + TRUTH / 100) + noise[0],
            "violet": moving(TIMES) + noise[1],
        }
        pd.DataFrame(usual | columns).to_csv(tmp_path / name, index=False)
        return str(tmp_path / name)

    return table


def dff(**keys):
    return nl.open_dataset(keys).signal("dFF")


def test_transients_come_out_of_bleaching_and_movement_at_their_true_size(table):
    found = dff(data_file=table(), photometry=[ITEM])
    assert found.dimensionality.string == "%"
    assert np.abs(found.magnitude[:, 0] - TRUTH).max() < 0.2  # least squares is off by 0.7


def test_with_no_control_a_double_exponential_is_fitted(table):
    noise = np.random.default_rng(1).normal(0, 0.05, len(TIMES))
    path = table(green=bleaching(TIMES) * (1 + TRUTH / 100) + noise)
    found = dff(data_file=path, photometry=[ITEM | {"control": None}])
    assert np.abs(found.magnitude[:, 0] - TRUTH).max() < 0.2


def test_each_recording_of_a_series_has_its_own_fit(table):
    parts = [{"data_file": table(f"{gain}.csv", gain), "value": gain} for gain in (2, 5)]
    sweeps = nl.open_dataset({"recordings": parts, "photometry": [ITEM]}).sweeps("dFF")
    assert [np.abs(s.magnitude[:, 0] - TRUTH).max() < 0.2 for s in sweeps] == [True, True]


def test_a_glitch_of_the_control_does_not_tilt_the_line():
    control = np.random.default_rng(0).normal(100, 1, 1000)
    signal = 2 * control + 30 + np.random.default_rng(1).normal(0, 0.1, 1000)
    control[:5] = 5000
    assert fit_control(control, signal).slope == pytest.approx(2, abs=0.01)


def test_the_usual_low_pass_is_10_hz():
    times = np.arange(4000) / 200
    signal = 2 * moving(times) * (1 + 0.01 * np.sin(2 * np.pi * 10 * times))
    found = fit_dff(channel(signal, 200), channel(moving(times), 200), None, (), Job())
    # Two passes, each 3 dB down at the cutoff, halve an amplitude of 1%.
    assert found.pieces[0].read(200, 3800).std() == pytest.approx(0.5 / np.sqrt(2), rel=0.02)


def test_excluded_times_take_no_part_in_the_fit():
    signal = np.where(TIMES < 80, 9, 2) * moving(TIMES)
    found = fit_dff(channel(signal), channel(moving(TIMES)), None, [(0, 81)], Job())
    assert found.baseline.slope == pytest.approx(2)


@pytest.fixture(scope="module")
def staggered():
    """The control has another rate and other times, and a gap."""
    control = moving(0.02 + np.arange(3000) / 25)
    control[1000] = np.nan
    signal = channel(2 * moving(TIMES) * (1 + TRUTH / 100))
    return fit_dff(signal, channel(control, 25, 0.02), None, (), Job()).pieces[0]


def test_the_control_is_taken_at_the_times_of_the_signal(staggered):
    assert np.flatnonzero(np.isnan(staggered.read())).tolist() == [2000, 2001, 2002]
    assert np.nanmax(np.abs(staggered.read() - TRUTH)[5:-5]) < 0.03


@given(st.integers(0, 5999) | st.integers(1995, 2005), st.integers(1, 50))
def test_any_part_equals_that_part_of_the_whole(staggered, start, count):
    part, whole = staggered.read(start, start + count), staggered.read()
    np.testing.assert_allclose(part, whole[start : start + count], atol=1e-12)


@pytest.mark.parametrize(
    ("columns", "keys", "cause"),
    [
        ({"violet": 1.0}, {}, "is flat"),
        ({"green": np.sin(TIMES)}, {}, "above zero"),
        ({}, {"control": "violett"}, 'Did you mean "violet"'),
        ({}, {"control": "green"}, "the signal itself"),
        ({}, {"lowpass": 25}, "below 25 Hz"),
    ],
)
def test_what_has_no_dff_is_refused_with_its_cause(table, columns, keys, cause):
    with pytest.raises(InputError, match=cause):
        dff(data_file=table(**columns), photometry=[ITEM | keys])


def test_a_control_that_runs_against_the_signal_is_warned_of(table, processed):
    said = processed(data_file=table(violet=300 - moving(TIMES)), photometry=[ITEM])["said"]
    assert "control falls" in said


def test_a_neurophotometrics_file_has_dff_that_dips_at_its_boris_marks(copy_of):
    folder = copy_of("photometry/neurophotometrics")
    keys = {"data_file": str(folder / "Sample2_NPM_1fiber.csv")}
    dataset = nl.open_dataset(keys | {"annotations_file": str(folder / "Sample2_beh_BORIS.csv")})
    starts = dataset.table("marks")["Start (s)"]
    stamps = pd.read_csv(folder / "Sample2_beh_BORIS.csv")["ogtime"][::2] / 1000
    assert starts.tolist() == pytest.approx((stamps - 57932.73362).tolist(), abs=1e-4)
    around = [dataset.signal("Region1G dFF", t - 10, t + 10)[:260] for t in starts]
    assert 0 < np.mean(around, axis=0).argmin() / 13.3 - 10 < 2  # the laser is on for 1 s
    assert "Region1G dFF" not in nl.open_dataset(keys | {"photometry": []}).channels


def test_a_channel_that_nobody_asked_for_stops_no_result(tmp_path, processed):
    rows = "".join(f"{k / 20},{1 + k % 2},5\n" for k in range(100))
    (tmp_path / "a.csv").write_text("Timestamp,LedState,G0\n" + rows)
    assert '"G0 dFF" is empty' in processed(data_file="a.csv")["said"]


def test_a_filter_may_name_the_new_channel(table):
    found = dff(data_file=table(), photometry=[ITEM], filters=[{"channel": "dFF", "highpass": 0.1}])
    assert abs(found.magnitude.mean()) < 0.1 < TRUTH.mean()
