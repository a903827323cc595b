import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal as scipy
from scipy.io import loadmat

from neurotic_like.base.job import Job
from neurotic_like.core.signal import Signal
from neurotic_like.workbenches.hfo import scan
from neurotic_like.workbenches.hfo.gabor import gabor
from neurotic_like.workbenches.hfo.gaps import gaps_in, survey
from neurotic_like.workbenches.hfo.methods import mni, sll
from neurotic_like.workbenches.hfo.passband import Passband
from neurotic_like.workbenches.hfo.segment import BandSegment
from tests.making import analog, signal_of, signals_of, write_mat
from tests.workbenches.hfo import plain
from tests.workbenches.hfo.simulation import detect, scores

RATE = 2000
METHODS = ["hilbert", "hilbert_ripplelab", "ste", "sll", "mni"]
# HFOApp's saved events: first and last sample from 1, frequency, peak z, cycles.
SAVED = [
    ("a6 a1", 302076, 302164, 110.70, 9.53, 4.81),
    ("a6 a1", 330878, 330926, 128.00, 12.38, 3.06),
    ("a6 a1", 339943, 339999, 122.88, 11.38, 3.42),
    ("a2 a1", 300952, 301005, 117.03, 6.40, 3.09),
    ("a2 a1", 302075, 302145, 113.78, 9.38, 3.94),
    ("a2 a1", 330876, 330926, 124.12, 12.09, 3.09),
]


def with_bursts(seed, times, seconds=60, height=6, width=0.02, hz=140):
    at = np.arange(seconds * RATE) / RATE
    samples = np.random.default_rng(seed).normal(size=len(at)) + 30 * np.sin(5 * at) + 1000
    for time in times:
        samples += (
            height * np.cos(2 * np.pi * hz * (at - time)) * np.exp(-(((at - time) / width) ** 2))
        )
    return samples


def spans(events):
    return [(int(event[0]), int(event[1])) for event in events]


def test_the_six_events_saved_by_hfoapp_are_found_to_the_sample(processed, copy_of):
    detector = {"name": "ripple", "method": "hilbert", "band": [80, 250], "onset_z": 2.5}
    tables = processed(
        data_file=str(copy_of("ieeg_hfo/example_data_st.mat")), hfo_detectors=[detector]
    )
    table = tables["detections"]
    found = {
        (channel, round(start * 2048) + 1, round(end * 2048) + 1, *features)
        for channel, start, end, *features in table[
            ["Channel", "Start (s)", "End (s)", "Frequency (Hz)", "Peak z", "Cycles"]
        ].itertuples(index=False)
    }
    assert found >= set(SAVED)
    assert table["Duration (s)"].tolist() == pytest.approx(
        table["End (s)"] - table["Start (s)"], abs=2e-6
    )
    assert set(
        zip(table["Type"], table["Band low (Hz)"], table["Band high (Hz)"], strict=True)
    ) == {("ripple", 80, 250)}
    summary = tables["hfo_summary"]
    assert summary["Events"].tolist() == [53, 56, 1]
    assert summary["Rate (1/min)"].tolist() == pytest.approx([53 / 3, 56 / 3, 1 / 3], rel=1e-4)


@pytest.mark.parametrize(("epoch", "count"), [(None, 4), (180.0005, 3), (5, 2)])
def test_other_baselines_find_as_many_of_them_as_hfoapp(data, epoch, count):
    samples = loadmat(data / "ieeg_hfo/example_data_st.mat", variable_names=["mat"])["mat"]
    found = detect(signals_of(samples[:2].T.astype(float), 2048), epoch=epoch)
    hits = [
        any(a <= last and first <= b for a, b in spans(found[channel == "a2 a1"]))
        for channel, first, last, *_ in SAVED
    ]
    assert sum(hits) == count


@pytest.mark.parametrize("method", METHODS[:4])
def test_a_real_recording_gives_what_the_whole_array_gives(data, method):
    samples = loadmat(data / "ieeg_hfo/example_data_st.mat", variable_names=["mat"])["mat"][
        0
    ].astype(float)
    expected = spans(getattr(plain, method)(samples, 2048))
    assert expected and spans(detect([signal_of(samples, 2048)], method)[0]) == expected


@settings(max_examples=15)
@given(
    seed=st.integers(0, 999),
    method=st.sampled_from(METHODS),
    epoch=st.sampled_from([None, 10, 20, 25]),
    kept=st.sampled_from([0, 2**22]),
)
def test_blocks_change_no_result(monkeypatch, seed, method, epoch, kept):
    """Bursts lie across the borders of the four blocks, and of the epochs."""
    monkeypatch.setattr(scan, "BLOCK", 1)
    monkeypatch.setattr(scan, "KEPT_VALUES", kept)
    samples = with_bursts(seed, [7, 10, 20, 30, 41, 59.99 - 10], 120)
    samples[60 * RATE :] = with_bursts(seed + 1, [0.001, 30, 40], 60) + 30 * (
        np.sin(5 * np.arange(60, 120, 1 / RATE)) - np.sin(5 * np.arange(0, 60, 1 / RATE))
    )
    epoch = epoch or (10 if method == "mni" else None)
    more = {"entropy_ratio": 0} if method == "mni" else {}
    pair = signals_of(np.column_stack([samples[::-1], samples]), RATE)
    found = detect(pair, method, epoch=epoch, **more)[1]
    expected = getattr(plain, method)(samples, RATE, epoch and epoch * RATE)
    assert expected and spans(found) == spans(expected)
    if method == "hilbert":
        assert found[:, 2:] == pytest.approx(np.array(expected)[:, 2:], rel=1e-3)


def test_an_event_of_many_seconds_is_not_cut_at_a_border(monkeypatch):
    monkeypatch.setattr(scan, "BLOCK", 1)
    samples = with_bursts(0, [150], 300, height=100, width=4)
    expected = plain.hilbert(samples, RATE, onset=1)
    assert expected[0][1] - expected[0][0] > 8 * RATE
    assert spans(detect([signal_of(samples, RATE)], onset_z=1)[0]) == spans(expected)


def test_butterworth_is_scipys_and_the_notch_takes_out_each_multiple():
    samples, inner = with_bursts(1, [30]), slice(20 * RATE, 40 * RATE)
    block = BandSegment.read(
        signal_of(samples, RATE), inner.start, inner.stop, Passband(RATE, 80, 250, "butterworth")
    )
    expected = scipy.sosfiltfilt(
        scipy.butter(4, [80, 250], "bandpass", fs=RATE, output="sos"), samples
    )
    assert block.filtered == pytest.approx(expected[inner], abs=1e-8)
    hum = sum(np.sin(2 * np.pi * hz * np.arange(len(samples)) / RATE) for hz in (120, 180, 240))
    left = [
        BandSegment.read(
            signal_of(hum, RATE), inner.start, inner.stop, Passband(RATE, 80, 250, notch=hz)
        ).filtered.std()
        for hz in (60, 50)
    ]
    assert left[0] < 1e-6 and left[1] > 0.9


def test_the_gabor_transform_has_hfoapps_scale_and_shape():
    sine = np.sin(2 * np.pi * 250 * np.arange(6 * RATE) / RATE)
    assert gabor(signal_of(sine, RATE), 2, 3, 40, 250).magnitudes[-1] == pytest.approx(
        42.10, abs=0.01
    )
    samples = with_bursts(2, [30])
    ours = gabor(signal_of(samples, RATE), 29.5, 30.5, 40, 250)
    for row, expected in zip(
        ours.magnitudes[::20], plain.gabor(samples, RATE, ours.hertz[::20]), strict=True
    ):
        assert row == pytest.approx(
            np.interp(ours.times * RATE, np.arange(len(samples)), expected), abs=0.05
        )


def test_the_entropy_of_mni_is_that_of_the_transformed_autocorrelation():
    entropy = mni.entropy_of(Passband(2048, 80, 250), 256)
    rows = plain.filtered(np.random.default_rng(0).normal(size=2560), 2048).reshape(10, 256)
    assert entropy(rows) == pytest.approx([plain.entropy(row, 2048) for row in rows])
    assert mni.noise_entropy(entropy, 256) == pytest.approx(3.17, abs=0.05)  # of other noise


def test_mni_without_a_baseline_refits_until_the_events_are_out():
    times = np.arange(1, 59, 0.6)
    samples = with_bursts(3, times, height=np.float64(4)) + 40 * (
        with_bursts(3, [30.2], width=1) - with_bursts(3, [])
    )
    (found,) = detect([signal_of(samples, RATE)], "mni", min_baseline=61)
    assert all(((found[:, 0] < t * RATE) & (found[:, 1] > t * RATE)).any() for t in times)


def test_equalizing_takes_out_the_slope_of_the_spectrum():
    walk = [signal_of(np.cumsum(np.random.default_rng(0).normal(size=120 * RATE)), RATE)]
    (tilt,) = sll.tilts(scan.Scan(walk, survey(walk, Job()), Passband(RATE, 80, 250), Job()))
    assert tilt == pytest.approx(-1, abs=0.06)
    plainly, evenly = (
        detect(walk, "sll", equalize=on, min_duration=0.006)[0][:, 2] for on in (False, True)
    )
    assert np.median(evenly[evenly > 0]) > np.median(plainly[plainly > 0]) + 10


@pytest.mark.parametrize(("decibels", "paper"), [(10, 99.7), (1, 97.9)])
def test_the_papers_simulation(decibels, paper):
    detected, false, _ = scores("hilbert", decibels)
    assert detected == pytest.approx(paper, abs=2) and false <= 1


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 1, np.nan]), st.integers(1, 40)), min_size=1, max_size=12
    ),
    st.integers(1, 50),
)
def test_gaps_are_found_alike_in_chunks_of_any_size(parts, chunk):
    samples = np.concatenate([np.full(count, float(value)) for value, count in parts])
    (found,) = survey([signal_of(samples, 100, chunk_size=chunk)], Job())
    assert found.gaps.tolist() == gaps_in(samples).tolist()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("filters", [[], [{"channels": "all", "highpass": 1}]])
def test_flat_and_missing_stretches_give_a_message_and_no_events(
    processed, tmp_path, method, filters
):
    good = with_bursts(4, [5, 55])
    holed, unplugged = good.copy(), good.copy()
    holed[[20 * RATE, *range(30 * RATE, 31 * RATE)]] = np.nan
    unplugged[10 * RATE : 50 * RATE] = 0
    channels = {
        "good": good,
        "flat": 0 * good + 7,
        "nan": np.nan * good,
        "holed": holed,
        "unplugged": unplugged,
    }
    write_mat(tmp_path / "d.mat", [analog(name, x, RATE) for name, x in channels.items()])
    tables = processed(
        data_file="d.mat", filters=filters, hfo_detectors=[{"name": "r", "method": method}]
    )
    found, summary = tables["detections"], tables["hfo_summary"].set_index("Channel")
    counts = found["Channel"].value_counts()
    assert set(counts.index) == {"good", "holed", "unplugged"}
    assert counts.max() <= counts["good"] + 3
    assert not found.query("Channel == 'unplugged'")["Start (s)"].between(9.9, 50.1).any()
    assert summary["Searched (s)"]["unplugged"] == pytest.approx(20, abs=0.1)
    assert 'skips "flat", "nan": flat, missing' in tables["said"]
    assert 'up to 40 s of "holed", "unplugged"' in tables["said"]


@pytest.mark.parametrize(
    ("keys", "text", "is_error"),
    [
        ({"band": [80, 1000]}, "below half of that, 1000 Hz", True),
        ({"channels": ["slow"]}, "sampled at 100 Hz", True),
        ({}, 'Not searched: "slow"', False),
        ({"method": "hilbret"}, 'Did you mean "hilbert"?', True),
        ({"onset_z": "high"}, "needs a number", True),
        ({"method": "ste", "onset_z": 3}, '"ste" has no such key', False),
        ({"method": "sll", "percentile": 100}, "must be below 100", True),
        ({"name": "person"}, "is taken", True),
    ],
)
def test_wrong_keys_are_named(loaded, tmp_path, keys, text, is_error):
    write_mat(
        tmp_path / "d.mat",
        [analog("x", with_bursts(0, [], 5), RATE), analog("slow", np.arange(500), 100)],
    )
    dataset = loaded(data_file="d.mat", hfo_detectors=[{"name": "r"} | keys])
    assert [p.is_error for p in dataset.problems if text in p.text] == [is_error]


def test_memory_does_not_grow_with_the_length(monkeypatch):
    class Endless:
        noise = np.random.default_rng(0).normal(size=(2**17, 2))

        def read(self, start, stop, columns):
            return self.noise[np.arange(start, stop) % 2**17][:, columns]

    def peak(length):
        source = Endless()
        tracemalloc.start()
        detect([Signal("x", "", RATE, 0, length, source, k, chunk_size=2**16) for k in range(2)])
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    monkeypatch.setattr(scan, "KEPT_VALUES", 0)
    assert peak(2**23) < 2**23 * 8  # less than one channel


def test_a_long_run_is_taken_from_the_cache(monkeypatch):
    signals = signals_of(with_bursts(0, [100], 600)[:, np.newaxis], RATE, key="file")
    (first,) = detect(signals)
    monkeypatch.setattr(scan.Scan, "each", None)
    assert len(first) == 1 and (detect(signals)[0] == first).all()
    with pytest.raises(TypeError):
        detect(signals, onset_z=2)


@pytest.mark.parametrize(
    ("method", "rate", "is_told"),
    [("ste", 1024, True), ("mni", 1024, True), ("hilbert", 1024, False), ("ste", 2048, False)],
)
def test_a_method_that_misses_coarsely_sampled_events_says_so(
    processed, tmp_path, method, rate, is_told
):
    at, times = np.arange(60 * rate) / rate, np.arange(5, 60, 10) + 0.3
    samples = np.random.default_rng(0).normal(size=len(at))
    for time in times:
        samples += 8 * np.cos(2 * np.pi * 470 * (at - time)) * np.exp(-(((at - time) / 0.012) ** 2))
    write_mat(tmp_path / "d.mat", [analog("a", samples, rate)])
    detector = {"name": "f", "method": method, "band": [250, 500]}
    tables = processed(data_file="d.mat", hfo_detectors=[detector])
    assert ("may miss events above 341 Hz" in tables["said"]) == is_told
    assert (len(tables["detections"]) < len(times)) == is_told
