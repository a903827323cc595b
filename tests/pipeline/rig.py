"""A small recording on which every step has something to do, and settings to choose from."""

import numpy as np
import yaml

from neurotic_like.dataset.outputs import Kind, by_name
from neurotic_like.dataset.view import DatasetView

RATE, SECONDS = 4000, 12
STIMULI = np.arange(1, 12, 2)
PROBE = ["a", "b", "c", "d"]

CHOICES = {
    "filters": [
        [{"channel": "nerve", "highpass": 100}, {"channels": PROBE, "lowpass": 1500}],
        [{"channel": "nerve", "highpass": 200}, {"channels": PROBE, "lowpass": 1500}],
        [{"channel": "nerve", "highpass": 100}, {"channels": PROBE, "notch": 50}],
    ],
    "amplitude_discriminators": [
        [
            {"name": "u", "channel": "nerve", "amplitude": [50, 400]},
            {"name": "v", "channel": "nerve", "amplitude": [50, 400], "epoch": "bite"},
        ],
        [{"name": "u", "channel": "nerve", "amplitude": [90, 400], "dead_time": 0.02}],
    ],
    "burst_detectors": [
        [{"spiketrain": "u", "thresholds": [20, 10]}],
        [{"spiketrain": "u", "thresholds": [20, 10], "min_spikes": 14}],
    ],
    "firing_rates": [[{"name": "u", "kernel": "GaussianKernel", "sigma": s}] for s in (0.1, 0.3)],
    "rauc_bin_duration": [0.1, 0.25],
    "event_searches": [
        [
            {"name": "stim", "method": "ttl", "channel": "pulses"},
            {"name": "jump", "channel": "a", "threshold": threshold, "min_interval": 0.5},
            {"name": "dense", "method": "spike_density", "spiketrains": ["u"], "threshold": 30},
        ]
        for threshold in (500, 40)
    ],
    "artifact_detectors": [
        [{"name": "noise", "channels": ["b"], "threshold": threshold}] for threshold in (5e6, 2e7)
    ],
    "cleaning": [
        [
            {"method": "blank", "events": "stim", "before": 0.001, "after": 0.003},
            {"method": "exclude", "marks": ["noise"]},
        ],
        [
            {"method": "template", "events": "stim", "after": 0.003, "channels": PROBE},
            {"method": "interpolate", "marks": ["noise", "bite"], "channels": ["b", "nerve"]},
        ],
    ],
    "hfo_detectors": [[{"name": "ripple", "channels": [name]}] for name in "cd"],
    "probe": [{"spacing": 0.1, "channels": PROBE}, {"spacing": 0.1, "channels": PROBE, "bad": "b"}],
    "multiunit": [{"band": [300, 1500], "threshold": threshold} for threshold in (4, 6)],
    "depth_overview": [{"events": "stim"}, {"events": "bite", "bin": 0.05}],
    "evoked_responses": [
        [
            {
                "name": "e",
                "events": type,
                "after": 0.1,
                "windows": [{"name": "w", "start": 0.01, "end": end}],
            }
        ]
        for type, end in [("stim", 0.05), ("stim", 0.03), ("u burst", 0.05)]
    ],
}


def write_rig(folder):
    """Gives the descriptor, which has the first of all the choices."""
    chance, time = np.random.default_rng(0), np.arange(RATE * SECONDS) / RATE
    samples = chance.normal(0, 5, (len(time), 6))
    samples[:, 5] = 0
    for stimulus in STIMULI:
        at, lag = stimulus * RATE, time - stimulus
        samples[at : at + 40, 5] = 5000
        samples[at : at + 4, :4] += 900
        samples[:, :4] += np.exp(-(((lag - 0.025) / 0.01) ** 2))[:, None] * [60, -120, -60, 30]
        samples[at + 2000 : at + 2000 + 80 * (10 + stimulus) : 80, 4] += 70 + 8 * stimulus
        samples[at + 300, :4] -= 60
        samples[:, 2] += 60 * np.exp(-(((lag - 0.8) / 0.02) ** 2)) * np.sin(2 * np.pi * 150 * time)
    samples[int(6.2 * RATE) : int(6.4 * RATE), 1] += chance.normal(0, 170, int(0.2 * RATE))
    header = ",".join(["Time (s)", *(f"{name} (uV)" for name in [*PROBE, "nerve", "pulses"])])
    rows = np.column_stack([time, samples])
    np.savetxt(folder / "r.csv", rows, ["%.5f"] + ["%.2f"] * 6, ",", header=header, comments="")
    (folder / "e.csv").write_text("Start (s),End (s),Type\n1.4,2,bite\n5.4,5.6,bite\n")
    keys = {"data_file": "r.csv", "epoch_encoder_file": "e.csv"}
    keys |= {"epoch_encoder_possible_labels": ["bite"]} | {k: v[0] for k, v in CHOICES.items()}
    (folder / "d.yml").write_text(yaml.safe_dump({"d": keys}))
    return folder / "d.yml"


def results_of(dataset):
    """Every table, every channel and every problem, in a form that can be compared."""
    tables = {n: dataset.get(own[0].step, n).csv for n, own in by_name(dataset, Kind.TABLE).items()}
    channels = {
        name: np.concatenate([piece.read() for piece in dataset.channel(name).pieces]).tobytes()
        for name in DatasetView(dataset).channels
    }
    return tables | channels | {"problems": sorted(p.brief for p in dataset.problems)}
