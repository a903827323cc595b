import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

from neurotic_like import load_dataset
from neurotic_like.analysis import events
from neurotic_like.base.job import Job
from neurotic_like.cli.main import main
from tests.making import analog, named, pulses, signal_of, write_mat


@given(st.integers(0, 999), st.integers(1, 40), st.integers(1, 90), st.booleans())
def test_a_threshold_search_in_any_chunks_equals_find_peaks(seed, distance, size, troughs):
    samples = np.zeros(301)
    samples[1::2] = np.random.default_rng(seed).normal(size=150)  # each excursion is one sample
    sign = -1 if troughs else 1
    signal = signal_of(samples * sign, chunk_size=size)
    found = events.threshold_events(signal, 0.5 * sign, troughs, distance / 1000, Job())
    assert found.tolist() == find_peaks(samples, height=0.5, distance=distance)[0].tolist()


@given(st.lists(st.booleans(), min_size=1, max_size=40), st.integers(1, 9))
def test_edges_in_any_chunks(states, size):
    signal, steps = (
        signal_of(np.array(states) * 5.0, chunk_size=size),
        np.diff(np.array(states, int)),
    )
    for edge, wanted in [("rising", steps > 0), ("falling", steps < 0), ("both", steps != 0)]:
        assert (
            events.edges(signal, 2.5, edge, Job()).tolist() == (np.flatnonzero(wanted) + 1).tolist()
        )


def test_density_onsets_are_the_first_spikes_of_planted_bursts():
    times = np.sort(np.r_[np.arange(0.5, 10), 2 + np.arange(30) / 100, 7.1 + np.arange(10) / 100])
    assert events.density_onsets(times, 50, 0.1).tolist() == [2, 7.1]


def test_searches_replay_from_the_descriptor_with_periods_and_decisions(tmp_path):
    ttl = np.repeat([0, 5, 0, 5, 0], 2000)
    sweep = [analog("a", -pulses([1, 1.005, 3]) - pulses([1.005])), analog("ttl", ttl, units="V")]
    write_mat(tmp_path / "d.mat", sweep, sweep)
    (tmp_path / "e.csv").write_text(
        "Start (s),End (s),Type,Label,Channel,Source,Status\n5,12,Period,drug,,,\n"
        "3,3,dip,2,a,dip,rejected\n6,6,stim,2,ttl,stim,bad\n"
    )
    searches = [
        {"name": "dip", "channel": "a", "threshold": -0.05, "units": "mV", "min_interval": 0.01},
        {"name": "stim", "method": "ttl", "channel": "ttl"},
    ]
    keys = {"data_file": "d.mat", "epoch_encoder_file": "e.csv", "event_searches": searches}
    (tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
    assert main(["process", str(tmp_path / "d.yml"), "--out", str(tmp_path / "out")]) == 0
    found = pd.read_csv(tmp_path / "out/detections.csv", keep_default_na=False)
    assert found[["Start (s)", "Type", "Label", "Period", "Status"]].to_numpy().tolist() == [
        [1.005, "dip", 1, "", "proposed"],
        [2, "stim", 1, "", "proposed"],
        [6, "stim", 2, "drug", "bad"],
        [11.005, "dip", 1, "drug", "proposed"],
        [12, "stim", 1, "", "proposed"],
        [13, "dip", 2, "", "proposed"],
        [16, "stim", 2, "", "proposed"],
    ]
    first = load_dataset(keys | {"data_dir": tmp_path}).segments[0]
    assert named(first.events, "stim").times.magnitude == pytest.approx([2])
