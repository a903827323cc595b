"""Filters, spikes, bursts, rates and RAUC on an hour of data, beside neurotic 1.5.0."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import Result

RATE, CHANNELS, SPIKES_AN_HOUR = 5000, 5, 32_000
PINS = (
    "neurotic==1.5.0 PyQt5 numpy<2 neo==0.12.0 pandas<2.2 scipy<1.13 quantities<0.16 "
    "pyqtgraph==0.13.3 ephyviewer==1.6.0 setuptools<80"
)


def neurotics_python(folder):
    if given := os.environ.get("NEUROTIC_PYTHON"):
        return given
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    python = folder / "env/bin/python"
    subprocess.run([python, "-m", "pip", "install", "-q", *PINS.split()], check=True)
    return python


def write_nerves(path, hours):
    rng, shape = np.random.default_rng(0), 120 * np.sinc(np.linspace(-2, 2, 13))
    hour = rng.standard_normal((3600 * RATE, CHANNELS), np.float32) * 5
    for column in hour.T:
        at = 100 * rng.choice(np.arange(1, len(hour) // 100), SPIKES_AN_HOUR, replace=False)
        column[at[:, np.newaxis] + np.arange(len(shape))] += shape
    samples = np.lib.format.open_memmap(path, "w+", np.float32, (hours * len(hour), CHANNELS))
    samples.reshape(hours, *hour.shape)[:] = hour
    samples.flush()
    names = [f"Column {k}" for k in range(CHANNELS)]
    return {
        "data_file": str(path),
        "io_args": {"sampling_rate": RATE, "units": "uV"},
        "filters": [{"channel": name, "highpass": 100, "lowpass": 2000} for name in names],
        "amplitude_discriminators": [
            {"name": f"{n} unit", "channel": n, "units": "uV", "amplitude": [50, 200]}
            for n in names
        ],
        "burst_detectors": [{"spiketrain": f"{n} unit", "thresholds": [20, 5]} for n in names],
        "firing_rates": [
            {"name": f"{name} unit", "kernel": "GaussianKernel", "sigma": 0.5} for name in names[:3]
        ],
        "rauc_bin_duration": 0.1,
    }


def measure(python, package, keys):
    with tempfile.TemporaryDirectory() as empty:
        out, script = Path(empty, "out.npz"), Path(__file__).with_name("pipeline_child.py")
        homes = {"NEUROTIC_LIKE_HOME": empty, "HOME": empty}
        command = [python, "-P", script, package, json.dumps(keys), out]
        subprocess.run(command, env=os.environ | homes, check=True)
        return dict(np.load(out))


def run(folder):
    keys = write_nerves(folder / "hour.npy", 1)
    runs = [measure(sys.executable, "ours", keys) for _ in range(3)]
    ours = sorted(runs, key=lambda one: one["seconds"])[1]
    peer = measure(neurotics_python(folder), "neurotic", keys)
    np.testing.assert_allclose(ours["spikes"], peer["spikes"], rtol=0, atol=1e-9)
    long = measure(sys.executable, "ours", write_nerves(folder / "ten.npy", 10))
    work = f"Analyse 1 h × 5 ch × 5 kHz, the same {len(ours['spikes']):,} spikes"
    yield Result(work, ours["seconds"], "neurotic", peer["seconds"], at_least=10)
    yield Result(
        "Its peak memory", ours["megabytes"], "neurotic", peer["megabytes"], at_least=4, unit="MB"
    )
    yield Result("Analyse 10 h", long["seconds"], "1 h", ours["seconds"], at_most=10)
    yield Result(
        "Its peak memory", long["megabytes"], "1 h", ours["megabytes"], at_most=1.5, unit="MB"
    )
